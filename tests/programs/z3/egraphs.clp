% Theories, computer algebra and Boolean algebra.
:- use_module(library(cas)).
:- use_module(library(boolean)).

:- theory free.
:- theory(ring, [cost((*)/2, 5)]).
ring{X + Y = Y + X}.
ring{X + (Y + Z) = (X + Y) + Z}.
ring{X + 0 ==> X}.
ring{2 * X = X + X}.
ring{X / X ==> 1} :- {X \= 0}.
ring{length(L) ==> N} :- is_list(L), length(L, N).

:- theory(grow, [iterations(3)]).
grow{n(X) ==> n(s(X))}.

?- ring{X + Y = a + b}.
%= X = a, Y = b
%= X = b, Y = a
?- ring{X + 0 = a}.
%= X = a
?- ring{X + a = Y + a}.
%= X = Y
?- ring{X = (a + 0) + 0}.
%= X = a
?- ring{a + b + c + d = d + c + b + a, length([x, y]) = 1 + 1}.
%= true
?- ring{X + Y} = ring{a + b}, X = b.
%= X = b, Y = a
?- ring{X \= a + b}, X = b + a.
%= false
?- ring{X \= a}.
%= ring{X \= a}
?- simplify(ring{2 * a}, S), simplify(ring{a + a}, [cost((+)/2, 9)], T).
%= S = a+a, T = 2*a
?- simplify(ring{a / a + 0 / 0 + 3 / 3}, S).
%= S = 0/0+(a/a+1)
?- {N > 0}, simplify(ring{N / N}, S).
%= S = 1, N > 0
?- {N >= 0}, simplify(ring{N / N}, S).
%= S = N/N, N >= 0
?- simplify(free{1 / 3 + 0.5 - 2 ^ -2}, S), X is free{2 * 3}.
%= S = 7r12, X = 6
?- explain(ring{(a + 0) + b = b + a}, Steps).
%= Steps = [a+0+b,b+(a+0),b+a]
?- (forall X :: free{f(X) = X}) => free{f(f(a)) = a}.
%= true
?- free{X = a} => (X = b, free{f(a) = f(b)}).
%= X = b
?- free{a = b} => free{a \= b}.
%= false
?- grow{n(z) = n(s(s(z)))}.
%= true
?- grow{n(z) = n(s(s(s(s(s(s(z)))))))}.
%= unknown
?- grow{n(z) = n(s(X))}.
%= X = z
%= X = s(z)
%= X = s(s(z))
%= unknown
?- {X >= 3, X =< 4}, ring{X \= 3}.
%= X = 4
?- egraph_dot(free{f("a\"b")}, _Text), sub_string(_Text, 0, 7, _, Start).
%= Start = "digraph"
?- catch({_ = free{f(a)}}, error(conversion_error(Text), _), true).
%= Text = "f(a) can't be converted from free to smt"
?- catch(route(smt, nowhere, _), error(conversion_error(Text), _), true).
%= Text = "no conversion leads from smt to nowhere"

?- polynomial((x - y) * (x + y) - (z + 1) ^ 2 / 2, P).
%= P = x^2-y^2-1r2*z^2-z-1r2
?- cas{(x + y + z + 1) ^ 10 = (1 + z + y + x) ^ 4 * (x + (y + z) + 1) ^ 6}.
%= true
?- cas{(x + 1) ^ 2 = x ^ 2 + 1}.
%= false
?- cas{diff(x ^ 3 * y + y, x) = D}, simplify(cas{integral(integral(x * y, x, 0, y), y, 0, 2)}, I).
%= D = 3*x^2*y, I = 2
?- simplify(cas{diff(sin(x), x) + diff(x * f(y), x) + x / x}, S).
%= S = f(y)+x/x+diff(sin(x),x)
?- cas{y = 2 * x} => cas{y * y = 4 * x ^ 2}.
%= true
?- cas{x = 2} => cas{diff(x ^ 2, x) = diff(4, x)}.
%= false
?- cas{x * y = 1, x = y} => cas{x ^ 4 = 1}.
%= true
?- {A:real, cas{integral(A * x, x, 0, 2)} = 3}.
%= A = 3r2

?- boolean{not(and(p, q)) = or(not(q), not(p))}, boolean{implies(p, q) \= implies(q, p)}.
%= true
?- simplify(boolean{or(and(p, q), and(p, not(q)))}, S).
%= S = p
?- boolean{p = true, implies(p, q) = true} => boolean{q = true}.
%= true

% Variables on both sides.
?- free{f(X, b) = f(a, Y)}.
%= X = a, Y = b
?- free{f(X, g(X)) = f(h(Y), g(h(b)))}.
%= X = h(b), Y = b
?- free{f(X, X) = f(Y, g(Y))}.
%= false
?- free{a = f(a)} => free{X = f(X)}.
%= X = a
?- free{X = a} => free{b = a}.
%= X = b
?- (free{X = a} => free{f(a) \= f(b)}), X = b.
%= false
?- free{2 * X + 1 = 8}.
%= X = 7r2
?- cas{X + x = x + y}, cas{(x + 1) ^ 2 = x ^ 2 + A * x + 1}.
%= X = y, A = 2
?- cas{diff(Y, x) = 0}, Y = x.
%= unknown

% Assumed equations reach inside other functions.
?- cas{a = b} => cas{f(a) \= f(b)}.
%= false
?- cas{a = 2, y / a = 3} => cas{x ^ a * y = 6 * x * x}.
%= true
?- cas{a ^ 2 = f(a ^ 2)} => cas{f(f(a * a)) = a ^ 2}.
%= true
?- cas{a = b} => cas{integral(f(t), t, 0, a) = integral(f(t), t, 0, b)}.
%= true
?- boolean{and(a, b) = true} => boolean{f(a) = f(or(c, not(c)))}.
%= true

% Rewrites take turns with normal forms.
cas{square(X) ==> X * X}.
cas{diff(exp(X), X) ==> exp(X)}.
?- cas{diff(square(x + 1) * exp(x), x) = (x + 1) * (x + 3) * exp(x)}.
%= true
?- cas{square(x) = x}.
%= false
?- simplify(cas{square(x + 1) - x ^ 2}, S).
%= S = 2*x+1

% What another solver owns.
?- forall X:real :: cas{X ^ 2 = X * X, smt{X + 1} - X = 1, diff(X ^ 2, X) = 2 * X}.
%= true
?- forall X:real :: cas{(X + 1) ^ 2 = X ^ 2 + 1}.
%= false
?- forall X:real :: {X * X = 2} => cas{X ^ 4 = 4}.
%= true
?- forall X:int :: {X = 2} => ring{X * a = a + a}.
%= true
?- forall X:int, Y:int :: {X = Y + 1} => free{f(X) = f(Y + 1)}.
%= true
?- forall X:int :: {X = N} => free{f(X) = f(3)}.
%= N = 3
?- forall X:int :: free{f(X) \= f(3)}.
%= false
?- forall X:int :: {X > 3} => free{f(X) \= f(3)}.
%= true
?- forall X:int :: {X > 3} => ring{f(X) \= f(3)}.
%= unknown
?- free{f(X) \= f(1)}, {X > 0, X < 3}.
%= X = 2
?- free{X \= 3}, ({X = 3} => true), X = 4.
%= X = 4
?- {X > 0}, free{X = Y + 1}, Y = 1.
%= X = 2, Y = 1
?- {_P:bool}, free{_P = 3}.
%= false
?- {boolean{implies(A, iff(A, B))}, A}.
%= A = true, B = true
