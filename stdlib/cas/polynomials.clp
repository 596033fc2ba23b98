% Polynomials with rational coefficients: arithmetic, division and factors.
%
% A polynomial is a list of Monomial-Coefficient with the greatest monomial first. A monomial is m(Degree, Powers), where
% Powers is a list of Base-Exponent with the greatest base first. The standard order then is the graded lexicographic
% order. A base is any term, and this file takes no notice of what it means.

cas_base(Base, [m(1, [Base-1])-1]).

cas_constant(Number, P) :- ( Number =:= 0 -> P = [] ; P = [m(0, [])-Number] ).

cas_number([], 0).
cas_number([m(0, [])-Number], Number).

cas_monomial(Powers, m(Degree, Powers)) :- pairs_values(Powers, Exponents), sum_list(Exponents, Degree).

cas_has_power(P, Base, Exponent) :- member(m(_, Powers)-_, P), member(Base-Exponent, Powers).

% Takes a base out of some powers. Its exponent is 0 if it is not there.
cas_exponent(Base, Powers, Exponent, Others) :-
    ( select(Own-N, Powers, Rest), Own == Base -> Exponent = N, Others = Rest ; Exponent = 0, Others = Powers ).

% Sorts terms and adds up the like ones.
cas_collect(Terms, P) :- sort(1, @>=, Terms, Sorted), cas_merge(Sorted, P).

cas_merge([], []).
cas_merge([M-C|Terms], P) :- cas_merge(Terms, M, C, P).

cas_merge([Other-D|Terms], M, C, P) :- Other == M, !, Sum is C + D, cas_merge(Terms, M, Sum, P).
cas_merge(Terms, M, C, P) :- ( C =:= 0 -> P = Rest ; P = [M-C|Rest] ), cas_merge(Terms, Rest).

cas_total(Ps, Total) :- append(Ps, Terms), cas_collect(Terms, Total).

cas_minus(P, Q, Difference) :- cas_scaled(Q, m(0, []), -1, Terms, P), cas_collect(Terms, Difference).

cas_scaled(P, Factor, Scaled) :- cas_scaled(P, m(0, []), Factor, Scaled, []).

cas_scaled([], _, _, Tail, Tail).
cas_scaled([m(D1, Powers1)-C1|P], m(D2, Powers2), C2, [m(D, Powers)-C|Terms], Tail) :-
    D is D1 + D2, C is C1 * C2,
    cas_powers(Powers1, Powers2, Powers),
    cas_scaled(P, m(D2, Powers2), C2, Terms, Tail).

% Adds exponents.
cas_powers([], Powers, Powers) :- !.
cas_powers(Powers, [], Powers) :- !.
cas_powers([A-M|As], [B-N|Bs], Powers) :-
    compare(Order, A, B),
    (   Order == (>) -> Powers = [A-M|Rest], cas_powers(As, [B-N|Bs], Rest)
    ;   Order == (<) -> Powers = [B-N|Rest], cas_powers([A-M|As], Bs, Rest)
    ;   Sum is M + N, ( Sum =:= 0 -> Powers = Rest ; Powers = [A-Sum|Rest] ), cas_powers(As, Bs, Rest)
    ).

% Multiplies exponents.
cas_raised([], _, []).
cas_raised([Base-N|Powers], Factor, [Base-M|Rest]) :- M is Factor * N, cas_raised(Powers, Factor, Rest).

cas_is_below(_-Exponent) :- Exponent < 0.

% The ratio of two monomials, in lowest terms.
cas_ratio(m(_, Top), m(_, Bottom), Numerator, Denominator) :-
    cas_raised(Bottom, -1, Inverse), cas_powers(Top, Inverse, Ratio),
    cas_partition(cas_is_below, Ratio, Below, Above), cas_raised(Below, -1, Under),
    cas_monomial(Above, Numerator), cas_monomial(Under, Denominator).

cas_product(P, Q, Product) :- cas_products(Q, P, Terms, []), cas_collect(Terms, Product).

