% Reads a term as a polynomial whose exponents may be any rationals, and works out what it can on the way.
%
% A base is a name, a function of arguments in normal form, a power whose exponent is no number, an integer under a root,
% or a bracket: a sum or product that is under a root or divides.
%
% The polynomial has the term's value wherever the term has one. It may have a value in more places, as 1 has and x / x
% has not. Reading fails on a term that plainly has none.

cas_read(Term, P) :- var(Term), !, cas_base(Term, P).
cas_read(Term, P) :- number(Term), !, abs(Term) < inf, Exact is rationalize(Term), cas_constant(Exact, P).
cas_read(Term, P) :- atomic(Term), !, cas_base(Term, P).
cas_read(A + B, P) :- !, cas_summands(A + B, 1, Terms, []), cas_collect(Terms, P).
cas_read(A - B, P) :- !, cas_summands(A - B, 1, Terms, []), cas_collect(Terms, P).
cas_read(-A, P) :- !, cas_read(A, PA), cas_scaled(PA, -1, P).
cas_read(A * B, P) :- !, cas_read(A, PA), cas_read(B, PB), cas_times(PA, PB, P).
cas_read(A / B, P) :- !, cas_read(A, PA), cas_reciprocal(B, PB), cas_times(PA, PB, P).
cas_read(A ^ B, P) :- !, cas_read(B, PB), cas_read_power(A, PB, P).
cas_read(diff(E, X), P) :- cas_is_name(X), !, cas_read(E, PE), cas_derivative(PE, X, P).
cas_read(integral(E, X), P) :- cas_is_name(X), !, cas_read(E, PE), cas_integral(PE, X, P).
cas_read(integral(E, X, Lo, Hi), P) :- cas_is_name(X), !, cas_definite(E, X, Lo, Hi, P).
cas_read(Term, P) :- cas_is_sealed(Term), !, cas_base(Term, P).
cas_read(Term, P) :- cas_alias(Term, Meaning), !, cas_read(Meaning, P).
cas_read(Term, P) :- cas_slope(Term, _), !, Term =.. [Name, A], cas_read(A, PA), cas_tidy(PA, Tidy), cas_apply(Name, Tidy, P).
cas_read(Term, P) :- cas_mapargs(cas_argument, Term, Base), cas_base(Base, P).

% '$name'(Number, Sign) is a name that a substitution brings in.
cas_is_name(Term) :- ( atom(Term) -> Term \== pi ; nonvar(Term), Term = '$name'(_, _) ).

% Terms that must stay as they are.
cas_is_sealed('$name'(_, _)).
cas_is_sealed('$held'(_)).
cas_is_sealed(diff(_, _)).
cas_is_sealed(integral(_, _)).
cas_is_sealed(integral(_, _, _, _)).

cas_is_bracket(Base) :- compound(Base), cas_is_operation(Base).

cas_is_operation(_ + _).
cas_is_operation(_ - _).
cas_is_operation(_ * _).
cas_is_operation(-_).

cas_argument(Term, Normal) :- cas_read(Term, P), cas_tidy(P, Tidy), cas_write(Tidy, Normal).

cas_summands(Term, Sign, Terms, Tail) :-
    (   nonvar(Term), Term = A + B -> cas_summands(A, Sign, Terms, Rest), cas_summands(B, Sign, Rest, Tail)
    ;   nonvar(Term), Term = A - B -> cas_summands(A, Sign, Terms, Rest), Other is -Sign, cas_summands(B, Other, Rest, Tail)
    ;   cas_read(Term, P), cas_scaled(P, m(0, []), Sign, Terms, Tail)
    ).

% Keeps the factors that a divisor was written with.
cas_reciprocal(Term, P) :-
    (   nonvar(Term), Term = A * B -> cas_reciprocal(A, PA), cas_reciprocal(B, PB), cas_times(PA, PB, P)
    ;   nonvar(Term), Term = A ^ N, integer(N), N > 0 -> cas_reciprocal(A, PA), cas_power(PA, N, P)
    ;   cas_read(Term, Divisor), cas_power(Divisor, -1, P)
    ).

