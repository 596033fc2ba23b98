% Identities between bases, which reading leaves alone because using them can make a term longer.

% Whether P is zero wherever it has a value. Failure proves nothing.
cas_vanishes(P) :-
    (   P == [] -> true
    ;   cas_is_free(P) -> fail
    ;   cas_cleared(P, Top, _),
        (   Top == [] -> true
        ;   cas_opened(Top, Opened), cas_cleared(Opened, Whole, _), cas_as_exponentials(P, Whole, Flat),
            cas_cleared(Flat, Last, _), cas_on_circle(cos, Last, [])
        )
    ).

% Whether P is a true polynomial in names and unknown functions of such, between which no identity holds.
cas_is_free(P) :- \+ ( cas_has_power(P, Base, N), \+ ( integer(N), N > 0, cas_is_free_base(Base) ) ).

cas_is_free_base(Base) :-
    (   ( var(Base) ; cas_is_name(Base) ; string(Base) ; Base == [] ) -> true
    ;   cas_is_unknown_function(Base), \+ ( arg(_, Base, Arg), \+ ( cas_read(Arg, P), cas_is_free(P) ) )
    ).

% A function that has a usual meaning, but none here, is neither known nor free to be anything.
cas_is_unknown_function(Term) :-
    compound(Term), \+ cas_is_known(Term), functor(Term, Name, Arity),
    \+ memberchk(Name, [ln, log10, cbrt, arcsin, arccos, arctan, asec, acsc, acot, sech, csch, coth, gamma]),
    length(Ones, Arity), cas_map(=(1), Ones), Probe =.. [Name|Ones],
    catch(( _ is Probe, fail ), error(Kind, _), Kind = type_error(evaluable, _)).

cas_is_known(Term) :-
    once(( cas_is_operation(Term) ; Term = _ / _ ; Term = _ ^ _
         ; cas_alias(Term, _) ; cas_slope(Term, _) ; cas_is_sealed(Term) )).

% The shortest of several terms with P's value.
cas_simplest(P, Term) :-
    (   cas_is_free(P) -> cas_show(P, Term)
    ;   cas_vanishes(P) -> Term = 0
    ;   cas_forms(P, Forms),
        (   \+ ( sub_term(Part, P), cas_is_general_power(Part) ), cas_opened(P, Opened)
        ->  cas_convlist(cas_circle_form(Opened), [cos, sin], Others), cas_exclude(==(P), Others, New), sort(New, Distinct),
            cas_map(cas_forms, Distinct, More), append([Forms|More], All)
        ;   All = Forms
        ),
        cas_shortest(All, Term)
    ).

cas_is_general_power(Term) :- nonvar(Term), Term = _ ^ Exponent, \+ number(Exponent).

cas_circle_form(P, Name, Form) :-
    cas_common(P, Common), cas_include(cas_is_below, Common, Below), cas_raised(Below, -1, Divisors),
    cas_map(cas_monomial, [Divisors, Below], [Up, Down]),
    cas_times(P, [Up-1], Top), cas_on_circle(Name, Top, Reduced), cas_times(Reduced, [Down-1], Form).

% Removes the squares of cos, or of sin, by sin ^ 2 + cos ^ 2 = 1.
cas_on_circle(Name, P, Reduced) :- cas_map(cas_term_on_circle(Name), P, Ps), cas_total(Ps, Reduced).

cas_term_on_circle(Name, m(Degree, Powers)-C, P) :-
    (   member(Base-N, Powers), integer(N), N >= 2, compound(Base), functor(Base, Name, 1), cas_partner(Base, Partner)
    ->  Half is N // 2, Less is -2 * Half, cas_shifted([m(Degree, Powers)-C], Base, Less, Rest),
        cas_read((1 - Partner ^ 2) ^ Half, Factor), cas_times(Rest, Factor, Product), cas_on_circle(Name, Product, P)
    ;   P = [m(Degree, Powers)-C]
    ).

cas_partner(sin(A), cos(A)).
cas_partner(cos(A), sin(A)).

% Writes logarithms of products as sums, hyperbolic functions with exp, and sines and cosines with the fewest angles.
cas_opened(P, Opened) :-
    cas_write(P, Term), cas_angle_parts(Term, Parts, []), cas_open(Parts, Term, Open), cas_read(Open, Opened).

cas_angle_parts(Term, Parts, Tail) :-
    (   compound(Term), \+ cas_is_sealed(Term)
    ->  ( cas_partner(Term, _) -> arg(1, Term, Angle), cas_read(Angle, P), append(P, Rest, Parts) ; Parts = Rest ),
        Term =.. [_|Args], cas_fold(cas_angle_parts, Args, Rest, Tail)
    ;   Parts = Tail
    ).

