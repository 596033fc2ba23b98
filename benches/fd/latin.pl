% The first 500 Latin squares of order seven with no repeat on a diagonal, with all_distinct/1.
run(Last) :- findall(Rows, limit(500, square(7, Rows)), All), last(All, Last).

square(N, Rows) :-
    length(Rows, N), maplist(same_length(Rows), Rows), append(Rows, Cells), Cells ins 1..N,
    transpose(Rows, Columns), numlist(1, N, Up), reverse(Up, Down), maplist(nth1, Up, Rows, Main), maplist(nth1, Down, Rows, Other),
    append([[Main, Other], Rows, Columns], Lines), maplist(all_distinct, Lines), label(Cells).
