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
%= S = a/a+(0/0+1)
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
%= S = cos(x)+f(y)+1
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
%= false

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
?- {X:int}, free{smt{X mod 3} = 1}, X = 4.
%= X = 4
?- {X:int}, free{smt{X mod 3} \= 1}, {X > 3, X < 5}.
%= false
?- {_X > 0}, free{smt{_X > 0} = true}.
%= true
?- {_X:bv(8), _X = 255}, simplify(free{smt{_X + 1}}, S).
%= S = 0
?- {X:bv(8)}, free{smt{X + 1} = 0}.
%= X = 255
?- {X:bv(8)}, free{smt{X + 1} \= 0}, X = 255.
%= false
?- forall A:bool, B:bool :: boolean{smt{(A, B)} = and(B, A)}.
%= true

% Equations that e-matching can't solve.
?- cas{X + Y = 3, X - Y = 1}.
%= X = 2, Y = 1
?- cas{X + Y = 3}, X = 1.
%= X = 1, Y = 2
?- cas{X * Y = 6}, X = 2, Y = 3.
%= X = 2, Y = 3
?- cas{X * Y = 6}.
%= unknown
?- cas{A * x + x = 3 * x}.
%= A = 2
%= unknown
?- {A:real, B:real}, cas{(x + A) ^ 2 = x ^ 2 + 6 * x + B}.
%= A = 3, B = 9
?- {B:real > 0}, cas{integral(x, x, 0, B) = 2}.
%= B = 2

% A name that a rewrite defines is no constant.
cas{area ==> x ^ 2}.
cas{scaled(Y) ==> Y * x}.
?- simplify(cas{diff(area + scaled(y), x)}, S).
%= S = 2*x+y
?- cas{diff(area, x) = 0}.
%= false

% A side condition sees other terms of a class, gives all its solutions, and hears from every solver.
:- theory tagged.
tagged{b ==> a}.
tagged{f(X) ==> yes} :- X == b.
tagged{type(X) ==> T} :- member(X-T, [v-int, v-num]).
?- tagged{f(a) = f(b), f(b) = yes, type(v) = num}.
%= true
?- fd{in(_X, ..(1, 5))}, ring{_X / _X = 1}.
%= true
?- {_X:int}, dif(_X, 0), ring{_X / _X = 1}.
%= true
?- {_X:int}, dif(_X, 1), ring{_X / _X = 1}.
%= false
