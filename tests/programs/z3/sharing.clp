% Variables and terms that several solvers share.
:- use_module(library(clpfd)).
:- use_module(library(cas)).
:- theory free.

% A real is its float and its fraction, for dif/2 as for =/2.
?- {X:real}, dif(X, 0.5), X = 1r2.
%= false
?- {X:real = 1r2}, dif(X, Y), Y = 0.5.
%= false
?- dif(X, Y), {X:real = 1r2}, Y = 0.5.
%= false
?- dif(X, Y), Y = 0.5, {X:real = 1r2}.
%= false
?- N in 0..1, {B:bool}, dif(N, B), N = 1, B = true.
%= N = 1, B = true
?- N in 0..1, {B:bool}, N = B.
%= false

% A theory's arithmetic is exact.
?- cas{X + Y = 0}, {X:bv(4), Y:bv(4)}, X = 15, Y = 1.
%= error
?- {X:bv(4)}, free{X + 1 = 0}, X = 15.
%= false
?- {X:bv(4)}, free{X + 1 = 16}.
%= X = 15
?- {X:real, Y:int}, cas{X = Y + 1}, Y = 1.
%= X = 2, Y = 1
?- {X:int}, cas{X / 2 = 1}.
%= X = 2
?- X in 0..3, {Y:int}, cas{X + Y = 5}, Y = 3.
%= X = 2, Y = 3
?- {X > 0}, cas{X - X \= 1}.
%= X > 0, cas{X - X \= 1}
?- free{a = 1, a = 2} => free{a + 1 = 3}.
%= true
?- free{1 = 2} => free{2 + 1 \= 100}.
%= unknown

% Another domain's term stands wherever a variable may.
?- V = smt{N + 1}, V in 0..1, label([V]).
%= V = 0, N = -1
%= V = 1, N = 0
?- V = smt{N mod M}, V in 1..2, N = 5, M = 3.
%= V = 2, N = 5, M = 3
?- V = smt{N + 1}, all_different([V, N, 3]), N in 1..3.
%= V = 2, N = 1
?- distinct(X, ({X > 1} ; {X > 1} ; {X > 2})).
%= X > 1
%= X > 2
?- distinct(X, (X in 1..2 ; X in 1..2 ; X = 1)).
%= X in 1..2
%= X = 1

% Sorts show where they are needed.
?- {(X:bool) \= Y}.
%= X:bool, Y:bool, X \= Y
?- {X ; Y}.
%= (X ; Y)

% Small ranges are decided, however nonlinear.
?- {_X >= -3, _X =< 3, _Y >= -3, _Y =< 3}, _Z in -3..3, (_Z ^ _X) div (_Z div _X) #= _X + _Z + _Y * 100, _Y #\= 0.
%= false
?- [X, Y] ins -3..3, (forall W:int :: W in -3..3 => (W * W + X) rem (X mod Y) #> Y), X #> 2, label([X, Y]).
%= X = 3, Y = -2

% What Z3 eliminates or calls unbounded
?- {Y = _Z div -3, _Z > 0, _Z < 7}, findall(Y, member(Y, [-3, -2, 0, 1]), Ys), Y = 0.
%= Y = 0, Ys = [-2,0]
?- interpolant({Y = _Z mod -3}, {Y = 5}, _I), findall(Y, (member(Y, [-1, 0, 2, 3]), _I), Ys).
%= Ys = [0,2]
?- {_X:real > 0, _Y = _Z mod -3}, bounds([max(_X), max(_Y), min(_Z)], Bounds).
%= Bounds = [sup,2,inf]
