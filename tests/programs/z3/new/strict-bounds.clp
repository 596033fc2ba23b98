% Z3 4.8 leaves these unknown.
?- {X:real > 0}, minimize(X).
%= error
?- {X:real > 0, X < 5}, bounds([min(X), max(X), max(_Y)], B), X = 1.
%= X = 1, B = [0,5,sup]

% Plain Spacer does not end on this.
halfway(X) :- {X:real = 0}.
halfway(X) :- halfway(Y), {X = (Y + 1) / 2}.
?- horn((halfway(_X), {_X > 1}), unreachable(_)).
%= true
