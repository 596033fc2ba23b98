% The pictures of 17 by 17 that have the same runs as a random one, with automaton/3.
run(Count) :- picture(17, Picture), aggregate_all(count, solution(Picture, _), Count).

picture(N, Rows) :- length(Rows, N), foldl(random_row(N), Rows, 7, _).
random_row(N, Row, Seed0, Seed) :- length(Row, N), foldl(random_cell, Row, Seed0, Seed).
random_cell(Cell, Seed0, Seed) :- Seed is (Seed0 * 1103515245 + 12345) mod 2147483648, ( (Seed >> 8) mod 5 < 2 -> Cell = 1 ; Cell = 0 ).

solution(Picture, Rows) :-
    maplist(same_length, Picture, Rows), maplist(same_runs, Picture, Rows),
    transpose(Picture, Turned), transpose(Rows, Columns), maplist(same_runs, Turned, Columns),
    append(Rows, Cells), label(Cells).

same_runs(Known, Line) :- arcs(Known, 0, 0, Last, Arcs), append(Line, [0], Padded), automaton(Padded, [source(0), sink(Last)], Arcs).

arcs([], 0, State, State, [arc(State, 0, State)]).
arcs([], 1, State, Last, Arcs) :- arcs([0], 1, State, Last, Arcs).
arcs([0|Cells], 0, State, Last, Arcs) :- arcs(Cells, 0, State, Last, Arcs).
arcs([0|Cells], 1, State, Last, [arc(State, 0, Next)|Arcs]) :- Next is State + 1, arcs(Cells, 0, Next, Last, Arcs).
arcs([1|Cells], 0, State, Last, [arc(State, 0, State)|Arcs]) :- arcs([1|Cells], 1, State, Last, Arcs).
arcs([1|Cells], 1, State, Last, [arc(State, 1, Next)|Arcs]) :- Next is State + 1, arcs(Cells, 1, Next, Last, Arcs).
