% The global constraints beside smt, under forall and hypotheses, and in tables.
:- use_module(library(clpfd)).

:- table tour/1, ordered/2.
tour(L) :- length(L, 4), circuit(L).
ordered(X, Y) :- [X, Y] ins 0..3, serialized([X, Y], [3, 2]).

?- tour(_L), aggregate_all(count, label(_L), N).
%= N = 6
?- findall(_X-_Y, ( ordered(_X, _Y), label([_X, _Y]) ), L).
%= L = [0-3,2-0,3-0,3-1]
?- L = [A, B, _, _], circuit(L), {A + B = 7, A < B}.
%= L = [3,4,2,1], A = 3, B = 4
?- [X, Y] ins 0..5, cumulative([task(X, 3, _, 2, a), task(Y, 3, _, 2, b)], [limit(3)]), {X + Y = 3, X > Y}.
%= X = 3, Y = 0
?- _V = [X, Y], _V ins 0..9, {X * X + Y * Y = 25}, once(labeling([free, max(X - Y)], _V)).
%= X = 5, Y = 0
?- forall X:int :: lex_chain([[X, 1], [X, 2]]).
%= true
?- forall X:int :: lex_chain([[0, X], [0, 5]]).
%= false
?- forall X:int :: X #> 2 => serialized([0, X], [3, 1]).
%= true
?- forall X:int :: X #> 1 => serialized([0, X], [3, 1]).
%= false
?- forall X:int :: X in 1..2 => exists Y :: global_cardinality([X, Y], [1-1, 2-1]).
%= true
?- forall X:int, Y:int, Z:int :: fd{circuit([X, Y, Z])} => X + Y + Z #= 6.
%= true
?- forall X:int, Y:int, Z:int :: fd{circuit([X, Y, Z])} => X #= 2.
%= false
?- forall X:int :: X in 0..1 => automaton([X], [source(a), sink(b)], [arc(a, 0, b), arc(a, 1, b)]).
%= true
?- forall X:int :: X in 0..2 => automaton([X], [source(a), sink(b)], [arc(a, 0, b), arc(a, 1, b)]).
%= false
?- forall X:int :: X #> 0 => zcompare(Order, X, 0).
%= Order = >
?- forall X:int :: zcompare(_Order, X, 0).
%= false
?- N in 0..4, (N #> 1 => disjoint2([r(0, 3, 0, 1), r(N, 1, 0, 1)])), findall(N, label([N]), L), N = 0.
%= N = 0, L = [0,1,3,4]
?- X #>= 0, X #> 2 * Y, Y #> X.
%= false

% One item meets no other.
?- forall X:int :: (serialized([X], [1]), lex_chain([[X, 1]]), disjoint2([r(X, 1, 1, 1)])).
%= true