cas_read_power(A, Exponent, P) :-
    cas_read(A, PA),
    (   cas_number(Exponent, N) -> cas_power(PA, N, P)
    ;   PA = [m(_, Powers)-1], \+ ( member(Base-_, Powers), \+ subsumes_term(exp(_), Base) )
    ->  cas_apply(log, PA, Log), cas_times(Log, Exponent, Product), cas_apply(exp, Product, P)
    ;   cas_map(cas_tidy, [PA, Exponent], Tidy), cas_map(cas_write, Tidy, [Lower, Upper]), cas_base(Lower ^ Upper, P)
    ).

cas_times(P, Q, Product) :- cas_product(P, Q, Raw), cas_settled(Raw, Product).

cas_from_powers(Powers, C, P) :- cas_monomial(Powers, M), cas_settled([M-C], P).

% Multiplies out the whole part of each exponent that has one to spare, as in sqrt(x + 1) ^ 3.
cas_settled(P, Settled) :-
    (   cas_has_power(P, Base, N), cas_spare(Base, N, _, _) -> cas_map(cas_settled_term, P, Ps), cas_total(Ps, Settled)
    ;   Settled = P
    ).

cas_settled_term(m(Degree, Powers)-C, P) :-
    (   member(Base-N, Powers), cas_spare(Base, N, Inner, Whole)
    ->  Less is -Whole, cas_shifted([m(Degree, Powers)-C], Base, Less, Rest), cas_read(Inner ^ Whole, Factor),
        cas_times(Rest, Factor, P)
    ;   P = [m(Degree, Powers)-C]
    ).

cas_spare(Base, N, Inner, Whole) :-
    (   integer(Base) -> Inner = Base, Whole is floor(N)
    ;   cas_is_bracket(Base) -> Inner = Base, Whole is max(0, floor(N))
    ;   compound(Base), Base = abs(Inner), Whole is 2 * truncate(N rdiv 2)
    ),
    Whole =\= 0.

cas_power(P, N, Power) :-
    (   N =:= 0 -> cas_constant(1, Power)
    ;   N =:= 1 -> Power = P
    ;   P == [] -> N > 0, Power = []
    ;   \+ integer(N) -> cas_root(P, N, Power)
    ;   ( N < 0 ; P = [_] )
    ->  cas_factored(P, C, Powers), cas_raised(Powers, N, Raised),
        ( N < 0 -> D is (1 rdiv C) ^ -N ; D is C ^ N ), cas_from_powers(Raised, D, Power)
    ;   Less is N - 1, cas_power(P, Less, Lower), cas_times(Lower, P, Power)
    ).

% A fractional power goes to a factor only if that can't be negative. Even then a factor that may be zero stays inside
% with those of unknown sign, as sqrt(x ^ 2 * y) has a value at x = 0 whatever y is.
cas_root(P, N, Root) :-
    \+ cas_sign(P, negative),
    (   cas_factored(P, C, Powers)
    ->  cas_map(cas_lifted, Powers, Pairs), pairs_keys_values(Pairs, Lifted, Squares),
        cas_partition(cas_leaves_root, Lifted, Signed, Unsigned),
        (   Unsigned == [], C > 0 -> Outside = Signed, Inside = []
        ;   cas_partition(cas_is_nonzero_power, Lifted, Sure, Unsure), cas_partition(cas_leaves_root, Sure, Outside, Odd),
            cas_powers(Odd, Unsure, Inside)
        ),
        Size is abs(C), cas_primes(Size, Primes), append([Primes, Outside|Squares], Taken),
        Sign is sign(C), cas_radical(Inside, Sign, N, Radical), cas_fold(cas_times_size(N), Taken, Radical, Root)
    ;   N > 0, Root = []
    ).

% Moves a divisor of unknown sign to the top, as 1 / x is x / x ^ 2.
cas_lifted(Base-N, Lifted-Squares) :-
    (   N < 0, \+ cas_leaves_root(Base-N) -> Even is N - 1, Lifted = Base-1, Squares = [Base-Even]
    ;   Lifted = Base-N, Squares = []
    ).

