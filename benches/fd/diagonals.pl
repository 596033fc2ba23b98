% Queens as they are usually written, with abs/1: every way to place ten, and the first for 30 and 60.
run(Count-Small-Large) :- findall(Qs, queens(10, Qs), All), length(All, Count), queens(30, [Small|_]), queens(60, [Large|_]).

queens(N, Qs) :- length(Qs, N), Qs ins 1..N, safe_queens(Qs), labeling([ff], Qs).

safe_queens([]).
safe_queens([Q|Qs]) :- no_attack(Qs, Q, 1), safe_queens(Qs).

no_attack([], _, _).
no_attack([Q|Qs], Q0, D0) :- Q0 #\= Q, abs(Q0 - Q) #\= D0, D1 #= D0 + 1, no_attack(Qs, Q0, D1).
