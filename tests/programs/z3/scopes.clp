% The rule for scopes, for each solver.
:- use_module(library(clpfd)).
:- theory free.
:- func f(int) = int, quotient(int, int) = int.
:- type option ---> none ; some(int).
quotient(A, B) := A div B.

squares(0, []).
squares(N, [Square|Rest]) :- N #> 0, Square #= N * N, M #= N - 1, squares(M, Rest).

% A goal waits until its hypothesis or its variables are known.
?- {N > 0} => dif(X, a).
%= (smt{N > 0} => term{X \= a}), N:int
?- ({N > 0} => dif(X, a)), X = a.
%= X = a, N =< 0
?- ({N > 0} => dif(X, a)), N = 1.
%= N = 1, dif(X, a)
?- ({N > 0} => dif(X, a)), N = 1, (X = a -> Y = same ; Y = other).
%= N = 1, Y = other, dif(X, a)
?- ({N > 0} => dif(X, a)), assertz(stored(X)).
%= error
?- ({N > 0} => free{X = a}), N = 1.
%= N = 1, X = a
?- ({N > 0} => free{X = a}), N = 0, X = b.
%= N = 0, X = b
?- ({N > 0} => free{X} = free{a}), N = 0, X = b.
%= N = 0, X = b
?- forall X:int :: dif(N, some(X)).
%= unknown
?- (forall X:int :: forall Y:int :: dif(N, X-Y)), member(N, [1-a, 1-2]).
%= N = 1-a
?- (forall X:int :: {X > 0} => dif(N, some(X))), member(N, [some(0), some(1), none]).
%= N = some(0)
%= N = none
?- forall X:int :: exists Y :: dif(Y, f(0)), ({X > 0} => Y = f(X)).
%= false

% Finite domains
?- N in 0..2, ({M > 0} => N = 1), M = 0, label([N]).
%= N = 0, M = 0
%= N = 1, M = 0
%= N = 2, M = 0
?- [N, Y] ins 0..1, ({N > 0} => Y #> 0), label([N, Y]).
%= N = 0, Y = 0
%= N = 0, Y = 1
%= N = 1, Y = 1
?- ({N > 0} => (Y in 0..2, Y #\= 1, labeling([down], [Y]))), N = 1.
%= N = 1, Y = 2
%= N = 1, Y = 0
?- forall X:int :: {X > 0} => (Y in 0..1, label([Y])).
%= Y = 0
%= Y = 1
?- ({N > 0} => (exists L :: squares(2, L), L = [4, 1])), N = 1.
%= N = 1
?- forall X:int :: (X in 1..3 ; X #= 7) => {X > 0}.
%= true
?- forall X:int, Y:int :: (all_different([X, Y]), X #>= Y) => X #> Y.
%= true
?- forall X:real :: X #> 3 => {X >= 4}.
%= error

% A goal with no proof holds where its hypothesis is false.
?- {N > 0} => fail.
%= N =< 0
?- N = 0, ({N > 0} => N = 1).
%= N = 0
?- ({N > 0} => \+ {N > -5}), member(N, [0, 1]).
%= N = 0
?- forall X:int :: {X > 0} => \+ ({X > 1} => dif(a, a)).
%= false

% Tests under a hypothesis
?- {N > 0} => (\+ {N < 0}, ({N > -1} -> Y = yes ; Y = no)).
%= Y = yes, N:int
?- N in 0..2, ({M > 0} => \+ N #> 1).
%= unknown
?- N in 5..6, (forall X:int :: {X >= N} => \+ \+ {X >= 2}), label([N]).
%= N = 5
%= N = 6
?- forall X:int :: {X > 0} => exists Y :: findall(Y, (Y in 0..1, label([Y])), L).
%= L = [0,1]
?- (forall X:int :: \+ {X > 0, X < N}), N = 0.
%= unknown
?- {N > 1}, (forall X:int :: \+ {X > 0, X < N}).
%= false

% Unspecified values
?- {forall X:int :: X div X = 1}.
%= false
?- {\+ (exists X:int :: X div X \= 1)}.
%= false
?- forall X:int :: {quotient(X, X) = 1}.
%= false
?- forall X:real :: {X / X = 1}.
%= false
?- forall X:option :: {X = none} => {field(some/1, 1, X) = 0}.
%= false
?- (forall X:int :: {X > N} => {X div X = 1}), member(N, [-1, 0]).
%= N = 0
?- forall X:int :: exists Y :: {Y = X div 0}.
%= true
?- {forall X:int, Y:int :: (X = Y => X div 0 = Y div 0)}.
%= true

% An answer shows what it assumes.
?- forall X:int :: {f(X) > 0}.
%= (forall _A:int :: f(_A) > 0)
?- {f(1) = X}, X = 3.
%= X = 3, f(1) = 3
?- {f(_X) = f(_X) + 0, f(_Y) = _Z}.
%= true

% A recursion ends where its guarded constraints contradict the hypothesis.
factorial(0, 1).
factorial(N, F) :- N #> 0, M #= N - 1, F #= N * G, factorial(M, G).

?- ({N > 0} => (K #= 3, factorial(K, F))), N = 1.
%= N = 1, K = 3, F = 6
?- N = 0, (N #> 0 => (_X #= 1, _ is _X + 1)).
%= N = 0

% Hypotheses in fd may have conditions and quantifiers.
?- forall X:int :: (X #> 0 => X #> 5) => X #> 0 => X #> 3.
%= true
?- forall X:int :: (X #> 0 => X #> 5) => X #> 3.
%= false
?- ((forall X :: (X #> 0, X #< 3) => X #< N) => N #> 3), member(N, [2, 3, 4]).
%= N = 2
%= N = 4

% Labelling optimises under a hypothesis.
?- forall X:int :: {X > 0} => (Y in 1..3, labeling([max(Y)], [Y])).
%= Y = 3
%= Y = 2
%= Y = 1
?- ({N > 0} => ([X, Y] ins 0..1, labeling([max(2 * X - Y)], [X, Y]))), N = 1.
%= N = 1, X = 1, Y = 0
%= N = 1, X = 1, Y = 1
%= N = 1, X = 0, Y = 0
%= N = 1, X = 0, Y = 1

% A constraint that still waits under two hypotheses leaves the branch open.
?- forall X:int :: {X >= 0} => {X > 0} => dif([X, _A], [-1, -1]).
%= unknown
