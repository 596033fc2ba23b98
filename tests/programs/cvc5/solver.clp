% Text and names that would be commands if they reached the pipe as they are.
:- type 'odd) (exit' ---> 'no|ne' ; 'so"me'(int).
:- func 'f) (exit'(int) = int.

?- {'str.++'(S, "|;") = 'str.++'("\") (exit)\n\\u{41} né", _T), 'str.len'(_T) = 2}, once(model(S)).
%= S = "\") (exit)\n\\u{41} né"
?- {X:'odd) (exit', X \= 'no|ne', X = 'so"me'(N), N + M = 5, N - M = 1}.
%= X = 'so"me'(3), N = 3, M = 2
?- {'f) (exit'(_X) > 'f) (exit'(_Y), _X >= _Y, _Y >= _X}.
%= false

% The choice holds for one goal.
?- funrec([solver(z3)], ({_X < _Y, _Y < 5}, project([_X], _F))), {X + Y = 10, X - Y = 2}.
%= X = 6, Y = 4
?- {X > 0, Y > 0}, funrec([solver(cvc5)], {3 * X + 5 * Y = 8}).
%= X = 1, Y = 1
