% Arithmetic with derivatives and integrals, as plain rewrites. The goals are those of egg's own tests.
:- theory(calc, [nodes(100000), seconds(30)]).

calc{A + B ==> B + A}.
calc{A * B ==> B * A}.
calc{A + (B + C) ==> (A + B) + C}.
calc{A * (B * C) ==> (A * B) * C}.
calc{A - B ==> A + -1 * B}.
calc{A / B ==> A * pow(B, -1)} :- B \== 0.
calc{A + 0 ==> A}.
calc{_ * 0 ==> 0}.
calc{A * 1 ==> A}.
calc{A ==> A + 0}.
calc{A ==> A * 1}.
calc{A - A ==> 0}.
calc{A / A ==> 1} :- A \== 0.
calc{A * (B + C) = A * B + A * C}.

calc{pow(A, B) * pow(A, C) ==> pow(A, B + C)}.
calc{pow(A, 0) ==> 1} :- A \== 0.
calc{pow(A, 1) ==> A}.
calc{pow(A, 2) ==> A * A}.
calc{pow(A, -1) ==> 1 / A} :- A \== 0.
calc{A * (1 / A) ==> 1} :- A \== 0.

calc{slope(X, X) ==> 1} :- atom(X).
calc{slope(X, C) ==> 0} :- atom(X), number(C).
calc{slope(X, Y) ==> 0} :- atom(X), atom(Y), X \== Y.
calc{slope(X, A + B) ==> slope(X, A) + slope(X, B)}.
calc{slope(X, A * B) ==> A * slope(X, B) + B * slope(X, A)}.
calc{slope(X, sin(X)) ==> cos(X)}.
calc{slope(X, cos(X)) ==> -1 * sin(X)}.
calc{slope(X, ln(X)) ==> 1 / X} :- X \== 0.
calc{slope(X, pow(F, G)) ==> pow(F, G) * (slope(X, F) * (G / F) + slope(X, G) * ln(F))} :- F \== 0, G \== 0.

calc{area(1, X) ==> X}.
calc{area(pow(X, N), X) ==> pow(X, N + 1) / (N + 1)} :- number(N), N \== -1.
calc{area(cos(X), X) ==> sin(X)}.
calc{area(sin(X), X) ==> -1 * cos(X)}.
calc{area(F + G, X) ==> area(F, X) + area(G, X)}.
calc{area(F - G, X) ==> area(F, X) - area(G, X)}.
calc{area(F * G, X) ==> F * area(G, X) - area(slope(X, F) * area(G, X), X)}.

?- calc{a + (b + (c + (d + (e + (f + g))))) = g + (f + (e + (d + (c + (b + a)))))}.
%= true
?- calc{x + (x + (x + x)) = 4 * x}.
%= true
?- calc{pow(2, x) * pow(2, y) = pow(2, x + y)}.
%= true
?- calc{1 + (a - (2 - 1) * a) = 1}.
%= true
?- calc{1 / ((1 + sqrt(five)) / 2 - (1 - sqrt(five)) / 2) = 1 / sqrt(five)}.
%= true
?- calc{(x + 3) * (x + 1) = (x * x + 4 * x) + 3}.
%= true
?- calc{slope(x, x) = 1, slope(x, y) = 0}.
%= true
?- calc{slope(x, 1 + 2 * x) = 2, slope(x, 1 + y * x) = y, slope(x, ln(x)) = 1 / x}.
%= true
?- calc{slope(x, pow(x, 3)) = 3 * pow(x, 2)}.
%= true
?- calc{slope(x, pow(x, 3) - 7 * pow(x, 2)) = x * (3 * x - 14)}.
%= true
?- calc{area(1, x) = x, area(cos(x), x) = sin(x), area(pow(x, 1), x) = pow(x, 2) / 2}.
%= true
?- calc{area(x * cos(x), x) = x * sin(x) + cos(x)}.
%= true
?- calc{area(cos(x) * x, x) = x * sin(x) + cos(x)}.
%= true
?- calc{area(ln(x), x) = x * ln(x) - x}.
%= true
?- simplify(calc{x + y}, [nodes(2000)], Simplest).
%= Simplest = x+y
