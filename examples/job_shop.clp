% Schedules six jobs on six machines in the least time. The instance is Fisher and Thompson's ft06 (1963).
% A job is a list of Machine-Duration, to be done in that order.
jobs([a-[3-1, 1-3, 2-6, 4-7, 6-3, 5-6],
      b-[2-8, 3-5, 5-10, 6-10, 1-10, 4-4],
      c-[3-5, 4-4, 6-8, 1-9, 2-1, 5-7],
      d-[2-5, 1-5, 3-5, 4-3, 5-8, 6-9],
      e-[3-9, 2-3, 5-5, 6-4, 1-3, 4-1],
      f-[2-3, 4-3, 6-9, 1-10, 5-4, 3-1]]).

schedule(Tasks, End) :-
    jobs(Jobs),
    foldl(job(End), Jobs, Tasks, []),
    apart(Tasks),
    minimize(End),
    once(model(Tasks)).

job(End, Name-Steps, Tasks, Rest) :- steps(Steps, Name, 0, End, Tasks, Rest).

steps([], _, Ready, End, Tasks, Tasks) :- {Ready =< End}.
steps([Machine-Duration|Steps], Name, Ready, End, [task(Name, Machine, Start, Duration)|Tasks], Rest) :-
    {Start >= Ready},
    steps(Steps, Name, Start + Duration, End, Tasks, Rest).

apart([]).
apart([Task|Tasks]) :- maplist(apart(Task), Tasks), apart(Tasks).

apart(task(_, M1, S1, D1), task(_, M2, S2, D2)) :- ( M1 == M2 -> {S1 + D1 =< S2 ; S2 + D2 =< S1} ; true ).

chart(Tasks, End) :-
    forall(between(1, 6, Machine),
           (   format("machine ~d  ", [Machine]),
               forall(between(1, End, Time), ( busy(Tasks, Machine, Time, Name) -> write(Name) ; write('.') )),
               nl
           )).

busy(Tasks, Machine, Time, Name) :- member(task(Name, Machine, Start, Duration), Tasks), Time > Start, Time =< Start + Duration.

?- schedule(_Tasks, End), chart(_Tasks, End).
%= End = 55
