% The lambda calculus with explicit substitution. The goals are those of egg's own tests.
:- theory(lambda, [analysis(free, fewest), nodes(500000), seconds(60)]).

% The names that are free in a term. A name by itself stands for the set of that name.
free(Name, [Name]) :- atom(Name), \+ memberchk(Name, [true, false]), !.
free(fun(Name, Body), Free) :- !, ord_subtract(Body, Name, Free).
free(fix(Name, Body), Free) :- !, ord_subtract(Body, Name, Free).
free(let(Name, Value, Body), Free) :- !, ord_subtract(Body, Name, Rest), ord_union(Value, Rest, Free).
free(Term, Free) :- Term =.. [_|Parts], ord_union(Parts, Free).

% A name that an equal term lacks makes no difference.
fewest(One, Other, Both) :- ord_intersection(One, Other, Both).

lambda{if(true, Then, _) ==> Then}.
lambda{if(false, _, Else) ==> Else}.
lambda{if(same(var(X), E), Then, Else) ==> Else} :- lambda{let(X, E, Then) = let(X, E, Else)}.
lambda{A + B ==> B + A}.
lambda{(A + B) + C ==> A + (B + C)}.
lambda{same(A, B) ==> same(B, A)}.
lambda{same(A, A) ==> true} :- number(A).
lambda{same(A, B) ==> false} :- number(A), number(B), A \== B.

lambda{fix(X, E) ==> let(X, fix(X, E), E)}.
lambda{app(fun(X, Body), E) ==> let(X, E, Body)}.
lambda{let(X, E, app(A, B)) ==> app(let(X, E, A), let(X, E, B))}.
lambda{let(X, E, A + B) ==> let(X, E, A) + let(X, E, B)}.
lambda{let(X, E, same(A, B)) ==> same(let(X, E, A), let(X, E, B))}.
lambda{let(X, E, if(A, B, C)) ==> if(let(X, E, A), let(X, E, B), let(X, E, C))}.
lambda{let(_, _, N) ==> N} :- number(N).
lambda{let(_, _, true) ==> true}.
lambda{let(_, _, false) ==> false}.
lambda{let(X, E, var(X)) ==> E}.
lambda{let(X, _, var(Y)) ==> var(Y)} :- X \== Y.
lambda{let(X, _, fun(X, Body)) ==> fun(X, Body)}.
lambda{let(X, E, fun(Y, Body)) ==> fun(Y, let(X, E, Body))} :-
    X \== Y, lambda{analysis(free, E, Free)}, \+ memberchk(Y, Free).
lambda{let(X, E, fun(Y, Body)) ==> fun(New, let(X, E, let(Y, var(New), Body)))} :-
    X \== Y, lambda{analysis(free, E, Free), analysis(free, Body, Inside)},
    memberchk(Y, Free), append([[X], Free, Inside], Taken), renamed(Y, Taken, New).

renamed(Name, Taken, New) :-
    atom_concat(Name, '_', Longer),
    ( memberchk(Longer, Taken) -> renamed(Longer, Taken, New) ; New = Longer ).

with_compose(Body, let(compose, fun(f, fun(g, fun(x, app(var(f), app(var(g), var(x)))))), let(next, fun(y, var(y) + 1), Body))).

composed(1, var(next)).
composed(N, app(app(var(compose), var(next)), Rest)) :- N > 1, M is N - 1, composed(M, Rest).

?- lambda{analysis(free, let(x, var(y), fun(z, var(x) + var(z) + var(w))), Free)}.
%= Free = [w,y]
?- lambda{fun(x, 4 + app(fun(y, var(y)), 4)) = fun(x, 8)}.
%= true
?- lambda{if(same(var(a), var(b)), var(a) + var(a), var(a) + var(b)) = var(a) + var(b)}.
%= true
?- lambda{let(x, 0, let(y, 1, var(x) + var(y))) = 1, if(same(1, 1), 7, 9) = 7}.
%= true
?- lambda{let(x, 1, fun(x, var(x))) = fun(x, 1)}.
%= false
?- lambda{let(y, var(x) + var(x), fun(x, var(y))) = fun(x, var(x) + var(x))}.
%= false
?- lambda{let(five, 5, let(add, fun(x, var(x) + var(five)), let(five, 6, app(var(add), 1)))) = 7}.
%= false
?- composed(2, _Body), with_compose(_Body, _Term), lambda{_Term = fun(x, 1 + app(fun(y, 1 + var(y)), var(x))), _Term = fun(x, var(x) + 2)}.
%= true
?- composed(7, _Body), with_compose(_Body, _Term), lambda{_Term = fun(x, var(x) + 7)}.
%= true
?- _Again = app(app(var(compose), var(h)), app(app(var(repeat), var(h)), var(n) + -1)),
   _Repeat = fix(repeat, fun(h, fun(n, if(same(var(n), 0), fun(i, var(i)), _Again)))),
   with_compose(let(repeat, _Repeat, app(app(var(repeat), var(next)), 2)), _Term),
   lambda{_Term = fun(x, var(x) + 2)}.
%= true
?- lambda{let(sign, fun(x, if(same(var(x), 0), 0, 1)), app(var(sign), 0) + app(var(sign), 10)) = 1}.
%= true
?- _Sum = app(var(fib), var(n) + -1) + app(var(fib), var(n) + -2),
   lambda{let(fib, fix(fib, fun(n, if(same(var(n), 0), 0, if(same(var(n), 1), 1, _Sum)))), app(var(fib), 4)) = 3}.
%= true
