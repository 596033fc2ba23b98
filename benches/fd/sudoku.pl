% Arto Inkala's puzzle of 2012, and the proof that it has no other solution.
run(Rows) :- findall(Row, ( puzzle(Grid), sudoku(Grid), Grid = [Row|_] ), Rows).

puzzle([[8,_,_,_,_,_,_,_,_], [_,_,3,6,_,_,_,_,_], [_,7,_,_,9,_,2,_,_],
        [_,5,_,_,_,7,_,_,_], [_,_,_,_,4,5,7,_,_], [_,_,_,1,_,_,_,3,_],
        [_,_,1,_,_,_,_,6,8], [_,_,8,5,_,_,_,1,_], [_,9,_,_,_,_,4,_,_]]).

sudoku(Rows) :- cells(Rows, Cells), Cells ins 1..9, each_different(Rows), columns(Rows), bands(Rows), labeling([ff], Cells).

cells([], []).
cells([Row|Rows], Cells) :- append(Row, Rest, Cells), cells(Rows, Rest).

each_different([]).
each_different([Row|Rows]) :- all_different(Row), each_different(Rows).

columns([[]|_]).
columns(Rows) :- heads(Rows, Column, Rest), all_different(Column), columns(Rest).

heads([], [], []).
heads([[X|Xs]|Rows], [X|Column], [Xs|Rest]) :- heads(Rows, Column, Rest).

bands([]).
bands([A, B, C|Rows]) :- boxes(A, B, C), bands(Rows).

boxes([], [], []).
boxes([A, B, C|As], [D, E, F|Bs], [G, H, I|Cs]) :- all_different([A, B, C, D, E, F, G, H, I]), boxes(As, Bs, Cs).
