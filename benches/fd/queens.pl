% Every way to place ten queens, and the first for forty.
run(Count-First) :- findall(Qs, queens(10, Qs), All), length(All, Count), queens(40, [First|_]).

queens(N, Qs) :- length(Qs, N), Qs ins 1..N, safe(Qs), labeling([ff], Qs).

safe([]).
safe([Q|Qs]) :- apart(Qs, Q, 1), safe(Qs).

apart([], _, _).
apart([R|Rs], Q, D) :- Q #\= R, Q #\= R + D, Q #\= R - D, E is D + 1, apart(Rs, Q, E).
