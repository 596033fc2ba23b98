:- type nat ---> z ; s(nat).
:- func plus(nat, nat) = nat, times(nat, nat) = nat.
plus(z, Y) := Y.
plus(s(X), Y) := s(plus(X, Y)).
times(z, _) := z.
times(s(X), Y) := plus(Y, times(X, Y)).

:- func app(list(T), list(T)) = list(T), len(list(T)) = int, keep((T -> bool), list(T)) = list(T).
app([], Ys) := Ys.
app([X|Xs], Ys) := [X|app(Xs, Ys)].
len([]) := 0.
len([_|Xs]) := 1 + len(Xs).
keep(_, []) := [].
keep(P, [X|Xs]) := (call(P, X) -> [X|keep(P, Xs)] ; keep(P, Xs)).

:- func quick(list(int)) = list(int).
quick([]) := [].
quick([X|Xs]) := app(quick(keep(lambda(Y, Y < X), Xs)), [X|quick(keep(lambda(Y, Y >= X), Xs))]).

:- func fold((B -> A -> B), B, list(A)) = B, add(int, int) = int.
fold(_, Start, []) := Start.
fold(F, Start, [X|Xs]) := fold(F, call(F, Start, X), Xs).
add(X, Y) := X + Y.

:- func member_of(T, list(T)) = bool, total(list(int)) = int.
member_of(_, []) := false.
member_of(X, [Y|Ys]) := (X = Y ; member_of(X, Ys)).
total([]) := 0.
total([X|Xs]) := X + total(Xs).

% Terminates only for natural numbers.
:- func sum_to(int) = int.
sum_to(0) := 0.
sum_to(N) := N + sum_to(N - 1).

% The recursive call is guarded only inside another function.
:- func when(bool, bool) = bool, all_small(int) = bool.
when(Condition, Claim) := (Condition => Claim).
all_small(N) := when(N > 0, (N < 1000, all_small(N - 1))).

:- func spin(int) = int.
spin(_) := spin(1).

:- lemma {len(app(A, B)) = len(A) + len(B)}.

proved(Goal) :- funrec([strategy(induction), timeout(20)], Goal).

?- proved(forall X:nat, Y:nat :: {times(X, Y) = times(Y, X)}).
%= true
?- proved(forall Xs:list(int) :: {len(quick(Xs)) = len(Xs)}).
%= true
?- proved(forall N:int :: {N >= 0} => {2 * sum_to(N) = N * (N + 1)}).
%= true
?- proved(forall Xs:list(int) :: {fold(add, 0, Xs) = total(Xs)}).
%= true
?- proved(forall Xs:list(int) :: {(forall X:int :: member_of(X, Xs) => X > 0) => total(Xs) >= 0}).
%= true
?- forall N:int :: {all_small(N)}.
%= false

% A lemma serves at every sort.
?- funrec([strategy(induction), depth(0)], forall A:list(bool) :: {len(app(app(A, A), A)) = 3 * len(A)}).
%= true

% Functions as values.
?- {L = quick([3, 1, 2, 5, 4])}.
%= L = [1,2,3,4,5]
?- {S = fold(lambda([_A, _B], _A * _B), 1, [1, 2, 3, 4])}.
%= S = 24
?- {_F:(int -> int)}, _F = add(2), {Y = call(_F, 3)}.
%= Y = 5
?- {_F = s, Y = call(_F, z)}.
%= Y = s(z)
?- {keep(_P, [1, 2, 3]) = [2]}, entailed({call(_P, 2), \+ call(_P, 3)}).
%= true
?- forall P:(int -> bool), Xs:list(int) :: {len(keep(P, Xs)) = len(Xs)}.
%= false

% A call that never returns may have any value, but only one.
?- \+ \+ {spin(1) = 4}.
%= true
?- {spin(1) = 4}, {spin(2) = 5}.
%= false
?- forall X:int :: {spin(X) = spin(1)}.
%= true
