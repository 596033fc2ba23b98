% Raises 1 + x + y + z to a power, on polynomials whose coefficients are polynomials in later variables.
rounds(40).
run(Value) :-
    add(poly(x, [0-1, 1-1]), poly(y, [1-1]), A), add(A, poly(z, [1-1]), B),
    power(14, B, Power), at_one(Power, Value).

add(poly(V, As), poly(V, Bs), poly(V, Cs)) :- !, add_terms(As, Bs, Cs).
add(poly(V, As), poly(W, Bs), poly(V, Cs)) :- V @< W, !, add_constant(As, poly(W, Bs), Cs).
add(P, poly(V, Bs), poly(V, Cs)) :- !, add_constant(Bs, P, Cs).
add(poly(V, As), N, poly(V, Cs)) :- !, add_constant(As, N, Cs).
add(M, N, Sum) :- Sum is M + N.

add_constant([0-C|Terms], P, [0-Sum|Terms]) :- !, add(C, P, Sum).
add_constant(Terms, P, [0-P|Terms]).

add_terms([], Terms, Terms) :- !.
add_terms(Terms, [], Terms) :- !.
add_terms([E-A|As], [E-B|Bs], [E-C|Cs]) :- !, add(A, B, C), add_terms(As, Bs, Cs).
add_terms([E-A|As], [F-B|Bs], [E-A|Cs]) :- E < F, !, add_terms(As, [F-B|Bs], Cs).
add_terms(As, [Term|Bs], [Term|Cs]) :- add_terms(As, Bs, Cs).

times(poly(V, As), poly(V, Bs), poly(V, Cs)) :- !, times_terms(As, Bs, Cs).
times(poly(V, As), poly(W, Bs), poly(V, Cs)) :- V @< W, !, scale(As, 0, poly(W, Bs), Cs).
times(P, poly(V, Bs), poly(V, Cs)) :- !, scale(Bs, 0, P, Cs).
times(poly(V, As), N, poly(V, Cs)) :- !, scale(As, 0, N, Cs).
times(M, N, Product) :- Product is M * N.

times_terms([], _, []).
times_terms([E-A|As], Bs, Cs) :- scale(Bs, E, A, First), times_terms(As, Bs, Rest), add_terms(First, Rest, Cs).

scale([], _, _, []).
scale([E-A|As], Shift, P, [F-C|Cs]) :- F is E + Shift, times(A, P, C), scale(As, Shift, P, Cs).

power(0, _, 1) :- !.
power(N, P, Power) :- N mod 2 =:= 0, !, Half is N // 2, power(Half, P, Root), times(Root, Root, Power).
power(N, P, Power) :- M is N - 1, power(M, P, Lower), times(P, Lower, Power).

at_one(poly(_, Terms), Value) :- !, total(Terms, 0, Value).
at_one(N, N).

total([], Sum, Sum).
total([_-P|Terms], Known, Sum) :- at_one(P, Value), Next is Known + Value, total(Terms, Next, Sum).
