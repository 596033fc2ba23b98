% Quicksort of pseudo-random numbers.
rounds(400).
run(Least) :- numbers(1000, 7, List), quicksort(List, [Least|_], []).

numbers(0, _, []) :- !.
numbers(N, Seed, [Next|Rest]) :- Next is (Seed * 1103 + 12345) mod 65537, M is N - 1, numbers(M, Next, Rest).

quicksort([], Sorted, Sorted).
quicksort([Pivot|List], Sorted, Tail) :-
    split(List, Pivot, Low, High), quicksort(High, Upper, Tail), quicksort(Low, Sorted, [Pivot|Upper]).

split([], _, [], []).
split([X|Xs], Pivot, [X|Low], High) :- X =< Pivot, !, split(Xs, Pivot, Low, High).
split([X|Xs], Pivot, Low, [X|High]) :- split(Xs, Pivot, Low, High).
