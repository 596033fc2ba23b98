:- module(colours, [colour/1, shade/1, paint/1]).
:- reexport(shapes, [area/2 as surface]).
:- dynamic noted/1.

colour(red).
shade(dark).
paint(X) :- assertz(noted(X)).
name(colours).
scale(_, _, none).
goal_expansion(double(X, Y), Y is 2 * X).
doubled(X, Y) :- ( true -> findall(Z, double(X, Z), [Y]) ; true ).