cas_open(Parts, Term, Open) :-
    (   ( \+ compound(Term) ; cas_is_sealed(Term) ) -> Open = Term
    ;   ( cas_is_operation(Term) ; Term = _ ^ N, integer(N) ) -> cas_mapargs(cas_open(Parts), Term, Open)
    ;   cas_mapargs(cas_open_argument(Parts), Term, Inner), ( cas_opening(Inner, Parts, Found) -> Open = Found ; Open = Inner )
    ).

cas_open_argument(Parts, Term, Normal) :-
    cas_open(Parts, Term, Open), cas_read(Open, P), cas_on_circle(cos, P, Reduced), cas_write(Reduced, Normal).

cas_opening(sinh(A), _, (exp(A) - exp(-A)) / 2).
cas_opening(cosh(A), _, (exp(A) + exp(-A)) / 2).
cas_opening(sin(A), Parts, Sine) :- cas_rotation(A, Parts, _-P), cas_write(P, Sine).
cas_opening(cos(A), Parts, Cosine) :- cas_rotation(A, Parts, P-_), cas_write(P, Cosine).
cas_opening(log(A), _, Sum) :-
    cas_read(A, P), cas_factored(P, C, Powers), Size is abs(C), cas_primes(Size, Primes), append(Primes, Powers, All),
    cas_fold(cas_plus_log, All, 0, Sum).

cas_plus_log(Base-N, Sum, Sum + N * Log) :-
    (   nonvar(Base), Base = abs(A) -> cas_plus_log(A-1, 0, Log)
    ;   cas_is_general_power(Base) -> Base = A ^ B, cas_opening(log(A), [], Inner), Log = B * Inner
    ;   Log = log(abs(Base))
    ).

% The Cosine-Sine of an angle. Each of its terms is taken as a multiple of the greatest unit that fits all like it.
cas_rotation(Angle, Parts, Rotation) :-
    cas_read(Angle, P), cas_map(cas_steps(Parts), P, Steps), cas_fold(cas_more_terms, Steps, 1, Size), Size =< 200,
    cas_fold(cas_turned, Steps, [m(0, [])-1]-[], Rotation).

cas_steps(Parts, M-C, Count-Unit) :-
    (   M == m(1, [pi-1]) -> Measure = C
    ;   M = m(1, [Base-1]), nonvar(Base), ( Base = asin(_) ; Base = atan(_) ) -> cas_measure(C, 1, Measure)
    ;   cas_fold(cas_common_unit(M), Parts, C, Measure)
    ),
    Count is abs(C rdiv Measure), Step is C rdiv Count, cas_write([M-Step], Unit).

cas_common_unit(M, Other-C, Known, Measure) :- ( Other == M -> cas_measure(C, Known, Measure) ; Measure = Known ).

cas_more_terms(Count-_, Size, Larger) :- Larger is Size * (Count + 1).

cas_turned(Count-Unit, Cosine-Sine, Rotation) :-
    (   Count =:= 0 -> Rotation = Cosine-Sine
    ;   cas_read(cos(Unit), C), cas_read(sin(Unit), S),
        cas_map(cas_times, [Cosine, Sine, Sine, Cosine], [C, S, C, S], [CC, SS, SC, CS]),
        cas_minus(CC, SS, NextCosine), cas_total([SC, CS], NextSine),
        Less is Count - 1, cas_turned(Less-Unit, NextCosine-NextSine, Rotation)
    ).

% Adds up the exponents of powers such as x ^ a. The logarithm of a base that may be negative is a complex number, of
% which nothing may be assumed, so this is only for whole powers of them and is the last step before a test for zero.
% A base whose logarithm Source takes is positive.
cas_as_exponentials(Source, P, Flat) :- cas_map(cas_term_as_exponential(Source), P, Ps), cas_total(Ps, Flat).

cas_term_as_exponential(Source, m(_, Powers)-C, P) :- cas_fold(cas_times_exponential(Source), Powers, [m(0, [])-C], P).

cas_times_exponential(Source, Base-N, P, Product) :-
    (   integer(N), cas_is_general_power(Base), Base = A ^ B, cas_read(A, PA), PA \== []
    ->  cas_read(B, Exponent), ( memberchk(m(0, [])-K, Exponent), integer(K) -> Shift = K ; Shift = 0 ),
        (   ( cas_sign(PA, positive) ; cas_takes_log(Source, A) ) -> cas_opening(log(A), [], Log)
        ;   Log = '$held'(log(A))
        ),
        cas_read((A ^ Shift * exp((B - Shift) * Log)) ^ N, Factor)
    ;   cas_from_powers([Base-N], 1, Factor)
    ),
    cas_times(P, Factor, Product).

cas_takes_log(Term, A) :-
    compound(Term), \+ cas_is_sealed(Term), ( Term == log(A) -> true ; arg(_, Term, Arg), cas_takes_log(Arg, A) ).
