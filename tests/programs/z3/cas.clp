% The theory cas beyond polynomials.
:- use_module(library(cas)).
:- use_module(library(clpfd)).

% The library's closures never reach the program's predicates.
cas_mentions(_, _) :- throw(reached).
sub_term(_, _) :- throw(reached).

% Derivatives.
?- cas{diff(sin(x), x) = cos(x), diff(tan(x), x) = sec(x) ^ 2, diff(asin(x), x) = 1 / sqrt(1 - x ^ 2)}.
%= true
?- cas{diff(x ^ x, x) = x ^ x * (log(x) + 1), diff(x ^ n, x) = n * x ^ (n - 1)}.
%= true
?- simplify(cas{diff(sqrt(1 + x ^ 2), x)}, D).
%= D = x/sqrt(x^2+1)
?- cas{diff(integral(exp(-(t ^ 2)), t, 0, x), x) = exp(-(x ^ 2))}.
%= true
?- cas{diff(sin(x), x) \= cos(x)}.
%= false
?- cas{diff(f(2 * x), x) = 2 * diff(f(x), x)}.
%= false

% Identities hold where both sides have a value.
?- cas{1 / x + 1 / x = 2 / x, sqrt(x ^ 2) = abs(x), log(x * y) = log(x) + log(y), 4 ^ x = 2 ^ (2 * x)}.
%= true
?- cas{sin(2 * x) = 2 * sin(x) * cos(x), 1 + tan(x) ^ 2 = sec(x) ^ 2, cos(pi / 3) = 1 / 2}.
%= true
?- cas{sqrt(x ^ 2) \= x, asin(sin(x)) \= x, atan(x) + atan(1 / x) \= pi / 2, pi \= 3.141592653589793}.
%= true
?- cas{log(-x) = log(x)}.
%= unknown
?- cas{0 / 0 = 1}.
%= unknown
?- cas{1 / 0 \= 1}.
%= unknown
?- simplify(cas{diff(sqrt(-27 * sqrt(y)), x)}, D).
%= D = 0

% What is true but not proved is never false.
?- cas{atan(1 / 2) + atan(1 / 3) \= pi / 4}.
%= unknown
?- \+ cas{atan(1 / 2) + atan(1 / 3) = pi / 4}.
%= unknown
?- explain(cas{atan(1 / 2) + atan(1 / 3) = pi / 4}, _).
%= unknown
?- cas{diff(e ^ x, x) = e ^ x}.
%= unknown
?- cas{diff(ln(x), x) = 1 / x}.
%= unknown
?- cas{floor(1 / 2) = 0}.
%= unknown
?- cas{integral(exp(-x), x, 0, inf) = 1}.
%= unknown
?- cas{integral(2 * sin(x) * cos(x), x) = -(cos(x) ^ 2)}.
%= unknown
?- cas{exp(x) = 1} => cas{x = 0}.
%= unknown
?- (forall Z :: cas{g(g(Z)) ==> Z}) => cas{g(x) = x}.
%= unknown

% Integrals by substitution, parts and partial fractions.
?- simplify(cas{integral(x * cos(x ^ 2), x)}, F).
%= F = 1r2*sin(x^2)
?- simplify(cas{integral(atan(x), x)}, F).
%= F = x*atan(x)-1r2*log(x^2+1)
?- simplify(cas{integral((x + 5) / (x ^ 2 + x - 2), x)}, F).
%= F = -log(abs(x+2))+2*log(abs(x-1))
?- simplify(cas{integral(sqrt(x ^ 2 + 1), x)}, F).
%= F = 1r2*x*sqrt(x^2+1)+1r2*log(abs(x+sqrt(x^2+1)))
?- simplify(cas{integral(sin(x) ^ 6 * cos(x) ^ 4, x, 0, 2 * pi)}, A).
%= A = 3r128*pi
?- simplify(cas{integral(x / acosh(x ^ 2), x)}, F).
%= F = integral(x/acosh(x^2),x)

% A definite integral needs continuity.
?- simplify(cas{integral(sqrt(1 - x ^ 2), x, -1, 1)}, A), simplify(cas{integral(abs(x), x, -1, 2)}, B).
%= A = 1r2*pi, B = 5r2
?- {A:real = cas{integral(1 / x ^ 2, x, 1, 2)}}.
%= A = 1r2
?- cas{integral(1 / x ^ 2, x, -1, 1) = -2}.
%= unknown
?- cas{integral(1 / (2 + cos(x)), x, 0, 2 * pi) = 0}.
%= unknown
?- cas{diff(integral(1 / t ^ 2, t, -1, x), x) = -1 / (x * abs(x))}.
%= unknown
?- N in 1..9, cas{integral(1 / x ^ 2, x, 1, N) = 4 / 5}.
%= N = 5
?- {B:real}, cas{integral(1 / x ^ 2, x, 1, B) = 2}.
%= unknown

