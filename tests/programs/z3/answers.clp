% How constraints are shown, copied and left undecided.
:- func f(int) = int.
:- type colour ---> red ; green ; blue.
:- type pair(A, B) ---> pair(A, B).

hard :- funrec([timeout(0.05)], {_X > 0, _Y > 0, _Z > 0, _X^3 + _Y^3 = _Z^3}).

?- {X > _Y, _Y > 3}.
%= X >= 5
?- {X = 2 * _Y}.
%= X mod 2 = 0
?- {Y = X + 1, X > 0}.
%= X = Y - 1, Y > 1
?- {X + Y = 10}.
%= X + Y = 10
?- {X = Y}.
%= Y = X
?- {X:real, X > _Y, _Y > 1r2}.
%= X:real, X > 1r2
?- {X:real, X * X = 2, X > 0}.
%= X:real, X*X = 2, X > 0
?- {X > 0, X > 1, Y > X, Y > 0}.
%= X > 1, X < Y
?- {X < 0 ; X > 9}, {X > 5}.
%= X > 9
?- {X:bv(8)}, {B:bool}.
%= X:bv(8), B:bool
?- {C \= red, C \= blue}.
%= C = green
?- setof(_C, ({_C:colour}, model(_C)), Colours).
%= Colours = [blue,green,red]
?- {P = pair(1, B), B}.
%= P = pair(1,true), B = true
?- {L = [X|T], X > 0}.
%= L = [X|T], T:list(int), X > 0
?- {f(X) > 3}.
%= f(X) > 3
?- X = smt{Y + 1}.
%= X = smt{Y+1}
?- {X >= 0, X =< 1, Y >= 0, Y =< 1, X \= Y}, model(X-Y).
%= X = 0, Y = 1
%= X = 1, Y = 0
?- {_X:real, _X * _X = 2}, findall(x, model(_X), L).
%= L = [x,x]

% A number keeps its sort.
?- {X:bv(8) = 200}, {Y = X + 100}.
%= X = 200, Y = 44
?- {X:real}, X = 1, {Y = X / 2}.
%= X = 1, Y = 1r2
?- {L:list(bv(4)) = [15]}, L = [X], {Y = X + 1}.
%= L = [15], X = 15, Y = 0
?- {X:bv(8)}, X = 256.
%= false
?- {X:bv(8) = 256}.
%= error
?- {X:real = 3}, X == 3, Y is X + 1, integer(X).
%= X = 3, Y = 4
?- E = X + 1, {E * 2 = 8}.
%= E = 3+1, X = 3
?- {X > 0}, X = 1.5.
%= false

% Division is SMT-LIB's.
?- {A = -7 div 2, B = -7 mod 2, C = 7 div -2, D = 7 mod -2, E = 7 / 2, F = 2 ^ 70, G = max(abs(-3), 2)}.
%= A = -4, B = 1, C = -3, D = 1, E = 7r2, F = 1180591620717411303424, G = 3
?- {_X div 0 = 1, _X div 0 = 2}.
%= false
?- {1 div 0 = 5}, {1 div 0 = 6}.
%= false
?- {1 div 0 = 5}.
%= true

% Copies
?- {X > 1}, copy_term(X, Y, Goals).
%= Goals = [smt{Y>1}], X > 1
?- {_X > _Y, _Y > 1}, copy_term(_X, Z), {Z < 4}.
%= Z = 3
?- findall(_X-_Y, {_X:real, 2 * _X = _Y, _Y > 0}, [A-1]).
%= A = 1r2
?- catch(({_X > 1}, throw(e(_X))), e(Y), true), {Y < 3}.
%= Y = 2
?- {X > 1}, assertz(stored(X)).
%= error
?- {X > 1, X < 3}, assertz(stored(X)), stored(Y), format("~w", [X]).
%= X = 2, Y = 2

% Unknown is never taken for true or false.
?- hard.
%= unknown
?- \+ hard.
%= unknown
?- ( hard -> X = yes ; X = no ).
%= unknown
?- ( hard, ! ; true ).
%= unknown
?- findall(x, hard, L).
%= unknown
?- catch(hard, _, true).
%= unknown
?- ( hard ; X = other ).
%= X = other
%= unknown
?- hard, fail.
%= false
?- with_output_to(string(S), write(smt{nonsense + 1})).
%= S = "smt{nonsense+1}"
