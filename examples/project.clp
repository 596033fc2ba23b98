% Builds a house in the fewest days with four builders and three fitters, and draws the schedule.
:- use_module(library(clpfd)).

:- load_facts('project/tasks.csv', task, [header(true)]).

crew(builders, 4).
crew(fitters, 3).

needs(Name, builders, Count) :- task(Name, _, Count, _, _).
needs(Name, fitters, Count) :- task(Name, _, _, Count, _).

follows(Name, Earlier) :- task(Name, _, _, _, After), After \== '', atomic_list_concat(Names, ;, After), member(Earlier, Names).

schedule(Jobs, Days) :-
    findall(job(Name, _, Length, _), task(Name, Length, _, _, _), Jobs),
    aggregate_all(sum(Length), task(_, Length, _, _, _), Longest),
    Days in 0..Longest,
    maplist(within(Days), Jobs, Starts),
    findall(Earlier-Name, follows(Name, Earlier), Orders), maplist(in_order(Jobs), Orders),
    findall(Trade-Size, crew(Trade, Size), Crews), maplist(staffed(Jobs), Crews),
    once(labeling([free, min(Days)], Starts)).

within(Days, job(_, Start, Length, End), Start) :- Start #>= 0, End #= Start + Length, End #=< Days.

in_order(Jobs, Earlier-Later) :- memberchk(job(Earlier, _, _, End), Jobs), memberchk(job(Later, Start, _, _), Jobs), End #=< Start.

staffed(Jobs, Trade-Size) :- maplist(work(Trade), Jobs, Tasks), cumulative(Tasks, [limit(Size)]).

work(Trade, job(Name, Start, Length, End), task(Start, Length, End, Count, Name)) :- needs(Name, Trade, Count).

chart(Jobs, Days) :-
    sort(2, @=<, Jobs, ByStart),
    forall(member(Job, ByStart), ( Job = job(Name, _, _, _), line(Name, Days, bar(Job)) )),
    forall(crew(Trade, _), line(Trade, Days, at_work(Jobs, Trade))).

line(Title, Days, Mark) :- format("~w~t~14|", [Title]), forall(between(1, Days, Day), ( call(Mark, Day, Sign), write(Sign) )), nl.

runs(job(_, Start, _, End), Day) :- Start < Day, Day =< End.

bar(Job, Day, Sign) :- ( runs(Job, Day) -> Sign = '#' ; Sign = '.' ).

at_work(Jobs, Trade, Day, Total) :-
    aggregate_all(sum(Count), ( member(Job, Jobs), runs(Job, Day), Job = job(Name, _, _, _), needs(Name, Trade, Count) ), Total).

?- schedule(_Jobs, Days), chart(_Jobs, Days).
%= Days = 42
