:- use_module(library(clpfd)).
:- table safe/1, numbers/1, half/1, anything/1, two/1, between_whole/1, chained/1.

bad(0).
safe(X) :- \+ bad(X).

numbers(X) :- {X:int, X >= 0, X =< 2}.
numbers(X) :- {X:real, X >= 0, X =< 2}.
half(X) :- {X:int, X >= 0, X =< 1}.
half(1r2).
anything(X) :- {X:int}.
anything(X) :- dif(X, 1).

two(X) :- {X = 2}.
between_whole(X) :- {X > 0, X < 1}.

chained(1).
chained(X) :- X in 1..3, Y in 1..3, dif(X, Y), chained(Y).

% A test can tell a constrained argument from a free one.
?- forall X:int :: {X > 3} => safe(X).
%= unknown
?- forall _X:int :: safe(4).
%= true

% An answer about integers covers no other.
?- once((numbers(X), X = 1r2)).
%= X = 1r2
?- half(X), X = 1r2.
%= X = 1r2
?- anything(X), X = a.
%= X = a

% A call keeps its sorts.
?- between_whole(_X).
%= false
?- {_X:real}, between_whole(_X).
%= true
?- forall X:real :: {2 * X = 1} => between_whole(X).
%= true

?- ({N > 0} => two(X)), N = 0, X = 5.
%= N = 0, X = 5
?- chained(2).
%= true

% A side condition asks what the constraints imply, so a call with stronger ones needs its own table.
:- theory ratios.
ratios{over(X, X) ==> 1} :- {X \= 0}.

:- table cancels/1, is_one/1, cancels_in_head/2.
cancels(X) :- ratios{over(X, X) = 1}.
is_one(1).
cancels_in_head(X, ratios{over(X, X)}).

?- {X >= 0}, cancels(X).
%= false
?- {X > 0}, cancels(X).
%= X > 0
?- forall X:int :: {X > 0} => cancels(X).
%= unknown
?- ( {X >= 0}, is_one(ratios{over(X, X)}) ; {X > 0}, is_one(ratios{over(X, X)}) ).
%= X > 0
?- ( {X >= 0}, cancels_in_head(X, 1) ; {X > 0}, cancels_in_head(X, 1) ).
%= X > 0

% So may a rule that is assumed, or added after the predicate's first tables.
:- table reported/1.
:- dynamic observed/1.
observed(-1).
reported(X) :- observed(X).

?- (forall Z :: (observed(Z) :- entailed({Z > 0}))) => ( {X >= 0}, reported(X) ; {X > 0}, reported(X) ).
%= X > 0
?- ( {X >= 10} ; {X >= 11} ), reported(X).
%= false
?- assertz((observed(_Z) :- entailed({_Z > 0}))), ( {X >= 0} ; {X > 0} ), reported(X).
%= X > 0

% A theory's assumption may need a value for a variable, or for a symbol, that is no part of the call.
:- table assumed_equal/0, assumed_apart/0, assumed_one/0.
assumed_equal :- ratios{a = b}.
assumed_apart :- ratios{a \= b}.
assumed_one :- ratios{a = 1} ; true.

?- ratios{a = b} => assumed_equal.
%= true
?- ratios{a = c} => assumed_equal.
%= false
?- (ratios{a = Z} => assumed_equal), Z = c.
%= unknown
?- (ratios{a = Z} => assumed_apart), Z = b.
%= unknown
?- forall X:int :: ratios{a = X} => assumed_one.
%= unknown
?- forall X:int :: {X > 0, X < 3} => (ratios{a = X} => assumed_one).
%= unknown

% Inside a side condition, a theory's goal sees a graph that is still growing.
:- theory wrapping.
:- table unwraps/1.
wrapping{box(X) ==> X} :- unwraps(X).
unwraps(a).
unwraps(b) :- wrapping{box(a) = a}.
unwraps(c) :- wrapping{box(b) = b}.

?- unwraps(c).
%= unknown
?- unwraps(b).
%= true

% A table that is already complete is no freer of what the branch assumes than a new one.
:- func opaque(int) = int.
:- table not_settled/0, through/0.
not_settled :- \+ entailed({opaque(0) = 2}).
through :- not_settled.

?- not_settled, through.
%= true
?- {opaque(0) = 2}, not_settled.
%= unknown
?- {opaque(0) = 2}, through.
%= unknown

% What one query could not decide, the next may.
:- func total(int) = int.
total(N) := (N =< 0 -> 0 ; N + total(N - 1)).
:- table totals_55/1.
totals_55(X) :- {total(X) = 55, X < 20}.

?- funrec([strategy(unfold), depth(2)], totals_55(X)).
%= unknown
?- totals_55(X).
%= X = 10
