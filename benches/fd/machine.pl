% The ways to fit seven jobs with release times on one machine with little slack, with serialized/2.
run(Count) :- aggregate_all(count, schedule(_), Count).

schedule(Starts) :-
    Lengths = [3, 5, 2, 6, 4, 1, 4], maplist(window(26), [0, 2, 0, 5, 1, 9, 0], Lengths, Starts),
    serialized(Starts, Lengths), labeling([min], Starts).

window(End, Release, Length, Start) :- Start #>= Release, Start + Length #=< End.
