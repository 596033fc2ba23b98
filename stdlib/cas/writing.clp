% Writes a polynomial as a term: plainly for further work, or in the form that a reader expects.

% With only +, -, * and ^ above the bases. Within one degree, terms are written with the first names first.
cas_write(P, Term) :- cas_ordered(P, Ordered), cas_map(cas_plain_summand, Ordered, Summands), cas_sum(Summands, Term).

cas_ordered(P, Ordered) :- cas_map(cas_keyed, P, Keyed), keysort(Keyed, Sorted), pairs_values(Sorted, Ordered).

cas_keyed(m(Degree, Powers)-C, (Rank-Key)-(Ascending-C)) :-
    Rank is -Degree, reverse(Powers, Ascending), cas_raised(Ascending, -1, Key).

cas_plain_summand(Powers-C, summand(C, Factors, [])) :- cas_map(cas_plain_factor, Powers, Factors).

cas_plain_factor(Base-N, Factor) :- ( N =:= 1 -> Factor = Base ; Factor = Base ^ N ).

% A summand has a coefficient, factors and divisors.
cas_sum([], 0).
cas_sum([summand(C, Above, Below)|Summands], Sum) :-
    cas_summand(C, Above, Below, First), cas_fold(cas_plus, Summands, First, Sum).

cas_plus(summand(C, Above, Below), Left, Sum) :-
    Size is abs(C), cas_summand(Size, Above, Below, Right), ( C < 0 -> Sum = Left - Right ; Sum = Left + Right ).

cas_summand(C, Above, Below, Term) :-
    (   Below = [_|_], \+ integer(C)
    ->  Top is numerator(C), Bottom is denominator(C), cas_summand(Top, Above, [Bottom|Below], Term)
    ;   C =:= -1, Above = [_|_] -> cas_fold(cas_by, Above, 1, Product), cas_over(-Product, Below, Term)
    ;   cas_fold(cas_by, Above, C, Product), cas_over(Product, Below, Term)
    ).

cas_over(Top, Below, Term) :- ( Below == [] -> Term = Top ; cas_fold(cas_by, Below, 1, Bottom), Term = Top / Bottom ).

cas_by(Factor, Left, Product) :- ( Left == 1 -> Product = Factor ; Product = Left * Factor ).

% With /, sqrt and tan, and with one exp to a term.
cas_show(P, Term) :- cas_ordered(P, Ordered), cas_map(cas_shown_summand, Ordered, Summands), cas_sum(Summands, Term).

% The same for Top times some powers.
cas_show(Top, Powers, Term) :-
    cas_primitive(Top, C, Primitive), cas_show(Primitive, Sum), reverse(Powers, Ascending),
    cas_shown_summand(Ascending-C, summand(C, Above, Below)), append(Above, [Sum], All),
    ( Sum == 1 -> cas_sum([summand(C, Above, Below)], Term) ; cas_sum([summand(C, All, Below)], Term) ).

cas_shown_summand(Powers-C, summand(C, Above, Below)) :-
    cas_joined(Powers, Joined), cas_partition(cas_is_below, Joined, Negative, Positive), cas_raised(Negative, -1, Divisors),
    cas_map(cas_shown_factor, Positive, Above), cas_map(cas_shown_factor, Divisors, Below).

cas_joined([], []).
cas_joined([Base-N|Powers], Joined) :-
    (   \+ compound(Base) -> Joined = [Base-N|Rest], Others = Powers
    ;   Base = exp(A), select(Other-K, Powers, Left), nonvar(Other), Other = exp(B)
    ->  Joined = Rest, Others = [exp(N * A + K * B)-1|Left]
    ;   Base = exp(A) -> Joined = [exp(N * A)-1|Rest], Others = Powers
    ;   cas_tangent(Base, Sine, Tangent), N < 0, integer(N), K is -N, cas_exponent(Sine, Powers, K, Left)
    ->  Joined = [Tangent-K|Rest], Others = Left
    ;   Joined = [Base-N|Rest], Others = Powers
    ),
    cas_joined(Others, Rest).

cas_tangent(cos(A), sin(A), tan(A)).
cas_tangent(cosh(A), sinh(A), tanh(A)).

cas_shown_factor(Base-N, Factor) :-
    cas_shown_base(Base, Shown), ( N == 1r2 -> Factor = sqrt(Shown) ; cas_plain_factor(Shown-N, Factor) ).

cas_shown_base(Base, Shown) :-
    (   \+ compound(Base) -> Shown = Base
    ;   cas_is_bracket(Base) -> cas_shown_term(Base, Shown)
    ;   cas_is_sealed(Base) -> cas_replaced(cas_released, Base, Shown)
    ;   cas_mapargs(cas_shown_term, Base, Shown)
    ).

cas_released('$held'(Term), Free) :- cas_replaced(cas_released, Term, Free).

cas_shown_term(Term, Shown) :- cas_read(Term, P), cas_forms(P, Forms), cas_shortest(Forms, Shown).

% Term by term, and over one denominator if something divides.
cas_forms(P, [Spread|Forms]) :-
    cas_show(P, Spread),
    (   P = [_, _|_], cas_has_power(P, Base, N), N < 0, \+ subsumes_term(exp(_), Base)
    ->  cas_fraction(P, Top, Powers), ( Top == [] -> Forms = [0] ; cas_show(Top, Powers, Joined), Forms = [Joined] )
    ;   Forms = []
    ).

cas_shortest(Terms, Shortest) :-
    ( Terms = [Only] -> Shortest = Only ; map_list_to_pairs('$library':cas_size, Terms, Sized), keysort(Sized, [_-Shortest|_]) ).

cas_size(Term, Size) :- findall(-, sub_term(_, Term), Parts), length(Parts, Size).

% Replaces the outermost parts of a term that a rule applies to.
cas_replaced(Rule, Term, New) :-
    (   nonvar(Term), call('$library':Rule, Term, Image) -> New = Image
    ;   compound(Term) -> cas_mapargs(cas_replaced(Rule), Term, New)
    ;   New = Term
    ).

% The same for a list of Old-New.
cas_put(Pairs, Term, New) :- cas_replaced(cas_listed(Pairs), Term, New).

cas_listed(Pairs, Key, Value) :- member(Own-Value, Pairs), Own == Key, !.

cas_read_with(Pairs, P, New) :- cas_write(P, Term), cas_put(Pairs, Term, Other), cas_read(Other, New).
