% A meta-interpreter that runs a permutation sort through clause/2.
:- dynamic(slow_sort/2).
:- dynamic(shuffle/2).
:- dynamic(take/3).
:- dynamic(ordered/1).

rounds(30).
run(Sorted) :- solve(slow_sort([7, 6, 5, 4, 3, 2, 1], Sorted)).

solve(true) :- !.
solve((A, B)) :- !, solve(A), solve(B).
solve(X =< Y) :- !, X =< Y.
solve(Goal) :- clause(Goal, Body), solve(Body).

slow_sort(List, Sorted) :- shuffle(List, Sorted), ordered(Sorted).

shuffle([], []).
shuffle([X|Xs], [Y|Ys]) :- take([X|Xs], Y, Rest), shuffle(Rest, Ys).

take([X|Xs], X, Xs).
take([X|Xs], Y, [X|Ys]) :- take(Xs, Y, Ys).

ordered([_]).
ordered([X, Y|Rest]) :- X =< Y, ordered([Y|Rest]).
