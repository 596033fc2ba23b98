% The shortest round trip through twelve towns, with circuit/1 and element/3.
run(Length) :-
    Towns = [0-0, 31-7, 12-44, 58-25, 40-51, 7-19, 66-3, 23-28, 49-38, 71-47, 35-66, 54-12],
    same_length(Towns, Next), circuit(Next), maplist(leg(Towns), Towns, Next, Legs), sum(Legs, #=, Length),
    labeling([ff, min(Length)], Next).

leg(Towns, Town, Successor, Leg) :- maplist(distance(Town), Towns, Distances), element(Successor, Distances, Leg).

distance(X1-Y1, X2-Y2, Distance) :- Distance is round(sqrt((X1 - X2) ** 2 + (Y1 - Y2) ** 2)).
