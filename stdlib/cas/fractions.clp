% Integrates a rational function by partial fractions. Coefficients may hold roots and other names.

% P is a single product.
cas_by_partial_fractions(P, X, F) :-
    cas_write(P, Term), cas_read(Term, [m(_, Powers)-C]),
    cas_partition(cas_mentions(X), Powers, Own, Constants), cas_partition(cas_is_below, Own, Below, Above),
    append(Above, Constants, Others), sort(1, @>=, Others, Sorted), cas_from_powers(Sorted, C, Top), cas_is_polynomial(Top, X),
    cas_fold(cas_monic_factors(X), Below, Top-[], Numerator-Factors), cas_fractions(Factors, Numerator, X, F).

cas_is_polynomial(P, X) :- \+ ( cas_has_power(P, Base, N), cas_mentions(X, Base), \+ ( Base == X, integer(N), N > 0 ) ).

% Adds a divisor to a list of Factor-Multiplicity, and moves its first coefficient to the numerator.
cas_monic_factors(X, Base-N, Top-Known, Numerator-Factors) :-
    integer(N), cas_read(Base, P), cas_is_polynomial(P, X), cas_coefficients(P, X, [Degree-Lead|_]),
    cas_power(Lead, N, Scale), cas_times(Top, Scale, Numerator), cas_divided(P, Lead, Monic), Count is -N,
    (   Degree =< 2 -> Factors = [Monic-Count|Known]
    ;   cas_real_factors(Monic, X, A, B), cas_read(A, PA), cas_read(B, PB), Factors = [PA-Count, PB-Count|Known]
    ).

% Factors that need roots in their coefficients.
cas_real_factors(P, X, X + R, X ^ 2 - R * X + R ^ 2) :-
    cas_coefficients(P, X, [3-_, 0-Last]), cas_write(Last, C), member(Sign, [1, -1]), cas_read((Sign * C) ^ 1r3, Root), !,
    cas_write(Root, Size), R = Sign * Size.
cas_real_factors(P, X, A, B) :-
    cas_coefficients(P, X, Coefficients), pairs_keys(Coefficients, Degrees), memberchk(Degrees, [[4, 0], [4, 2, 0]]),
    cas_map(cas_written_coefficient(P, X), [2, 0], [K, C]), cas_signed_root(K ^ 2 - 4 * C, Sign, R),
    (   Sign > 0 -> A = X ^ 2 + (K + R) / 2, B = X ^ 2 + (K - R) / 2
    ;   cas_signed_root(C, 1, Q), cas_signed_root(2 * Q - K, 1, S), A = X ^ 2 + S * X + Q, B = X ^ 2 - S * X + Q
    ).

cas_written_coefficient(P, X, Degree, Term) :- cas_coefficient(P, X, Degree, Coefficient), cas_write(Coefficient, Term).

% Takes off one fraction at a time: the one with the highest power of the first factor.
cas_fractions([], P, X, F) :- cas_polynomial_integral(P, X, F).
cas_fractions([Factor-Count|Factors], P, X, F) :-
    (   Count =:= 0 -> cas_fractions(Factors, P, X, F)
    ;   cas_fold(cas_times_power, Factors, [m(0, [])-1], Others), cas_inverse_modulo(Others, Factor, X, Inverse),
        cas_times(P, Inverse, Product), cas_long_division(Product, Factor, X, _, Top),
        cas_times(Top, Others, Taken), cas_minus(P, Taken, Multiple), cas_long_division(Multiple, Factor, X, Rest, _),
        cas_simple_fraction(Top, Factor, Count, X, Term), cas_read(Term, First),
        Less is Count - 1, cas_fractions([Factor-Less|Factors], Rest, X, Later), cas_total([First, Later], F)
    ).

cas_times_power(Factor-Count, P, Product) :- cas_power(Factor, Count, Power), cas_times(P, Power, Product).

% By a divisor whose first coefficient is 1.
cas_long_division(P, Divisor, X, Quotient, Remainder) :-
    cas_coefficients(Divisor, X, [Degree-_|Lower]),
    (   cas_coefficients(P, X, [N-Lead|Rest]), N >= Degree
    ->  By is N - Degree, cas_shifted(Lead, X, By, First), cas_assembled(Lower, X, Tail), cas_assembled(Rest, X, Left),
        cas_times(First, Tail, Taken), cas_minus(Left, Taken, Next), cas_long_division(Next, Divisor, X, Later, Remainder),
        cas_total([First, Later], Quotient)
    ;   Quotient = [], cas_tidy(P, Remainder)
    ).

cas_assembled(Coefficients, X, P) :- cas_map(cas_placed(X), Coefficients, Ps), cas_total(Ps, P).

cas_placed(X, N-Coefficient, P) :- cas_shifted(Coefficient, X, N, P).

% A remainder A * X + B times its conjugate is a constant.
cas_inverse_modulo(P, Factor, X, Inverse) :-
    cas_long_division(P, Factor, X, _, Remainder), cas_map(cas_written_coefficient(Remainder, X), [1, 0], [A, B]),
    cas_map(cas_written_coefficient(Factor, X), [1, 0], [K, C]),
    ( A == 0 -> cas_read(1 / B, Inverse) ; cas_read((B - A * K - A * X) / (B ^ 2 - A * B * K + A ^ 2 * C), Inverse) ).

% The integral of Top / Factor ^ Count.
cas_simple_fraction(Top, Factor, Count, X, Term) :-
    cas_map(cas_written_coefficient(Top, X), [1, 0], [A, B]), cas_write(Factor, Q),
    (   Count > 1 -> Outer = Q ^ (1 - Count) / (1 - Count)
    ;   cas_fraction(Factor, Cleared, Powers), cas_include(cas_mentions(X), Powers, Own), cas_primitive(Cleared, _, Primitive),
        cas_monomial(Own, M), cas_times(Primitive, [M-1], Plain), cas_write(Plain, Inner), Outer = log(abs(Inner))
    ),
    (   cas_coefficients(Factor, X, [1-_|_]) -> Term = B * Outer
    ;   cas_argument(diff(Q, X) / 2, Y), cas_argument(Q - Y ^ 2, D), cas_argument(B - A * (Y - X), Rest),
        ( Rest == 0 -> Angular = 0 ; cas_quadratic_fraction(Count, Y, D, Angular) ), Term = A / 2 * Outer + Rest * Angular
    ).

% The integral of 1 / (Y ^ 2 + D) ^ Count.
cas_quadratic_fraction(1, Y, D, Term) :-
    !, cas_signed_root(D, Sign, R), ( Sign > 0 -> Term = atan(Y / R) / R ; Term = (log(abs(Y - R)) - log(abs(Y + R))) / (2 * R) ).
cas_quadratic_fraction(Count, Y, D, (Y / (Y ^ 2 + D) ^ Less + (2 * Less - 1) * Lower) / (2 * D * Less)) :-
    Less is Count - 1, cas_quadratic_fraction(Less, Y, D, Lower).
