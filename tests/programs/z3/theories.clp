% More of each theory.
:- sort node.
:- func edge(node, node) = bool, next(node) = node, g(int) = int, double(int) = int.
:- type rose(T) ---> rose(T, list(rose(T))).

double(X) := 2 * X.

{edge(Y, X)} :- {edge(X, Y)}.

?- {X:bv(8), extract(3, 0, X) = 5, extract(7, 4, X) = 10}.
%= X = 165
?- {Y = concat(1:bv(4), 2:bv(4)), Z = sign_extend(4, 8:bv(4))}.
%= Y = 18, Z = 248
?- {X:bv(4), X * 3 = 1}.
%= X = 11
?- {X:bv(8), bvsmulo(X, 2), bvsgt(X, 0), X < 65}.
%= X = 64
?- {X = bvand(Y, Y)}.
%= error
?- {_A = map(+, const(1), const(2)), V = select(_A, 5), D = default(const(7))}.
%= V = 3, D = 7
?- {_A = map(double, store(const(1), 3, 4)), V = select(_A, 3)}.
%= V = 8
?- {_A = map(g, _B), select(_B, 0) = 1, select(_A, 0) \= g(1)}.
%= false
?- {_A:array(bool, bool), select(_A, true)}, findall(x, model(_A), L).
%= L = [x,x]
?- {X:fp(11, 53) = 0.1 + 0.2}.
%= X = 0.30000000000000004
?- {X:fp(8, 24), X + 1.0 = 3.5, 'fp.isPositive'(X), X >= 2.5, X =< 2.5}.
%= X = 2.5
?- {X:fp(5, 11) = 1 / 0, Y:fp(5, 11) = -0.0}.
%= X = 1.0Inf, Y = -0.0
?- {X = 'fp.to_real'(to_fp(8, 24, 'RTZ', 1r2))}.
%= X = 1r2
?- {'str.in_re'(S, 're.+'('str.to_re'("ab"))), 'str.len'(S) = 4}.
%= S = "abab"
?- {'str.++'(S, "\\é\"") = "ü\\u\\é\""}.
%= S = "ü\\u"
?- {N = 'str.to_int'("42"), I = 'str.indexof'("hello", "l", 0)}.
%= N = 42, I = 2
?- {N = 'seq.len'('seq.++'('seq.unit'(1), 'seq.unit'(2)))}.
%= N = 2
?- {distinct([A, B, C]), A >= 1, B >= 2, C >= 3, A + B + C = 6}.
%= A = 1, B = 2, C = 3
?- {(P -> X = 1 ; X = 2), \+ P, (Q <=> P)}.
%= P = false, X = 2, Q = false
?- {_R = rose(1, [_R])}.
%= false
?- {R = rose(X, [S]), S = rose(2, []), X = field(rose/2, 1, S)}.
%= R = rose(2,[rose(2,[])]), X = 2, S = rose(2,[])
?- {edge(_A, _B), \+ edge(_B, _A)}.
%= false
?- {forall X:node, Y:node :: X = Y}, {_A:node \= _B}.
%= false
?- {forall X :: g(X) > 0}, {g(1) < 0}.
%= false
?- {forall X:int :: exists Y :: Y > X, Y < X + N}, {N < 3}.
%= N = 2
?- {exists K :: N = 3 * K, N > 0, N < 6}.
%= N = 3

% Scopes
?- forall X:real :: exists Y:real :: {2 * Y = X}.
%= true
?- forall X:int :: exists Y:int :: {2 * Y = X}.
%= false
?- forall X:int :: {X > 0} => exists Y :: ({Y = X - 1}, forall Z:int :: {Z > Y} => {Z >= X}).
%= true
?- forall X:int :: {X > N} => {X > 5}.
%= N >= 5
?- ({X > 5} => {Y = 1}), {X = 0, Y = 2}.
%= X = 0, Y = 2
?- forall X:int :: {X = 3} => (Y is X + 1, Y == 4).
%= Y = 4
?- forall X:int :: {X > 0, X < 0} => {1 = 2}.
%= true
?- forall X:int :: Y = X.
%= false
?- forall X:int :: ({X > 0} ; {X =< 0}).
%= false
?- forall X:int :: ({X > 0} ; {X =< 0}) => {X * X >= 0}.
%= true
?- (exists X:int :: {X > Y, X < 3}) => {Y < 2}.
%= Y:int
?- ((forall X :: {g(X) = X}) => {g(2) = N}), {N = 2}.
%= N = 2
?- forall X :: {X > 0}.
%= error

% A rule whose body is not all smt is a further way to prove its head.
:- dynamic granted/1.
{g(X) < g(X)} :- granted(X).

?- granted(7) => {g(7) < g(7)}.
%= true
?- {g(7) < g(7)}.
%= false

% Faults are ordinary exceptions.
?- catch({_X:int, _Y:real, _X = _Y}, error(sort_error(Text), _), true).
%= Text = "sorts clash in _ = _: a variable is real, but int is needed"
?- catch({_ = foo(1)}, error(sort_error(Text), _), true).
%= Text = "smt knows no foo/1; declare it with `:- func` or `:- type`"
?- catch({_:bv(4000000000)}, error(sort_error(Text), _), true).
%= Text = "a bit-vector has 1 to 65536 bits, not 4000000000"
?- catch(funrec([tactic(nonsense)], true), error(smt_error(Text), _), true).
%= Text = "Z3: no tactic nonsense"

% A hypothesis also covers constraints that hold no variable.
absurd :- {1 = 2}.
reassigned :- ({_P} => {Y = 3}), {Y = 4}.
?- ({false} => absurd), reassigned.
%= true

% Failing for some values of a symbol is not failing for all.
not_positive(X) :- {X > 0}, !, fail.
not_positive(_).
?- forall X:int :: \+ {X < 0}.
%= false
?- forall X:int :: X \= 3.
%= false
?- forall X:int :: not_positive(X).
%= false
?- forall X:int :: {X > 0} => ({X > 5} -> Y = big ; Y = small).
%= false
?- forall X:int :: findall(x, {X > 0}, []).
%= false
?- forall X:int :: {X < 0} => (not_positive(X), \+ {X > 5}, X \= 3).
%= true
?- forall X:int :: {X > 0} => (entailed({X > 5}) -> Y = proved ; Y = open).
%= Y = open
?- \+ (forall X:int :: {X > 0}), once((forall X:int :: {X > 0} => ({X > 5} ; {X > -1}))).
%= true
?- forall X:int :: \+ \+ {X > 0}.
%= false
?- forall X:int :: ( X \= 3 -> fail ; true ).
%= false
?- forall X:int :: \+ (forall Y:int :: ( {Y > X} -> true ; fail )).
%= true
?- forall X:int :: ( \+ \+ {X > 0} ; Y = other ).
%= Y = other
?- member(N, [1, 2]), (forall X:int :: (!, \+ {X > 0})).
%= false
?- (forall X:int :: {X >= 0, X =< 2} => dif(X, N)), member(N, [1, 3]).
%= unknown
?- forall P:bool :: dif(P, true).
%= false

% A sort may stand inside an expression.
?- {X:real + 1 = 1.5, Y:bv(4) * 3 + Z:bv(4) = 1, Z = 0, A + 1 : real = 3}.
%= X = 1r2, Y = 11, Z = 0, A = 2
?- {_A + _B:int * 2 = 1}.
%= error
