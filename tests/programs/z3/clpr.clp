:- use_module(library(clpr)).

mortgage(Principal, Months, Rate, Balance, Payment) :- {Months = 1, Balance + Payment = Principal * (1 + Rate)}.
mortgage(Principal, Months, Rate, Balance, Payment) :-
    {Months > 1, Left = Principal * (1 + Rate) - Payment, Later = Months - 1}, mortgage(Left, Later, Rate, Balance, Payment).
next(X, Y) :- {Y = X + 1}.

?- {X = Y / 2, Y = 3}.
%= X = 1.5, Y = 3.0
?- next(1, Y), float(Y).
%= Y = 2.0
?- {3 * X = 1}, {Y = 3 * X}, {3 * X = 1}.
%= X = 0.3333333333333333, Y = 1.0
?- {X = 0.1 + 0.2}.
%= X = 0.3
?- once(mortgage(1000, 24, 0.01, 0, _Payment)), Cents is round(100 * _Payment).
%= Cents = 4707
?- once(mortgage(1000, 24, 0.01, _Balance, 40)), Cents is round(100 * _Balance).
%= Cents = 19080
?- {X * X = 4, X > 0}.
%= X = 2.0
?- {7 * X >= 1}, inf(X, Low), minimize(X).
%= X = 0.14285714285714285, Low = 0.14285714285714285
?- {1000000007 * 998244353 * X >= 1234567891234}, minimize(X).
%= X = 1.2367391599880404e-6
?- {_X >= 1.5}, bb_inf([_X], _X, Least, Vertex, 0.001).
%= Least = 2.0, Vertex = [2]
?- forall X:real :: {X > 0.1} => {3 * X > 0.3}.
%= true
