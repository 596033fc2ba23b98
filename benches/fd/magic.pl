% The magic squares of order four that have 1 in a corner.
run(Count) :- findall(Cells, square(Cells), All), length(All, Count).

square(Cells) :-
    Cells = [A, B, C, D, E, F, G, H, I, J, K, L, M, N, O, P],
    Cells ins 1..16, all_different(Cells), A = 1,
    lines([A+B+C+D, E+F+G+H, I+J+K+L, M+N+O+P, A+E+I+M, B+F+J+N, C+G+K+O, D+H+L+P, A+F+K+P, D+G+J+M]),
    labeling([ff], Cells).

lines([]).
lines([Line|Lines]) :- Line #= 34, lines(Lines).
