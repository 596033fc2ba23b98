% Synthesises an expression from pairs of input and output, by running its interpreter backwards.
:- type expr ---> x ; one ; add(expr, expr) ; mul(expr, expr).

:- func eval(expr, int) = int.
eval(x, X) := X.
eval(one, _) := 1.
eval(add(A, B), X) := eval(A, X) + eval(B, X).
eval(mul(A, B), X) := eval(A, X) * eval(B, X).

fits(Expr, Input-Output) :- {eval(Expr, Input) = Output}.

synthesise(Examples, Expr) :- maplist(fits(Expr), Examples), once(model(Expr)).

?- synthesise([0-1, 1-2, 2-5, 3-10], _Expr), {Next = eval(_Expr, 10)}.
%= Next = 101
?- synthesise([0-0, 1-3, 2-12, 3-33], _Expr), {Next = eval(_Expr, 10)}.
%= Next = 1020
