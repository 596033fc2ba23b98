% Fischer's protocol: two processes share a lock, and rely on timing alone to keep out of each other's way.
%
% A process writes its number within Write time units of seeing the lock free, and enters if the number is still there
% more than Wait units later. The clocks are real and have no bound, so there are infinitely many states. Each answer is
% a zone of them, and one inside an earlier zone is dropped.

:- table state/6.

% state(Write-Wait, First, Second, Lock, FirstClock, SecondClock)
state(_, idle, idle, 0, X, Y) :- {X:real >= 0, Y = X}.
state(Times, P, Q, Lock, X, Y) :-
    state(Times, P0, Q0, Lock0, X0, Y0),
    (   step(Times, 1, P0-Lock0-X0, P-Lock-X1), Q = Q0, Y1 = Y0
    ;   step(Times, 2, Q0-Lock0-Y0, Q-Lock-Y1), P = P0, X1 = X0
    ),
    {Delay:real >= 0, X = X1 + Delay, Y = Y1 + Delay},
    may_stay(Times, P, X),
    may_stay(Times, Q, Y).

step(_, _, idle-0-_, asking-0-0).
step(_, Me, asking-_-_, waiting-Me-0).
step(_-Wait, Me, waiting-Me-Clock, inside-Me-Clock) :- {Clock:real > Wait}.
step(_, _, waiting-0-_, asking-0-0).
step(_, _, inside-_-Clock, idle-0-Clock).

may_stay(Write-_, Place, Clock) :- ( Place == asking -> {Clock:real =< Write} ; true ).

collides(Times) :- once(( state(Times, P, Q, _, _, _), P-Q == inside-inside )).

% It is safe if waiting takes at least as long as writing may.
?- collides(2-2).
%= false
?- collides(3-2).
%= true
