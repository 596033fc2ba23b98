% Tabling: grammars, modes, negation, scopes and interruptions.
:- use_module(library(clpfd)).
:- table sum//1, fib/2, win/1, liar/0, route(_, _, lattice(shorter/3)), newest(_, last), oldest(_, first), top(_, max).
:- table even/1, odd/1, depth/2, reach/2, counted/1, typed/2, wide/1, kept/1, nat/1, share/1, frozen_one/1.
:- table seen/1 as incremental.
:- dynamic item/1 as incremental.
:- dynamic plain_item/1.

sum(S) --> sum(A), [+], [B], { S is A + B }.
sum(S) --> [S], { integer(S) }.

fib(0, 0) :- !.
fib(1, 1) :- !.
fib(N, F) :- A is N - 1, B is N - 2, fib(A, G), fib(B, H), F is G + H.

move(a, b). move(b, c). move(c, d). move(x, y). move(y, x).
win(X) :- move(X, Y), \+ win(Y).
liar :- \+ liar.
counted(N) :- findall(x, counted(_), L), length(L, N).

link(a, b). link(b, c). link(c, a). link(a, c).
route(X, Y, [X, Y]) :- link(X, Y).
route(X, Z, Path) :- route(X, Y, Front), link(Y, Z), append(Front, [Z], Path).
shorter(A, B, C) :- length(A, M), length(B, N), ( N < M -> C = B ; C = A ).
newest(k, V) :- member(V, [1, 2, 3]).
newest(k, V) :- newest(k, V).
oldest(k, V) :- member(V, [1, 2, 3]).
top(K, V) :- member(K-V, [a-1, a-5, b-2, a-3]).

even(0).
even(N) :- odd(M), M < 20000, succ(M, N).
odd(N) :- even(M), N is M + 1.
depth(0, z) :- !.
depth(N, D) :- M is N - 1, depth(M, D).

reach(X, Y) :- link(X, Y).
reach(X, Z) :- reach(X, Y), link(Y, Z).
typed(X, T) :- has(X, T).
typed(twice(X), T) :- typed(X, T).
nat(0).
nat(N) :- nat(M), N is M + 1.
seen(X) :- item(X).
kept(X) :- plain_item(X).
wide(X) :- X #>= 10.
wide(Y) :- wide(X), Y #= X + 1.
share(X) :- dif(X, a).
share(X) :- share(X).
frozen_one(X) :- freeze(X, X > 1).

?- phrase(sum(S), [1, +, 2, +, 3]).
%= S = 6
?- fib(200, F).
%= F = 280571172992510140037611932413038677189525
?- win(a), \+ win(b).
%= true
?- win(x).
%= unknown
?- liar.
%= unknown
?- counted(_).
%= unknown
?- route(a, c, P), route(b, b, Q).
%= P = [a,c], Q = [b,c,a,b]
?- newest(k, A), oldest(k, B), findall(_K-_V, top(_K, _V), _L), msort(_L, C), \+ top(a, 3).
%= A = 3, B = 1, C = [a-5,b-2]
?- aggregate_all(count, even(_), N).
%= N = 10001
?- depth(50000, D).
%= D = z
?- once(reach(a, _)), aggregate_all(count, reach(a, _), N).
%= N = 3
?- once(fair(aggregate_all(count, (link(z, a) => reach(z, _)), N))).
%= N = 3
?- has(x, T) => typed(twice(x), int).
%= T = int
?- forall X :: has(X, int) => typed(twice(X), T).
%= T = int
?- (has(x, a) => typed(x, A)), (has(x, b) => typed(x, B)), \+ typed(x, _).
%= A = a, B = b
?- (forall N :: (has(N, n) :- integer(N))) => typed(twice(3), T).
%= T = n
?- assertz(item(1)), findall(_X, seen(_X), A), assertz(item(2)), retract(item(1)), findall(_Y, seen(_Y), B).
%= A = [1], B = [2]
?- \+ kept(_), assertz(plain_item(1)), \+ kept(_), abolish_all_tables, kept(X).
%= X = 1
?- wide(X), X #< 11.
%= X = 10
?- share(X).
%= dif(X, a)
?- frozen_one(X), member(X, [1, 2]).
%= X = 2

