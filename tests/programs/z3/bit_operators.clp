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