% A variable may be just the value that an operation can't take.
?- cas{X / X = 1}, X = 0.
%= unknown
?- cas{X / X = 1}, X = 3.
%= X = 3
?- forall X:real :: cas{X / X = 1}.
%= unknown
?- forall X:real :: {X > 0} => cas{X / X = 1}.
%= true
?- {N:real}, cas{integral(cos(N * x), x, 0, 1) = 1}, N = 0.
%= N = 0

% Equations in unknowns.
?- findall(_X, (cas{_X ^ 2 - 5 * _X + 6 = 0}, model(_X)), _Xs), msort(_Xs, Roots).
%= Roots = [2,3]
?- cas{X ^ 2 = -1}.
%= false
?- cas{X * Y = 6, X + Y = 5}, {X > Y}.
%= X = 3, Y = 2
?- {X:real, Y:real}, cas{X ^ 2 + Y ^ 2 = 25, X * Y = 12}, {X > Y, Y > 0}.
%= X = 4, Y = 3
?- X in 1..3, cas{X * Y ^ 2 = 12}, X = 3, {Y > 0}.
%= X = 3, Y = 2
?- {X:real}, cas{X * Y = 0}, X = 0, Y = sin(t).
%= X = 0, Y = sin(t)
?- cas{X + Y = x + y}, X = y, Y = x.
%= X = y, Y = x
?- cas{f(X, b) = f(a, Y)}.
%= X = a, Y = b
?- cas{sin(X) = sin(x)}.
%= X = x
%= unknown
?- {A:real, B:real}, cas{diff(A * sin(x) + B * cos(x), x) = 2 * cos(x) + sin(x)}.
%= A = 2, B = -1
?- (forall Z :: cas{g(Z) ==> 2 * Z}) => ({A:real}, cas{A * g(x) = x}).
%= A = 1r2
?- cas{X \= 1}, X = sin(x) ^ 2 + cos(x) ^ 2.
%= false

% A power stays exact in smt's braces.
?- {Y = cas{2 ^ X}}, X = -1.
%= Y = 1r2, X = -1
?- {X:int, Y = cas{X ^ -1 + 2 ^ smt{X - 3}}}, X = 2.
%= X = 2, Y = 1
?- {X:real, Y = cas{X ^ X}}, X = 0.
%= X = 0, Y = 1
?- cas{Y = 2 ^ X}, X = -1, {Y > 0}.
%= Y = 1r2, X = -1

% Assumptions may limit an unknown, or never hold.
?- forall X:real :: cas{X ^ 3 = 8} => cas{X = 2}.
%= unknown
?- forall X:real :: {X ^ 3 = 8} => cas{X = 2}.
%= true
?- forall X:real :: cas{X ^ 2 = 4} => cas{X \= 0}.
%= unknown
?- forall X:real :: cas{X \= 0} => cas{X \= 0}.
%= unknown
?- forall X:real :: cas{x ^ 2 = -1} => cas{X = 2}.
%= unknown
?- cas{0 = 4} => cas{1 \= 2}.
%= unknown

% A root counts only where both sides have a value.
?- {X:real}, cas{log(X) = log(2 * X + 1)}.
%= unknown
?- {X:real}, cas{log(X) = log(2 * X - 1)}.
%= X = 1
%= unknown
?- {X:real}, cas{sqrt(X - 3) = sqrt(2 * X - 1)}.
%= unknown
?- {X:real}, cas{1 / X = 1 / (2 * X)}.
%= unknown
?- cas{X / (X - 2) = 2 / (X - 2)}.
%= unknown
?- cas{X / (X - 2) = 2 / (X - 2)}, X = 2.
%= unknown
?- cas{X + 1 / (X - 2) = 2 + 1 / (X - 2)}.
%= unknown
?- cas{X + 1 / (X - 2) = 3 + 1 / (X - 2)}.
%= X = 3

% A value with variables is worked out once they are known, and a typed variable takes only a number.
?- cas{Y = X + 1}, X = 2, Y = 3.
%= Y = 3, X = 2
?- cas{X + 1 = 3}, cas{X = 1 + 1}.
%= X = 2
?- {X:real, Y:real}, cas{1 / X = Y}, X = 0.
%= unknown
?- {X:real, Y:real}, cas{1 / X = Y}, X = 2.
%= X = 2, Y = 1r2
?- {X:int, Y:int}, cas{Y = 2 ^ X}, X = -1.
%= false
?- {X:int, Y:int}, cas{Y = 2 ^ X}, X = 3.
%= X = 3, Y = 8

?- {A:real, B:real}, cas{A * sin(x) ^ 2 + B * cos(x) ^ 2 = 1}.
%= A = 1, B = 1
?- X in 0..3, Y in 0..3, cas{Y = X / 2}, label([X, Y]).
%= X = 0, Y = 0
%= X = 2, Y = 1
?- X in 1..2, Y in 0..1, cas{X / 2 \= Y}, label([X, Y]).
%= X = 1, Y = 0
%= X = 1, Y = 1
%= X = 2, Y = 0
?- X in 0..9, label([X]), cas{2 ^ X = 8}.
%= X = 3
?- _X is cas{integral(exp(x), x, 0, 1)}, abs(_X - (e - 1)) < 1.0e-12.
%= true
?- _ is cas{_ + 1}.
%= error
