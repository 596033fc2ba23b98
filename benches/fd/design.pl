% The block designs on seven points in which each pair meets three times, in order by lex_chain/1.
run(Count) :- aggregate_all(count, design(7, 21, 9, 3, 3, _), Count).

design(Points, Blocks, Uses, Size, Meetings, Rows) :-
    length(Rows, Points), maplist(row(Blocks, Uses), Rows), transpose(Rows, Columns), maplist(adds_to(Size), Columns),
    meet(Rows, Meetings), lex_chain(Rows), lex_chain(Columns), append(Rows, Cells), labeling([down], Cells).

row(Blocks, Uses, Row) :- length(Row, Blocks), Row ins 0..1, adds_to(Uses, Row).

adds_to(Total, Line) :- sum(Line, #=, Total).

meet([], _).
meet([Row|Rows], Meetings) :- maplist(meets(Meetings, Row), Rows), meet(Rows, Meetings).

meets(Meetings, Row, Other) :- maplist(both, Row, Other, Common), adds_to(Meetings, Common).

both(A, B, Both) :- Both #<==> A #/\ B.
