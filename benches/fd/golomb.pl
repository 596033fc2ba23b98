% The shortest Golomb ruler with eight marks.
run(Marks) :- between(28, 64, Length), ruler(8, Length, Marks).

ruler(N, Length, [0|Marks]) :-
    M is N - 1, length(Marks, M), Marks ins 1..Length, last(Marks, Length),
    ascending([0|Marks]), distances([0|Marks], Distances), Distances ins 1..Length, all_different(Distances),
    Distances = [First|_], last(Distances, Last), First #< Last,
    labeling([], Marks).

ascending([_]).
ascending([A, B|Rest]) :- A #< B, ascending([B|Rest]).

distances([], []).
distances([Mark|Marks], Distances) :- from(Marks, Mark, Distances, Rest), distances(Marks, Rest).

from([], _, Rest, Rest).
from([Mark|Marks], Start, [Distance|Distances], Rest) :- Distance #= Mark - Start, from(Marks, Start, Distances, Rest).