% A bracket with an odd exponent stays, so that sqrt(1 - x ^ 4) is one root.
cas_leaves_root(Base-N) :- ( cas_is_bracket(Base) -> \+ ( integer(N), N mod 2 =:= 1 ) ; cas_power_sign(Base-N, _) ).

cas_is_nonzero_power(Base-N) :- ( N < 0 -> true ; cas_power_sign(Base-1, positive) ).

cas_radical(Powers, Sign, N, Radical) :-
    (   Powers == [] -> Sign > 0, cas_constant(1, Radical)
    ;   Powers = [Base-K], integer(K), K mod 2 =:= 1, Sign > 0 -> Exponent is K * N, cas_from_powers([Base-Exponent], 1, Radical)
    ;   cas_from_powers(Powers, Sign, P), cas_write(P, Bracket), cas_from_powers([Bracket-N], 1, Radical)
    ).

% Multiplies by abs(Base ^ K) ^ N.
cas_times_size(N, Base-K, P, Product) :-
    Exponent is K * N,
    (   ( \+ integer(K) ; cas_power_sign(Base-1, _) ) -> cas_from_powers([Base-Exponent], 1, Factor)
    ;   cas_read(-Base, Opposite), cas_sign(Opposite, positive)
    ->  cas_write(Opposite, Size), cas_from_powers([Size-Exponent], 1, Factor)
    ;   cas_from_powers([abs(Base)-Exponent], 1, Factor)
    ),
    cas_times(P, Factor, Product).

% P is C times the powers, among which a bracket may have any exponent. Fails on zero.
cas_factored(P, C, Powers) :-
    cas_fraction(P, Top, Outer),
    (   Top = [_-C] -> Powers = Outer
    ;   cas_primitive(Top, C, Primitive), cas_factors(Primitive, Factors), cas_fold(cas_with_factor, Factors, Outer, Powers)
    ).

cas_with_factor(Factor, Powers, More) :- cas_write(Factor, Bracket), cas_powers([Bracket-1], Powers, More).

% P is the powers times Top, which has no divisor, and no factor that is a base or cancels with a bracket.
cas_fraction(P, Top, Powers) :-
    cas_cleared(P, Cleared, Outer),
    (   member(Bracket-N, Outer), N < 0, cas_is_bracket(Bracket), Cleared = [_, _|_],
        cas_read(Bracket, Divisor), cas_cancelled(Cleared, Divisor, Quotient, Left)
    ->  cas_powers([Bracket-1], Outer, Rest), cas_monomial(Rest, M), cas_product(Quotient, Left, Smaller),
        cas_product(Smaller, [M-1], Next), cas_fraction(Next, Top, Powers)
    ;   Top = Cleared, Powers = Outer
    ).

% P / Divisor is Quotient * Left, and Left is 1 or divides by less.
cas_cancelled(P, Divisor, Quotient, Left) :-
    Divisor = [_, _|_],
    (   cas_quotient(P, Divisor, Quotient) -> cas_constant(1, Left)
    ;   cas_is_modest(P), cas_is_modest(Divisor), cas_gcd(Divisor, P, Gcd), \+ cas_number(Gcd, _),
        cas_quotient(P, Gcd, Quotient), cas_quotient(Divisor, Gcd, Rest), cas_power(Rest, -1, Left)
    ).

% The same without cancelling.
cas_cleared([], [], []).
cas_cleared([First|P], Top, Powers) :-
    cas_common([First|P], Common),
    (   Common == [] -> Top = [First|P], Powers = []
    ;   cas_raised(Common, -1, Inverse), cas_monomial(Inverse, M), cas_times([First|P], [M-1], Next),
        cas_cleared(Next, Top, Others), cas_powers(Common, Others, Powers)
    ).

% Over one denominator and in lowest terms, if a bracket divides.
cas_tidy(P, Tidy) :-
    (   cas_has_power(P, Base, N), N < 0, cas_is_bracket(Base)
    ->  cas_fraction(P, Top, Powers), cas_monomial(Powers, M), cas_times(Top, [M-1], Tidy)
    ;   Tidy = P
    ).
