% All the ways to place nine queens.
rounds(12).
run(Count) :- findall(Placed, place([1, 2, 3, 4, 5, 6, 7, 8, 9], [], Placed), All), length(All, Count).

place([], Placed, Placed).
place(Free, Placed, All) :- pick(Free, Queen, Rest), safe(Placed, Queen, 1), place(Rest, [Queen|Placed], All).

pick([X|Xs], X, Xs).
pick([X|Xs], Y, [X|Ys]) :- pick(Xs, Y, Ys).

safe([], _, _).
safe([Other|Others], Queen, Distance) :-
    Queen =\= Other + Distance, Queen =\= Other - Distance,
    Next is Distance + 1, safe(Others, Queen, Next).