% Repeated constraints make no new answer.
:- table twice/1, mirror/2, waits/1.
twice(X) :- dif(X, a).
twice(X) :- twice(X), dif(a, X).
mirror(X, X).
mirror(X, X) :- mirror(_, X).
waits(X) :- has(1, a) => freeze(X, has(X, a)).

?- twice(X).
%= dif(X, a)
?- dif(Y, 0), freeze(Y, true), mirror(X, Y), X = 1.
%= Y = 1, X = 1
?- waits(X), X = 1.
%= unknown

% Answers over small domains are compared by their instances, and those over larger ones by their constraints.
:- table small/2, spread/1.
small(X, Y) :- [X, Y] ins 0..3, Y #= 2 * X, X #> 0.
small(X, Y) :- [X, Y, Z] ins 0..3, small(Z, X), Y #> 3 - Z, Y #\= Z.
spread(X) :- X in 0..1000.
spread(X) :- spread(Y), X #= Y + 1000, X #=< 3000.

?- setof(_X-_Y, (small(_X, _Y), label([_X, _Y])), L).
%= L = [1-1,1-2,1-3,2-1,2-2,2-3,3-1,3-2,3-3]
?- aggregate_all(count, spread(_), N).
%= N = 3

% Many bound calls come to derive all rows, unless that raises an error or has no end.
:- dynamic step/2.
:- table after/2, inverse/2, onward/2, squares/2.
after(X, Y) :- step(X, Y).
after(X, Z) :- after(X, Y), step(Y, Z).
inverse(X, Y) :- after(X, Y).
inverse(none, Y) :- step(X, 1), Y is 1 // X.
onward(X, Y) :- after(X, Y).
onward(all, 0).
onward(all, Y) :- onward(all, X), Y is X + 1.
squares(X, Y) :- after(X, Y).
squares(all, 2).
squares(all, Y) :- squares(all, X), Y is X * X.
pairs(Name, N) :- aggregate_all(count, (between(0, 200, X), call(Name, X, _)), N).

?- forall(between(1, 200, _Y), (_X is _Y - 1, assertz(step(_X, _Y)))).
%= true
?- pairs(inverse, A), pairs(onward, B), pairs(squares, C).
%= A = 20100, B = 20100, C = 20100
?- catch(inverse(none, _), error(E, _), true).
%= E = evaluation_error(zero_divisor)

% Counting, written lists and conditions on tests are Datalog.
:- table cell/2, sign/2, composite/1, first_only/1, binds/1, odd_one/1, endless/1.
cell(X, Y) :- between(1, 3, X), between(X, 3, Y), \+ member(Y, [2, 7]).
sign(X, S) :- member(X, [-2, 0, 5, a]), ( integer(X), X < 0 -> S = minus ; X == 0 -> S = zero ; S = other ).
composite(N) :- M is N - 1, between(2, M, D), N mod D =:= 0.
first_only(Y) :- ( link(a, Y) -> true ; Y = none ).
binds(X) :- ( X = a -> true ; X = b ).
odd_one(X) :- member(X, [1, a]), between(1, 3, X).
endless(X) :- between(1, inf, X).

?- setof(_X-_Y, cell(_X, _Y), L).
%= L = [1-1,1-3,2-3,3-3]
?- setof(_X-_S, sign(_X, _S), L).
%= L = [-2-minus,0-zero,5-other,a-other]
?- composite(1000000000000), \+ composite(97).
%= true
?- findall(_Y, first_only(_Y), A), findall(_X, binds(_X), B), binds(b).
%= A = [b], B = [a]
?- catch(odd_one(_), error(E, _), true).
%= E = type_error(integer,a)
?- endless(5).
%= true
