% The orders of nine notes in which each interval comes once.
run(Count) :- findall(Notes, series(9, Notes), All), length(All, Count).

series(N, Notes) :-
    length(Notes, N), Notes ins 1..N, all_different(Notes), steps(Notes, Steps),
    M is N - 1, Steps ins 1..M, all_different(Steps), labeling([], Notes).

steps([_], []).
steps([A, B|Notes], [Step|Steps]) :- Step #= abs(A - B), steps([B|Notes], Steps).
