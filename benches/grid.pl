% Each look-up binds two arguments, of which neither is selective alone.
:- dynamic point/2.

fill(Size) :-
    forall(( between(1, Size, Row), between(1, Size, Column) ), ( point(Row, Column) -> true ; assertz(point(Row, Column)) )).
