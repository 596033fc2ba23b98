% The shortest schedule of twelve tasks for a crew of five, with cumulative/2.
run(End-Starts) :-
    Lengths = [3, 2, 4, 2, 3, 1, 2, 3, 2, 4, 3, 2], Needs = [2, 3, 2, 4, 1, 3, 2, 3, 1, 3, 2, 4],
    same_length(Lengths, Starts), [End|Starts] ins 0..24,
    maplist(task(End), Starts, Lengths, Needs, Tasks), maplist(before(Tasks), [1-4, 2-5, 3-8, 6-7, 5-9]),
    cumulative(Tasks, [limit(5)]), append(Starts, [End], Variables), labeling([min(End)], Variables).

task(End, Start, Length, Need, task(Start, Length, Finish, Need, _)) :- Finish #=< End.

before(Tasks, I-J) :- nth1(I, Tasks, task(_, _, Finish, _, _)), nth1(J, Tasks, task(Start, _, _, _, _)), Finish #=< Start.
