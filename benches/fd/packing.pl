% The ways to pack six rectangles into a box of seven by seven, with disjoint2/1.
run(Count) :- aggregate_all(count, packing(_), Count).

packing(Places) :-
    maplist(placed(7, 7), [4-3, 3-3, 2-4, 5-1, 3-2, 2-3], Rectangles), disjoint2(Rectangles),
    term_variables(Rectangles, Places), label(Places).

placed(Width, Height, W-H, box(X, W, Y, H)) :- X #>= 0, Y #>= 0, X + W #=< Width, Y + H #=< Height.
