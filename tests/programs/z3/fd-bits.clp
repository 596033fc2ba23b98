:- use_module(library(clpfd)).

?- X in 0..15, X /\ 6 #= 4, {X > 12}.
%= X = 13
?- X in -8..7, X xor -3 #= Y, {Y = 4}.
%= X = -7, Y = 4
?- X in 0..100, X >> 3 #= 5, {X mod 8 = 1}.
%= X = 41
?- forall X:int :: X \/ 1 #>= X.
%= true
?- forall X:int :: \ X + X #= -1.
%= true
?- [X, Y] ins 0..3, X xor Y #= 3, {X > Y}.
%= (X = 2, Y = 1 ; X = 3, Y = 0), X in 0..3, Y in 0..3, X xor Y #= 3
?- [X, Y] ins 0..3, X xor Y #= 3, {X > Y}, label([X, Y]).
%= X = 2, Y = 1
%= X = 3, Y = 0
?- forall X:int :: X #> 0 => popcount(X) #> 0.
%= unknown
?- X xor Y #= 3, X #> 0, {X > Y}.
%= unknown
