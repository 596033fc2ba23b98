% Several answers together may cover one over a few integers. Reals are not tried value by value.
:- table halves/1, below/1.

halves(X) :- {X >= 0, X =< 4}.
halves(X) :- {X >= 5, X =< 9}.
halves(X) :- {X >= 3, X =< 6}.
halves(X) :- {X >= 8, X =< 10}.
below(X) :- {X:real >= 0, X =< 1}.
below(X) :- {X:real >= 1, X =< 2}.
below(X) :- {X:real > 0, X < 2}.

?- aggregate_all(count, halves(_), N), once((halves(X), X = 10)).
%= N = 3, X = 10
?- aggregate_all(count, below(_), N).
%= N = 3
