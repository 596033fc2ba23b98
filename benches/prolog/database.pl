% The sieve of Eratosthenes, with assert and retract.
:- dynamic(candidate/1).
:- dynamic(prime/1).
:- dynamic(counter/1).

rounds(20).
run(Count) :-
    retractall(prime(_)),
    assertz(counter(0)),
    ( between(2, 10000, N), assertz(candidate(N)), fail ; true ),
    sieve(2, 10000),
    retract(counter(Count)).

sieve(N, Limit) :- N > Limit, !.
sieve(N, Limit) :-
    ( retract(candidate(N)) -> assertz(prime(N)), tick, Square is N * N, strike(Square, N, Limit) ; true ),
    Next is N + 1,
    sieve(Next, Limit).

strike(N, _, Limit) :- N > Limit, !.
strike(N, Step, Limit) :- ( retract(candidate(N)) -> true ; true ), Next is N + Step, strike(Next, Step, Limit).

tick :- retract(counter(N)), !, M is N + 1, assertz(counter(M)).
