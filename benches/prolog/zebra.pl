% Who owns the zebra?
rounds(500).
run(Owner) :-
    Street = [house(_, norwegian, _, _, _), _, house(_, _, _, milk, _), _, _],
    lives(house(red, english, _, _, _), Street),
    lives(house(_, spanish, dog, _, _), Street),
    lives(house(green, _, _, coffee, _), Street),
    lives(house(_, ukrainian, _, tea, _), Street),
    lives(house(_, _, snails, _, chess), Street),
    lives(house(yellow, _, _, _, tennis), Street),
    lives(house(_, _, _, juice, golf), Street),
    lives(house(_, japanese, _, _, rugby), Street),
    left_of(house(ivory, _, _, _, _), house(green, _, _, _, _), Street),
    beside(house(_, _, _, _, darts), house(_, _, fox, _, _), Street),
    beside(house(_, _, _, _, tennis), house(_, _, horse, _, _), Street),
    beside(house(_, norwegian, _, _, _), house(blue, _, _, _, _), Street),
    lives(house(_, Owner, zebra, _, _), Street).

lives(House, [House|_]).
lives(House, [_|Street]) :- lives(House, Street).

left_of(Left, Right, [Left, Right|_]).
left_of(Left, Right, [_|Street]) :- left_of(Left, Right, Street).

beside(A, B, Street) :- left_of(A, B, Street).
beside(A, B, Street) :- left_of(B, A, Street).
