% Clauses written with `=>`, and expansion.
:- dynamic sign/2.

size([], N) => N = 0.
size([_|T], N) => size(T, M), N is M + 1.

larger(X, Y, Z), X >= Y => Z = X.
larger(_, Y, Z) => Z = Y.

same(X, X, R) => R = yes.
same(f(X, g(X)), _, R) => R = nested.
same(_, _, R) => R = no.

either(a, X) => X = 1 ; X = 2.
either(b, X) => X > 0 -> true ; X < -5.

shape(X, R), X = f(_) => R = f.
shape(_, R) => R = other.

goal_expansion(inc(X, Y), Y is X + 1).
goal_expansion(logged(G), (true, logged(G))).
logged(_).
next(X, Y) :- \+ \+ inc(X, _), inc(X, Y), logged(X).

?- size([a, b], N).
%= N = 2
?- catch(size(_, _), error(existence_error(Kind, _), _), true).
%= Kind = matching_rule
?- size([a], 2).
%= false
?- larger(3, 2, 2).
%= false
?- same(_A, _A, P), same(_B, _C, Q), same(f(1, g(1)), x, R), same(f(1, g(_)), x, S).
%= P = yes, Q = no, R = nested, S = no
?- either(a, X).
%= X = 1
%= X = 2
?- either(b, 1), either(b, -6), \+ either(b, 0).
%= true
?- assertz((sign(0, S) => S = zero)), sign(0, A), catch(sign(1, _), error(E, _), true), E = existence_error(_, sign(1, x)).
%= A = zero, E = existence_error(matching_rule,sign(1,x))
?- next(1, Y), expand_goal((inc(1, Z), a), G).
%= Y = 2, G = (Z is 1+1,a)
?- shape(_X, A), shape(f(1), B).
%= A = other, B = f
?- retractall(sign(1, _)).
%= error
?- open_string("a => b ; c.", _In), read(_In, Term), Term = (_ ; Last).
%= Term = (a=>b;c), Last = c