cas_products([], _, Tail, Tail).
cas_products([M-C|Q], P, Terms, Tail) :- cas_scaled(P, M, C, Terms, Rest), cas_products(Q, P, Rest, Tail).

% Each base with its least exponent, which is 0 in a term that lacks it.
cas_common([m(_, First)-_|P], Common) :- cas_fold(cas_least, P, First, Common).

cas_least(m(_, Powers)-_, Known, Least) :-
    cas_raised(Known, -1, Inverse), cas_powers(Powers, Inverse, Ratio),
    cas_include(cas_is_below, Ratio, Below), cas_powers(Known, Below, Least).

% P is Content times a polynomial whose coefficients are coprime integers, the first of them positive.
cas_primitive([M-Lead|P], Content, Primitive) :-
    pairs_values(P, Cs), cas_fold(cas_measure, Cs, Lead, Measure),
    Content is sign(Lead) * abs(Measure), Inverse is 1 rdiv Content, cas_scaled([M-Lead|P], Inverse, Primitive).

% The greatest rational of which two others are whole multiples.
cas_measure(A, B, Measure) :- Measure is gcd(numerator(A), numerator(B)) rdiv lcm(denominator(A), denominator(B)).

% P as a list of Exponent-Coefficient in one base, with the highest first.
cas_coefficients(P, Base, Coefficients) :-
    cas_map(cas_by_exponent(Base), P, Keyed), sort(1, @>=, Keyed, Sorted), group_pairs_by_key(Sorted, Coefficients).

cas_by_exponent(Base, m(_, Powers)-C, Exponent-(M-C)) :- cas_exponent(Base, Powers, Exponent, Others), cas_monomial(Others, M).

cas_coefficient(P, Base, Exponent, Coefficient) :-
    cas_coefficients(P, Base, All), ( memberchk(Exponent-Found, All) -> Coefficient = Found ; Coefficient = [] ).

cas_shifted(P, Base, By, Shifted) :- ( By =:= 0 -> Shifted = P ; cas_scaled(P, m(By, [Base-By]), 1, Shifted, []) ).

% Fails unless the division is exact.
cas_quotient([], _, []).
cas_quotient([M-C|P], [Lead-D|Q], [Factor-Scale|Quotient]) :-
    cas_ratio(M, Lead, Factor, m(0, _)), Scale is C rdiv D, Minus is -Scale,
    cas_scaled(Q, Factor, Minus, Terms, P), cas_collect(Terms, Rest), cas_quotient(Rest, [Lead-D|Q], Quotient).

% Euclid's algorithm in one base, on coefficients that are polynomials in the others.
cas_gcd(P, Q, Gcd) :-
    (   ( cas_number(P, _) ; cas_number(Q, _) ) -> cas_constant(1, Gcd)
    ;   once(cas_has_power(P, Base, _)),
        cas_content(P, Base, ContentP, RestP), cas_content(Q, Base, ContentQ, RestQ),
        cas_gcd(ContentP, ContentQ, Content), cas_euclid(RestP, RestQ, Base, Rest), cas_product(Content, Rest, Gcd)
    ).

cas_content(P, Base, Content, Rest) :-
    cas_coefficients(P, Base, Pairs), pairs_values(Pairs, [First|Others]), cas_fold(cas_gcd, Others, First, Multiple),
    cas_primitive(Multiple, _, Content), cas_quotient(P, Content, Quotient), cas_primitive(Quotient, _, Rest).

cas_euclid(P, Q, Base, Gcd) :-
    cas_pseudo_remainder(P, Q, Base, R),
    ( R == [] -> Gcd = Q ; cas_content(R, Base, _, Rest), cas_euclid(Q, Rest, Base, Gcd) ).

