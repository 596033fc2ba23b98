% More of library smt, and finite domains beside it.
:- use_module(library(clpfd)).
:- dynamic seen/1.

road(a, b, 4). road(a, c, 1). road(c, b, 1). road(b, d, 5). road(c, d, 9). road(b, a, 4). road(c, a, 1).

trip(End, End, [End], 0).
trip(From, End, [From|Stops], Cost) :- road(From, Next, Length), {Cost = Length + Rest, Rest >= 0}, trip(Next, End, Stops, Rest).

offer(tea, 3). offer(cake, 2.5). offer(water, 1). offer(soup, 7).

state(start, 0).
state(busy, N) :- state(start, N).
state(busy, M) :- state(busy, N), N < 5, M is N + 1.
state(done, N) :- state(busy, N), N >= 5.

impure(X) :- X > 0, !.
noisy(X) :- assertz(seen(X)).

?- {X:real, X >= 1r2, Y >= X}, minimize(2 * Y + 1).
%= X = 1r2, Y = 1r2
?- {X:bv(8), bvand(X, 3) = 2}, maximize(X).
%= X = 254
?- {X * X >= 50, X > 0}, minimize(X).
%= X = 8
?- {X:real}, minimize((X - 3) * (X - 3)).
%= X = 3
?- {X >= 0, X =< 3}, ( maximize(X) ; minimize(X) ).
%= X = 3
%= X = 0
?- {X < 10 ^ 30}, maximize(X).
%= X = 999999999999999999999999999999
?- maxsat([1.5-{X > 3}, 1-{X < 2}, 1-{X < 1}], Cost), {X >= 0}.
%= X = 0, Cost = 3r2
?- best(min(Cost), trip(a, d, Stops, Cost)).
%= Cost = 7, Stops = [a,c,b,d]
?- best(max(Price), offer(Item, Price)).
%= Price = 7, Item = soup
?- best(min(Price), (offer(Item, Price), Price > 1)).
%= Price = 2.5, Item = cake
?- best(min(Z), ([X, Y] ins 1..5, X + Y #= 6, Z #= X * Y, X #< Y, label([X, Y]))).
%= Z = 5, X = 1, Y = 5
?- best(min(_), fail).
%= false
?- {X > 0}, mus([a-{X < 0}, b-{X < 5}], M), X = 1.
%= X = 1, M = [a]
?- mus([a-{_X > 0}], M).
%= false
?- mcs([a-{_X > 0}], M).
%= M = []
?- {X + Y = 3, X - Y = 1, _Z > X}, backbone([X, Y, _Z], V).
%= X = 2, Y = 1, V = [2,1,free]
?- {X:real, X < _Y, _Y < Z, _Y >= 0}, project([X, Z], {_F}), entailed({_F <=> (X < Z, Z > 0)}), X = 0, Z = 1.
%= X = 0, Z = 1
?- {(A => _B), (_B => C)}, project([A, C], {_F}), entailed({_F <=> (A => C)}), A = true.
%= A = true, C = true
?- {_X * _Y > 1}, project([_X], _).
%= error
?- interpolant({_A = 2 * _K}, {_A = 2 * _J + 1}, _I), _A = 4, call(_I).
%= true
?- interpolant({_X > 0}, {_X > 1}, _).
%= false
?- horn((state(done, _N), _N > 5), unreachable(_)), horn(state(done, 5), V).
%= V = reachable
?- {_N > 7}, horn(state(_, _N), unreachable(_)).
%= true
?- catch(horn(impure(1), _), error(horn_error(A), _), true), catch(horn(noisy(1), _), error(horn_error(B), _), true).
%= A = "can't translate clause 1 of impure/1: it has a cut", B = "can't translate clause 1 of noisy/1: assertz(seen(_)) is not a constraint or a call of the program's own clauses"

?- X in 1..10, {X mod 4 = 3, X > 3}.
%= X = 7
?- [X, Y] ins 1..5, X #< Y, {X + Y = 9}.
%= X = 4, Y = 5
?- X in 1..5, Y #= 2 * X, maximize(Y).
%= X = 5, Y = 10
?- X in 1..3, entailed({X < 4}), once(model(X)).
%= X = 1
?- _X #> 0, _X #< _Y, _Y #< _X.
%= false
?- {Y = fd{7 // 2} + 1}, X #= smt{Y * 2}.
%= Y = 4, X = 8
?- X in 0..9, {X > 7}.
%= X > 7, X =< 9, X in 0..9
?- dif(X, 1), entailed({X \= 1}), X = 2.
%= X = 2
?- X in 1..3, mus([low-{X < 0}, high-{X > 1}], M), X = 1.
%= X = 1, M = [low]
?- setof(_X, (_X in 1..3, _X #\= 2, model(_X)), Values).
%= Values = [1,3]
?- X in 1..3, Y #= X + 10, bounds([min(Y), max(Y)], B), X = 1.
%= X = 1, Y = 11, B = [11,13]

% What other solvers know is closed over with a scope.
?- forall X:int :: dif(X, 3).
%= false
?- forall X:int :: {X > 3} => dif(X, 3).
%= true
?- forall X:int :: exists Y :: dif(Y, 3), {Y = X}.
%= false
?- forall X:int :: exists Y :: dif(X, Y), Y = a.
%= true
?- forall X:int :: exists Y :: Y in 0..5, {Y = X}.
%= false
?- forall X:int :: {X > 0, X < 3} => exists Y :: (Y in 0..5, {Y = X + 1}).
%= true
?- (forall X:int :: {X > 0, X < 3} => exists Y :: (Y #< N, {Y = X})), member(N, [2, 3]).
%= N = 3
?- (forall X:int :: dif(X, Y)), Y = 3.
%= unknown
?- forall X:int :: {X > 0, X < 3} => exists Y :: (Y in 0..5, {Y = X}, label([Y])).
%= false

% The bound of best/2 does not change what its goal proves.
first(3) :- !.
first(1).
?- best(min(C), once(member(C, [3, 1, 2]))), best(min(D), first(D)).
%= C = 3, D = 3
?- best(min(C), ({C >= 0}, ( {C > 4} -> true ; C = 0 ))).
%= C = 5
?- best(min(C), ( C = 5 ; \+ \+ C = 7, C = 1 )).
%= C = 1
?- best(min(C), ( C = 5 ; {C >= 0, C =< 9}, findall(C, model(C), _All), length(_All, _N), C is _N - 8 )).
%= C = 2
?- best(max(C), ( member(_K, [1, 2]), best(min(C), ( member(_J, [3, 4]), {C = _J * _K} )) )).
%= C = 6
?- {X:real > 0}, minimize(X).
%= error
?- {X:real > 0, X < 5}, bounds([min(X), max(X), max(_Y)], B), X = 1.
%= X = 1, B = [0,5,sup]
?- {_X:real > 0, _X * _X > 4}, bounds([min(_X), max(_X)], B).
%= B = [2,sup]
?- best(min(C), ( {C:real > 1} ; C = 0 )).
%= C = 0
?- best(min(C), ( {C:real > 1} ; {C:real >= 1} )).
%= C = 1
?- best(min(C), ( C = 2 ; {C:real > 1} )).
%= error
?- best(min(C), ( C = 2 ; {C < 1} )).
%= error

% A real is the same number however it is written.
weight(feather, 0.5). weight(stone, 2.0). weight(brick, 3).
?- {2 * _W = 1.0}, weight(A, _W), {_V:real = 2}, weight(B, _V), {_U:real}, _U = 3.0, weight(C, _U).
%= A = feather, B = stone, C = brick
?- {_X = 0.5}, _X \= 0.5.
%= false

halved(-7).
halved(Y) :- halved(X), Y is X // 2.
whole(1.0).
?- horn(halved(-3), A), horn(halved(-4), unreachable(_)).
%= A = reachable
?- horn((_X = -7, 3 =:= _X // -2, -1 =:= _X rem -2, 3 =:= _X div -2, _Y = 7, -1 =:= _Y mod -2, -4 =:= _Y div -2), V).
%= V = reachable
?- catch(horn(whole(1), _), error(horn_error(Text), _), true).
%= Text = "can't translate clause 1 of whole/1: Prolog does not take 1.0 for an exact number"
?- forall X:int :: {X > 0} => (X + 1 #> 1, X in 1..sup, X #\= 0).
%= true
?- forall X:int :: X #> 0.
%= false
?- forall X:int :: (dif(X, 1), ({false} => true)).
%= false

% horn/2 takes plain terms as they are.
fresh(X) :- dif(X, a), dif(X, b).
pair(1-2).
at(point(0, 0)).
at(point(X, Y)) :- at(point(A, B)), X #= A + 1, Y #= B + 2.
even(0).
even(M) :- even(N), {M = N + 2}.
unused :- even(1) => true.
?- horn(fresh(_), A), horn(dif(1 + 2, 2 + 1), B), horn(pair(3-4), unreachable(_)), horn((_X = 1 + 2, _X = 2 + 1), unreachable(_)).
%= A = reachable, B = reachable
?- horn(at(point(2, 4)), V), horn((at(point(_X, _)), _X < 0), unreachable([at(_)-_])).
%= V = reachable
?- horn(even(2), V).
%= V = reachable
?- even(1) => horn(even(3), _).
%= error
?- forall X:int :: horn(even(X), reachable).
%= unknown
?- horn((dif(_X, true), dif(_X, false)), _).
%= error

?- {_X = 3}, backbone([_X + 1, _X > 2, f(a)], V).
%= V = [4,true,f(a)]

journey(End, End, 0).
journey(From, End, Cost) :- road(From, Next, Length), Cost #= Length + Rest, Rest #>= 0, journey(Next, End, Rest).
?- best(min(Cost), journey(a, d, Cost)).
%= Cost = 7
?- best(max(C), between(1, 20000, C)).
%= C = 20000

named("a").
?- horn(named("b"), unreachable(_)), horn(even(200), V).
%= V = reachable
