% Finite domains at their edges: no bounds, large numbers, and what is left over.
:- use_module(library(clpfd)).

factorial(0, 1).
factorial(N, F) :- N #> 0, M #= N - 1, F #= N * G, factorial(M, G).

?- once(factorial(40, F)).
%= F = 815915283247897734345611269596115894272000000000
?- once(factorial(N, 120)).
%= N = 5
?- X #= 2 ^ 100 + Y, Y = 1.
%= X = 1267650600228229401496703205377, Y = 1
?- X * 3 #= 3 * 2 ^ 70 + 3.
%= X = 1180591620717411303425
?- X #> 2 ^ 80, X = 5.
%= false
?- X in 0..1180591620717411303424, X #> 1180591620717411303423, X = 1180591620717411303424.
%= X = 1180591620717411303424
?- X #= 1152921504606846976 * Y, Y in 7..8, label([Y]).
%= X = 8070450532247928832, Y = 7
%= X = 9223372036854775808, Y = 8
?- X #> 3.
%= X in 4..sup
?- X #\= 3, fd_dom(X, D), fd_size(X, S), fd_inf(X, I).
%= D = inf..2\/4..sup, S = sup, I = inf, X in inf..2\/4..sup
?- X + Y #= 10, X in 0..3.
%= X in 0..3, Y in 7..10, X + Y #= 10
?- 2 * _X #= 2 * _Y + 1.
%= false
?- X * X #= 49, X #> 0.
%= X = 7
?- B #<==> (1 // 0 #= 1).
%= B = 0
?- X #> 0, label([X]).
%= error
?- X in a..3.
%= error
?- X in 1..3, X = a.
%= false
?- X in 1..2, dif(X, 1), dif(X, 2).
%= false
?- [X, Y] ins 1..3, dif(X, Y), X = 2, labeling([down], [Y]).
%= X = 2, Y = 3
%= X = 2, Y = 1
?- findall(_X, _X in 1..2, [Y]), Y #> 1.
%= Y = 2
?- X in 1..5, copy_term(X, Y), Y = 9.
%= false
?- X in 1..4, labeling([max(X mod 3), down], [X]).
%= X = 2
%= X = 4
%= X = 1
%= X = 3
?- transpose([[1, 2], [3, 4]], T), sum([A, B], #=, 2), [A, B] ins 1..9.
%= T = [[1,3],[2,4]], A = 1, B = 1

orders(0, 1).
orders(N, Ways) :- N #> 0, M #= N - 1, Ways #= N * Fewer, Ways #> 0, orders(M, Fewer).

weight(Position, Weight) :- Weight is 10 ^ 27 + 7 ^ (40 + Position) mod 10 ^ 27.

?- orders(N, 2432902008176640000).
%= N = 20
?- orders(N, 15511210043330985984000000).
%= N = 25
?- numlist(1, 16, _L), maplist(weight, _L, _Ws), _Ws = [_, _A, _, _, _B, _C|_], last(_Ws, _D), _Total is _A + _B + _C + _D,
   same_length(_L, Bits), Bits ins 0..1, scalar_product(_Ws, Bits, #=, _Total), label(Bits).
%= Bits = [0,1,0,0,1,1,0,0,0,0,0,0,0,0,0,1]
?- X #> 2 ^ 70, X #< 2 ^ 70 + 9, X #\= 2 ^ 70 + 1.
%= X in 1180591620717411303426..1180591620717411303432
?- X in 1 \/ 1180591620717411303424..1180591620717411303425, label([X]).
%= X = 1
%= X = 1180591620717411303424
%= X = 1180591620717411303425
?- X * X #= 10 ^ 40, X #< 0, Y ^ 3 #= 10 ^ 30, Y #> 0, 2 ^ N #= 2 ^ 100.
%= X = -100000000000000000000, Y = 10000000000, N = 100
?- _N in 70..71, _X #= 1 << _N, fd_inf(_X, Min).
%= Min = 1180591620717411303424
?- tuples_in([[X, Y]], [[1, 1180591620717411303424], [2, 3]]), Y #> 5.
%= X = 1, Y = 1180591620717411303424
