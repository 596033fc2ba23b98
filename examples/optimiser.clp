% An expression optimiser. Z3 proves each proposed rewrite over 16-bit words, and the e-graph applies those that hold.
:- theory(machine, [cost((*)/2, 4), cost(div/2, 20), cost(mod/2, 20)]).

proposed(X + Y, Y + X).
proposed(X * Y, Y * X).
proposed(X + 0, X).
proposed(X * 1, X).
proposed(X - X, 0).
proposed((X + Y) - Y, X).
proposed(X * 8, bvshl(X, 3)).
proposed(X div 4, bvlshr(X, 2)).
proposed(X mod 16, bvand(X, 15)).
proposed(X * Y + X * Z, X * (Y + Z)).
proposed((X * 2) div 2, X).
proposed(X div X, 1).

% No words make the two sides differ.
is_sound(Left, Right) :- \+ {Left:bv(16) \= Right}.

% A rewrite for each proposal that is sound.
:- forall(( proposed(Left, Right), is_sound(Left, Right) ), assertz(machine{Left ==> Right})).

?- proposed(Left, Right), \+ is_sound(Left, Right).
%= Left = Right*2 div 2
%= Left = _A div _A, Right = 1
?- simplify(machine{(a * b + a * c) + (d - d)}, Best).
%= Best = a*(b+c)
?- simplify(machine{((8 * i + base) - base) mod 16}, Best).
%= Best = bvand(bvshl(i,3),15)
?- simplify(machine{(x * 2) div 2}, Best).
%= Best = x*2 div 2
?- explain(machine{(0 + n) div 4 = bvlshr(n, 2)}, Steps).
%= Steps = [(0+n) div 4,bvlshr(0+n,2),bvlshr(n+0,2),bvlshr(n,2)]
