:- module(shapes, [area/2, total/2, twice/1, note/1, notes/1, digits//1, owner/2, op(700, xfx, covers)]).
:- use_module(library(lists)).
:- meta_predicate twice(0), owner(:, -).
:- op(200, xfy, by).
:- op(100, yfx, +).
:- dynamic noted/1, size/1.
:- multifile hook/1.

area(W by H, Area) :- scale(W, H, Area).
total(Shapes, Total) :- maplist(area, Shapes, Areas), foldl(add, Areas, 0, Total).
scale(A, B, C) :- C is A * B.
add(A, B, C) :- plus(A, B, C).
twice(Goal) :- Goal, Goal.
owner(Module:_, Module).
note(X) :- assertz(noted(X)).
notes(Xs) :- findall(X, noted(X), Xs).
digits([D|Ds]) --> phrase_of(digit(D)), !, digits(Ds).
digits([]) --> [].
phrase_of(Body) --> Body.
digit(D) --> [D], { integer(D) }.
name(shapes).
last(mine, mine).
reversed(List, Reversed) :- reverse(List, Reversed).
only_here(1).
kinds(Kinds) :- setof(K, N^kind(K, N), Kinds).
kind(round, 1).
kind(flat, 2).
lambdas(Ys) :- maplist([X, Y]>>scale(X, 2, Y), [1, 2], Ys).
needs_premise :- premise.
local_assumption(X) :- name(other) => name(X).
hook(shapes).
user:added(X) :- scale(2, 3, X).
