% The first 5000 weeks of four nurses in which each shift is covered, with global_cardinality/2, automaton/8 and tuples_in/2.
run(Last) :- findall(Rows, limit(5000, week(Rows)), All), last(All, Last).

week(Rows) :-
    length(Rows, 4), maplist(nurse, Rows), transpose(Rows, Days), maplist(covered, Days), append(Days, Shifts), label(Shifts).

% 0 is a day off, 1 an early shift, 2 a late one and 3 a night.
nurse(Shifts) :-
    length(Shifts, 7), Nights in 1..2, rested(Shifts),
    automaton(Shifts, _, Shifts, [source(s), sink(s)], [arc(s, 0, s), arc(s, 1, s), arc(s, 2, s), arc(s, 3, s, [N + 1])], [N], [0], [Nights]).

rested([_]).
rested([A, B|Shifts]) :- tuples_in([[A, B]], [[0, 0], [0, 1], [0, 2], [0, 3], [1, 0], [1, 1], [1, 2], [2, 0], [2, 2], [2, 3], [3, 0], [3, 3]]), rested([B|Shifts]).

covered(Day) :- global_cardinality(Day, [0-1, 1-1, 2-1, 3-1]).
