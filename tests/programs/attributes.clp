% Waiting goals and attributed variables.
:- use_module(library(clpfd)).

among(X, Values) :- put_attr(Y, among, Values), X = Y.
among:attr_unify_hook(Values, Other) :-
    (   get_attr(Other, among, Others)
    ->  intersection(Values, Others, Both), ( Both = [One] -> Other = One ; Both \== [], put_attr(Other, among, Both) )
    ;   var(Other) -> put_attr(Other, among, Values)
    ;   memberchk(Other, Values)
    ).
among:attribute_goals(X) --> { get_attr(X, among, Values) }, [among(X, Values)].

first(a) :- !.
first(b).
tested(X, Y, R) :- X = 1, ( var(Y) -> R = late ; R = woke ).
naturals(N, List) :- freeze(List, ( List = [N|Rest], Next is N + 1, naturals(Next, Rest) )).
usual(here).

?- freeze(Go, member(N, [7, 8])), freeze(Go, !), Go = now.
%= Go = now, N = 7
%= Go = now, N = 8
?- when((ground(X) ; nonvar(Y)), Z = woke), X = 1, Y = 2.
%= X = 1, Y = 2, Z = woke
?- freeze(X, X == b), first(X).
%= X = b
?- freeze(X, Y = 2), tested(X, Y, R).
%= X = 1, Y = 2, R = woke
?- freeze(X, fail), X \= 1, \+ X = 2, ( X = 3 -> R = yes ; R = no ), del_attrs(X).
%= R = no
?- freeze(_X, assertz(woke(_X))), ( _X = 1, fail ; findall(_Y, woke(_Y), L) ).
%= L = [1]
?- naturals(1, _L), nth1(50000, _L, N).
%= N = 50000
?- freeze(X, usual(Y)), when(?=(X, Y), true), dif(X, 1).
%= dif(X, 1), freeze(X, usual(Y)), when(?=(X, Y), true)
?- when(?=(X, Y), R = decided), X = f(A), Y = f(B), var(R), A = B.
%= X = f(B), Y = f(B), R = decided, A = B
?- freeze(X, A = 1), freeze(Y, B = 2), X = Y, var(A), Y = go.
%= X = go, A = 1, Y = go, B = 2
?- among(X, [1, 2, 3]), among(Y, [2, 3, 4]), X = Y.
%= X = Y, among(Y, [2, 3])
?- among(X, [1, 2]), among(X, [2, 3]).
%= X = 2
?- among(X, [1, 3, 5]), X in 2..9, label([X]).
%= X = 3
%= X = 5
?- freeze(X, Y = X), X #= Z + 1, Z = 1.
%= X = 2, Y = 2, Z = 1
?- findall(_X, among(_X, [1, 2]), [Y]), copy_term(Y, Z), \+ Y = 3, \+ Z = 3, Y = 1, Z = 2.
%= Y = 1, Z = 2
?- among(_X, [1]), assertz(kept(_X)).
%= error
?- put_attr(X, plain, 1), put_attr(X, plain, 2), get_attrs(X, A).
%= A = att(plain,2,[]), put_attr(X, plain, 2)
?- (given(1) => freeze(X, given(X))), X = 1.
%= X = 1
?- freeze(X, usual(X)), (usual(there) => X = there).
%= false
?- (forall S :: freeze(X, X = S)), X = a.
%= false
?- forall S :: exists X :: (freeze(X, X == S), X = S).
%= true
?- when(soon, true).
%= error
?- call_residue_vars((freeze(_A, true), freeze(_B, true), _A = 1), _Vs), _Vs == [_B].
%= true
?- freeze(_C, (var(_B) -> R = before ; R = after)), _C = 1, _B = 2.
%= R = before
?- catch((freeze(_A, throw(oops)), _A = 1, _A = 2), Ball, true).
%= Ball = oops
?- freeze(_X, true), among(_Y, [1]), frozen(_X, _G), copy_term(_Y, Z, Goals), _G == freeze(_X, true).
%= Goals = [among(Z,[1])]