cas_pseudo_remainder(P, Q, Base, R) :-
    (   cas_coefficients(P, Base, [M-LeadP|_]), cas_coefficients(Q, Base, [N-LeadQ|_]), M >= N
    ->  By is M - N, cas_shifted(LeadP, Base, By, Factor), cas_product(P, LeadQ, A), cas_product(Q, Factor, B),
        cas_minus(A, B, Lower), cas_pseudo_remainder(Lower, Q, Base, R)
    ;   R = P
    ).

% Whether factors are worth looking for. The cost grows quickly with the number of bases.
cas_is_modest(P) :-
    P = [m(Degree, _)-_|_], length(P, Length), Length =< 40,
    \+ ( cas_has_power(P, _, N), \+ integer(N) ),
    findall(Base, cas_has_power(P, Base, _), All), sort(All, Bases), length(Bases, Count), Degree * Count ^ 2 =< 48.

% Factors of a primitive polynomial that no base divides, with repeats. They need not be irreducible.
cas_factors(P, Factors) :-
    (   P = [m(Degree, _)-_|_], Degree > 1, cas_is_modest(P), cas_divisor(P, Found),
        cas_primitive(Found, _, Divisor), cas_quotient(P, Divisor, Quotient)
    ->  cas_factors(Divisor, Some), cas_factors(Quotient, Others), append(Some, Others, Factors)
    ;   Factors = [P]
    ).

% Candidates: what P shares with a derivative, and in one base, what agrees with the divisors of a few of its values.
cas_divisor(P, Divisor) :-
    P = [m(_, Powers)-_|_], member(Base-_, Powers),
    cas_convlist(cas_lowered(Base), P, Slope), cas_gcd(P, Slope, Divisor), \+ cas_number(Divisor, _).
cas_divisor(P, Divisor) :-
    P = [m(Degree, [Base-_])-Lead|_], \+ ( cas_has_power(P, Other, _), Other \== Base ),
    last(P, _-AtZero), pairs_values(P, Cs), sum_list(Cs, AtOne),
    cas_map(cas_divisors, [Lead, AtZero], [Firsts, Lasts]),
    (   member(A, Firsts), A > 0, member(C, Lasts), Divisor = [m(1, [Base-1])-A, m(0, [])-C]
    ;   Degree >= 4, cas_divisors(AtOne, Sums), cas_map(length, [Firsts, Lasts, Sums], [I, J, K]), I * J * K =< 4000,
        member(A, Firsts), A > 0, member(C, Lasts), member(Sum, Sums), B is Sum - A - C,
        cas_collect([m(2, [Base-2])-A, m(1, [Base-1])-B, m(0, [])-C], Divisor)
    ).

cas_lowered(Base, m(Degree, Powers)-C, m(Less, Lower)-D) :-
    cas_exponent(Base, Powers, N, _), N > 0, D is C * N, Less is Degree - 1, cas_powers(Powers, [Base- -1], Lower).

% The divisors of either sign that are small or have a small cofactor.
cas_divisors(N, Divisors) :-
    Limit is min(abs(N), 200),
    findall(D, ( between(1, Limit, K), N mod K =:= 0, member(Form, [K, -K, N // K, -N // K]), D is Form ), All),
    sort(All, Divisors).

% A positive rational as powers of small primes and of what they leave.
cas_primes(Number, Powers) :-
    Top is numerator(Number), Bottom is denominator(Number),
    cas_primes(Top, 2, Above), cas_primes(Bottom, 2, Under), cas_raised(Under, -1, Below), cas_powers(Above, Below, Powers).

cas_primes(N, Trial, Powers) :-
    (   N =:= 1 -> Powers = []
    ;   N mod Trial =:= 0 -> Rest is N // Trial, cas_primes(Rest, Trial, Others), cas_powers([Trial-1], Others, Powers)
    ;   Trial < 1000, Trial * Trial < N -> Next is Trial + 1, cas_primes(N, Next, Powers)
    ;   member(Degree, [2, 3]), nth_integer_root_and_remainder(Degree, N, Root, 0)
    ->  cas_primes(Root, Trial, Lower), cas_raised(Lower, Degree, Powers)
    ;   Powers = [N-1]
    ).
