% A type checker for the simply typed lambda calculus. checker.elpi has the same rules.
% A binder is a number, and the checker assumes a name and a type for it.
:- dynamic named/2.

of(var(N), T) :- named(N, X), of(X, T).
of(app(F, A), T) :- of(F, arrow(S, T)), of(A, S).
of(lam(N, Body), arrow(S, T)) :- forall X :: (named(N, X), of(X, S)) => of(Body, T).
of(pair(A, B), product(S, T)) :- of(A, S), of(B, T).
of(zero, nat).
of(succ, arrow(nat, nat)).

term(0, N, app(succ, var(N))) :- !.
term(Depth, N, app(lam(M, app(lam(K, Left), Right)), var(N))) :-
    Less is Depth - 1, M is N + 1, K is N + 2, term(Less, K, Left), term(Less, M, Right).

repeat_check(0, _) :- !.
repeat_check(Rounds, Term) :- \+ \+ of(lam(0, Term), arrow(nat, nat)), Less is Rounds - 1, repeat_check(Less, Term).

main :- term(12, 0, Term), repeat_check(100, Term).
