?- {X:bv(8) = 12, A = X /\ 10, B = X \/ 3, C = X xor 5, D = \X, E = X << 5, F = X >> 2}.
%= X = 12, A = 8, B = 15, C = 9, D = 243, E = 128, F = 3
?- forall X:bv(16) :: {X /\ (X - 1) =< X}.
%= true
?- {X:bv(8) >> 7 = 1, X /\ 127 = 0}.
%= X = 128
?- {xor(A, B), A}.
%= A = true, B = false
?- {_C = xor(_A, _B)}, {_A, _B, _C}.
%= false
?- catch({_X:int /\ 1 = 1}, error(sort_error(_), _), true).
%= true

% A stated sort holds for the rest of the body, even once the variable is a number.
is_last_byte(X) :- {X:bv(8), X + 1 = 0}.
next_byte(X, Y) :- {X:bv(8)}, ( {Y = X + 1} ; \+ {X + 1 > X}, Y = wrapped ).
either_kind(X, Y) :- ( {X:bv(8)}, {Y = X + 1} ; {Y = X + 1} ).

?- is_last_byte(255).
%= true
?- next_byte(255, Y).
%= Y = 0
%= Y = wrapped
?- either_kind(255, Y).
%= Y = 0
%= Y = 256
?- {Y = call(lambda(X:bv(8), X + 1), 255)}.
%= Y = 0
