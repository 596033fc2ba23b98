% The ways to write 4000 as a sum of five different squares, with chain/2.
run(Count) :- aggregate_all(count, roots(5, 4000, _), Count).

roots(N, Total, Roots) :-
    length(Roots, N), Roots ins 1..Total, chain(Roots, #>), maplist(square, Roots, Squares), sum(Squares, #=, Total), label(Roots).

square(Root, Square) :- Square #= Root * Root.
