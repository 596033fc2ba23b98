% Plain Spacer does not end on this, and Z3 4.8 has no guidance for it.
halfway(X) :- {X:real = 0}.
halfway(X) :- halfway(Y), {X = (Y + 1) / 2}.
?- horn((halfway(_X), {_X > 1}), unreachable(_)).
%= true
