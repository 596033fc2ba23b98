% Waiting goals beside `smt`, and in its scopes.

?- freeze(X, Y is X * 2), {X > 1, X < 3}.
%= X = 2, Y = 4
?- freeze(_X, fail), {_X > 1, _X < 3}.
%= false
?- freeze(X, {Y > X}), X = 3, {Y < 5}.
%= X = 3, Y = 4
?- {N > 0} => freeze(X, {N > 1}).
%= unknown
?- {N > 0} => (freeze(X, {N > 1}), X = go).
%= X = go, (N =< 0 ; N > 1)
?- freeze(X, {N > 1}), ({N > 5} => X = go).
%= unknown
?- freeze(X, atom(X)), ({_N > 5} => X = go).
%= X = go
?- forall S:int :: freeze(X, {X > S}).
%= unknown
?- forall S:int :: exists X :: (freeze(X, {X + 1 > S}), X = S).
%= true
?- forall _S:int :: freeze(X, true).
%= freeze(X, true)
