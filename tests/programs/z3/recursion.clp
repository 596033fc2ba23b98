% Recursive functions with quantifiers, other theories and the rest of the language.
:- type nat ---> z ; s(nat).
:- type tree(T) ---> leaf ; node(tree(T), T, tree(T)).

:- func add(nat, nat) = nat.
add(z, N) := N.
add(s(M), N) := s(add(M, N)).

:- func size(tree(T)) = int.
size(leaf) := 0.
size(node(L, _, R)) := size(L) + 1 + size(R).

:- func fib(int) = int.
fib(0) := 0.
fib(1) := 1.
fib(N) := (N < 0 -> 0 ; fib(N - 1) + fib(N - 2)).

:- func has(T, list(T)) = bool.
has(_, []) := false.
has(X, [X|_]) := true.
has(X, [_|Xs]) := has(X, Xs).

:- func ones(bv(8)) = int.
ones(X) := (X = 0 -> 0 ; bv2nat(bvand(X, 1)) + ones(bvlshr(X, 1))).

:- func even(int) = bool.
even(N) := (N = 0 ; N > 0, \+ even(N - 1)).

:- func weight(int) = int, total(list(int)) = int.
total([]) := 0.
total([X|Xs]) := weight(X) + total(Xs).

:- func again(string, int) = string.
again(S, N) := (N =< 0 -> "" ; 'str.++'(S, again(S, N - 1))).

?- {X = fib(25), Y = ones(255), Z = again("ab", 3), even(1000)}.
%= X = 75025, Y = 8, Z = "ababab"
?- {fib(N) = 55}, once(model(N)).
%= N = 10
?- {size(T:tree(bool)) = 1}, findall(T, limit(2, model(T)), _L), msort(_L, L), T = node(leaf, true, leaf).
%= T = node(leaf,true,leaf), L = [node(leaf,false,leaf),node(leaf,true,leaf)]
?- {ones(X) = 8}, once(model(X)).
%= X = 255
?- {has(3, [X, 5]), \+ has("a", ["b"])}.
%= X = 3
?- {total([1, 2]) = 5, weight(1) = 2, W = weight(2)}.
%= W = 3
?- {again(S, 2) = "xyxy"}.
%= S = "xy"
?- {fib(N) > 100, N < 30}, minimize(N).
%= N = 12
?- forall X:nat :: {add(s(z), X) = s(X)}.
%= true
?- forall X:nat :: {add(X, z) = z}.
%= false
?- {forall Y:nat :: add(X, Y) = s(Y)}, once(model(X)).
%= X = s(z)
?- forall N:int :: {N >= 0, N < 4} => {fib(N) =< N}.
%= true
?- funrec([strategy(unfold), tactic(then(simplify, smt))], ({fib(N) = 8}, once(model(N)))).
%= N = 6
?- funrec([strategy(narrow)], {add(_X, s(z)) = z}).
%= false
?- funrec([strategy(magic)], true).
%= error

% The cases as rules
?- fib(10, X).
%= X = 55
?- once(fib(N, 13)).
%= N = 7
?- has(X, [a, b], true).
%= X = a
%= X = b
?- size(node(leaf, anything, leaf), N).
%= N = 1
?- once(even(N, false)), once(model(N)).
%= N = 1

% Induction.
?- forall X:nat :: {add(X, z) = X}.
%= true
?- forall X:nat, Y:nat, Z:nat :: {add(add(X, Y), Z) = add(X, add(Y, Z))}.
%= true
?- forall N:int :: {N >= 0} => {fib(N) >= 0}.
%= true
?- forall N:int :: {N >= 0} => {fib(N) < 1000}.
%= false
