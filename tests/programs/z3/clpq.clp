:- use_module(library(clpq)).

mortgage(Principal, Months, Rate, Balance, Payment) :- {Months = 1, Balance + Payment = Principal * (1 + Rate)}.
mortgage(Principal, Months, Rate, Balance, Payment) :-
    {Months > 1, Left = Principal * (1 + Rate) - Payment, Later = Months - 1}, mortgage(Left, Later, Rate, Balance, Payment).

?- {X = Y / 2, Y = 3}.
%= X = 3r2, Y = 3
?- {2 * X = 1}, Y is X + 1.
%= X = 1r2, Y = 3r2
?- {X + Y = 4, X - Y = 2}, integer(X), X == 3.
%= X = 3, Y = 1
?- {X > 0, X < 1}.
%= X:real, X > 0, X < 1
?- {X = pow(2, 3), Y = exp(X, 2)}.
%= X = 8, Y = 64
?- once(mortgage(100, 3, 1r10, 0, Payment)).
%= Payment = 13310r331
?- {_ = 1 / _Y}, _Y = 0.
%= false
?- {_X >= 2}, entailed(_X > 1), \+ entailed(_X > 2), entailed({_X >= 2}).
%= true
?- {_X > 1, _X =< 7r2}, inf(_X, Low), sup(2 * _X, High).
%= Low = 1, High = 7
?- {_X > 1}, sup(_X, _).
%= false
?- {X >= 0, Y >= 0, 2 * X + Y =< 3, X + 3 * Y =< 4}, maximize(3 * X + 2 * Y).
%= X = 1, Y = 1
?- {_X > 1}, minimize(_X).
%= false
?- {_X > 1}, maximize(_X).
%= false
?- {_X >= _Y + _Z, _Y > 1, _Z > 1}, bb_inf([_Y, _Z], _X, Least, Vertex).
%= Least = 4, Vertex = [2,2]
?- {2 * _X >= 3}, bb_inf([_X], _X, Least), inf(_X, Relaxed, [_X], Vertex).
%= Least = 2, Relaxed = 3r2, Vertex = [3r2]
?- {_X = _Y + 1, _Y >= 2}, dump([_X], [x], Constraints).
%= Constraints = [x>=3]
?- forall X:real :: {X > 0} => {X / 2 < X}.
%= true
?- forall X:real :: exists Y :: {2 * Y = X}.
%= true
?- forall X:real :: {X > 0} => {X >= 1}.
%= false
?- {_X > 0}, \+ {_X < 1}.
%= false
?- {N:int, 2 * N = 1}.
%= false
