% Integrals. The search for an antiderivative takes liberties, since its result counts only if its derivative is right.

% What can't be worked out stays as a base.
cas_integral(P, X, Integral) :-
    cas_antiderivative(P, X, Found, Left), cas_map(cas_unworked(X, []), Left, Bases), cas_total([Found|Bases], Integral).

% The fundamental theorem needs both the integrand and its antiderivative to be continuous between the bounds.
cas_definite(E, X, From, To, Integral) :-
    cas_argument(From, Lo), cas_argument(To, Hi),
    (   \+ cas_holds_any([inf, infinity], Lo - Hi), cas_read(E, P), cas_write(P, Plain), cas_is_continuous(E + Plain, X, Lo, Hi)
    ->  (   Lo == Hi -> Integral = []
        ;   cas_antiderivative(P, X, F, Left), cas_between(F, X, Lo, Hi, Found)
        ->  cas_map(cas_unworked(X, [Lo, Hi]), Left, Bases), cas_total([Found|Bases], Integral)
        ;   cas_base(integral(Plain, X, Lo, Hi), Integral)
        )
    ;   cas_base(integral(E, X, Lo, Hi), Integral)
    ).

cas_between(F, X, Lo, Hi, Difference) :-
    cas_write(F, Term),
    \+ ( sub_term(Part, Term), compound(Part), ( cas_is_sealed(Part) ; \+ cas_is_known(Part) ), cas_mentions(X, Part) ),
    cas_is_continuous(Term, X, Lo, Hi),
    cas_put([X-Hi], Term, High), cas_put([X-Lo], Term, Low), cas_read(High - Low, Difference).

cas_unworked(X, Bounds, Own-Factor, P) :-
    cas_from_powers(Own, 1, Part), cas_show(Part, E), Base =.. [integral, E, X|Bounds], cas_base(Base, Sealed),
    cas_times(Factor, Sealed, P).

% P as a list of Powers-Factor, where the powers depend on X and the factor does not.
cas_separated(P, X, Groups) :-
    cas_map(cas_separated_term(X), P, Keyed), keysort(Keyed, Sorted), group_pairs_by_key(Sorted, Groups).

cas_separated_term(X, m(_, Powers)-C, Own-(M-C)) :- cas_partition(cas_mentions(X), Powers, Own, Others), cas_monomial(Others, M).

% F is an antiderivative of all of P but the groups that are left.
cas_antiderivative(P, X, F, Left) :-
    cas_separated(P, X, Groups),
    (   cas_polynomial_integral(P, X, Found) -> F = Found, Left = []
    ;   cas_checked(P, X, Found) -> F = Found, Left = []
    ;   Groups = [_] -> F = [], Left = Groups
    ;   cas_fold(cas_try_group(X), Groups, []-[], F-Left)
    ).

cas_try_group(X, Own-Factor, Sum-Left, Next) :-
    cas_from_powers(Own, 1, P),
    (   ( cas_polynomial_integral(P, X, F) ; cas_checked(P, X, F) )
    ->  cas_times(Factor, F, Part), cas_total([Sum, Part], Total), Next = Total-Left
    ;   Next = Sum-[Own-Factor|Left]
    ).

% A search is search(Depth, steps(Left)). All its branches share the steps, and a large term takes many.
cas_checked(P, X, F) :-
    ground(P), duplicate_term(steps(3000), Steps), cas_search(P, X, search(6, Steps), Found),
    cas_include(cas_mentions(X), Found, F), cas_derivative(F, X, Derivative), cas_minus(Derivative, P, Error),
    cas_vanishes(Error),
    cas_write(F, Term), cas_conditions(Term, Conditions), \+ ( member(Condition, Conditions), cas_is_hopeless(Condition) ),
    forall(( member(Condition, Conditions), \+ cas_mentions(X, Condition) ), cas_suits_unknowns(Condition)).

cas_polynomial_integral(P, X, F) :- cas_map(cas_power_integral(X), P, Terms), cas_collect(Terms, F).

cas_power_integral(X, m(Degree, Powers)-C, M-D) :-
    cas_exponent(X, Powers, N, Others), N =\= -1, \+ cas_mentions(X, Others),
    D is C rdiv (N + 1), cas_shifted([m(Degree, Powers)-C], X, 1, [M-_]).

cas_search(P, X, Search, F) :-
    (   cas_polynomial_integral(P, X, Found) -> F = Found
    ;   Search = search(_, Steps), arg(1, Steps, Left), cas_write(P, Term), cas_size(Term, Size),
        Size =< 400, Fewer is Left - Size * (1 + Size // 16), nb_setarg(1, Steps, Fewer), Fewer >= 0, cas_separated(P, X, Groups),
        (   Groups = [Own-Factor]
        ->  cas_from_powers(Own, 1, Part), once(cas_method(Own, Part, X, Search, G)), cas_times(Factor, G, F)
        ;   \+ forall(member(Own-_, Groups), cas_table(Own, X, _)), cas_by_substitution(P, X, Search, Found) -> F = Found
        ;   cas_map(cas_search_group(X, Search), Groups, Parts) -> cas_total(Parts, F)
        ;   cas_by_guess(Groups, P, X, F)
        )
    ).

cas_search_group(X, Search, Own-Factor, F) :-
    cas_from_powers(Own, 1, Part), cas_search(Part, X, Search, G), cas_times(Factor, G, F).

cas_search_term(Term, X, Search, F) :- cas_read(Term, P), cas_search(P, X, Search, F).

cas_deeper(search(Depth, Steps), search(Less, Steps)) :- Depth > 0, Less is Depth - 1.

% The methods for one product, which is given both as powers and as a polynomial.
cas_method(Own, _, X, _, F) :- cas_table(Own, X, Term), cas_read(Term, F).
cas_method(_, P, X, Search, F) :- cas_by_substitution(P, X, Search, F).
cas_method(_, P, X, _, F) :- cas_by_partial_fractions(P, X, F).
cas_method(Own, _, X, Search, F) :- cas_as_sum(Own, X, P), !, cas_search(P, X, Search, F).
cas_method(Own, P, X, Search, F) :- member(abs(A)-N, Own), integer(N), !, cas_by_sign(A, P, X, Search, F).
cas_method(Own, _, X, Search, F) :-
    select(Base-N, Own, Rest), integer(N), N > 0, memberchk(Base, [log(_), asin(_), atan(_)]),
    cas_deeper(Search, Next), cas_by_parts([Base-N], Rest, X, Next, F).
cas_method(_, P, X, Search, F) :- cas_by_change(P, X, Search, F).
cas_method(Own, _, X, Search, F) :-
    select(X-N, Own, Rest), integer(N), N > 0,
    ( cas_table(Rest, X, _) -> Next = Search ; cas_deeper(Search, Next) ), cas_by_parts([X-N], Rest, X, Next, F).
cas_method(Own, _, X, Search, F) :-
    select(Base-N, Own, Rest), N < -1, cas_rate(Base, X, _), cas_deeper(Search, Next), cas_by_parts(Rest, [Base-N], X, Next, F).

% The derivative of a term, if that is a constant other than 0.
cas_rate(Term, X, Rate) :-
    cas_read(diff(Term, X), P), cas_tidy(P, Tidy), Tidy \== [], \+ cas_mentions(X, Tidy), cas_write(Tidy, Rate).

% The same for a product's derivative divided by the product, which may be 0.
cas_growth(Powers, X, Product, Rate) :-
    \+ ( member(Base-_, Powers), Base \= exp(_), Base \= _ ^ _ ),
    cas_from_powers(Powers, 1, P), cas_write(P, Product), cas_argument(diff(Product, X) / Product, Rate),
    \+ cas_mentions(X, Rate).

cas_table([X- -1], X, log(abs(X))).
cas_table(Own, X, X ^ (A + N + 1) / (A + N + 1)) :- cas_exponent(X, Own, N, [X ^ A-1]), \+ cas_mentions(X, A).
cas_table(Own, X, G / K) :- cas_growth(Own, X, G, K).
cas_table(Own, X, G * (K * Wave - Slope * B) / (K ^ 2 + B ^ 2)) :-
    select(Wave-1, Own, Rest), cas_partner(Wave, _), cas_slope(Wave, Slope), arg(1, Wave, A), cas_rate(A, X, B),
    cas_growth(Rest, X, G, K).
cas_table([sinh(A)-1], X, cosh(A) / B) :- cas_rate(A, X, B).
cas_table([cosh(A)-1], X, sinh(A) / B) :- cas_rate(A, X, B).
cas_table([cosh(A)- -2], X, tanh(A) / B) :- cas_rate(A, X, B).
cas_table([Wave-N], X, F / B) :-
    integer(N), N < 0, cas_partner(Wave, _), arg(1, Wave, A), cas_rate(A, X, B), cas_secant(Wave, N, F).

% The integral of a negative power of a sine or cosine.
cas_secant(_, 0, 0) :- !.
cas_secant(cos(A), -1, log(abs(1 + sin(A))) - log(abs(cos(A)))) :- !.
cas_secant(sin(A), -1, log(abs(sin(A))) - log(abs(1 + cos(A)))) :- !.
cas_secant(Wave, N, (Wave ^ (N + 1) * Slope + (N + 2) * Rest) / (N + 1)) :-
    cas_slope(Wave, Slope), Next is N + 2, cas_secant(Wave, Next, Rest).

% Turns a product of sines and cosines into a sum, and hyperbolic functions into exponentials.
cas_as_sum(Own, X, P) :-
    \+ ( member(Base-N, Own), ( cas_is_bracket(Base) ; cas_partner(Base, _), \+ ( integer(N), N > 0 ) ) ),
    cas_from_powers(Own, 1, Product), cas_single_waves(Product, X, P), P \== Product.
cas_as_sum(Own, _, P) :-
    cas_from_powers(Own, 1, Product), cas_write(Product, Term), cas_replaced(cas_hyperbolic, Term, Other), Other \== Term,
    cas_read(Other, P).

cas_single_waves(P, X, Sum) :-
    (   select(m(_, Powers)-C, P, Terms), cas_take_wave(Powers, X, First, Others), cas_take_wave(Others, X, Second, Rest),
        cas_wave_product(First, Second, Term)
    ->  cas_read(Term, Waves), cas_from_powers(Rest, C, Factor), cas_times(Factor, Waves, Product),
        cas_total([Product, Terms], Next), cas_single_waves(Next, X, Sum)
    ;   Sum = P
    ).

cas_take_wave(Powers, X, Wave, Rest) :-
    member(Wave-_, Powers), cas_partner(Wave, _), arg(1, Wave, A), cas_rate(A, X, _), !, cas_powers(Powers, [Wave- -1], Rest).

cas_wave_product(sin(A), sin(B), (cos(A - B) - cos(A + B)) / 2).
cas_wave_product(sin(A), cos(B), (sin(A - B) + sin(A + B)) / 2).
cas_wave_product(cos(A), cos(B), (cos(A - B) + cos(A + B)) / 2).

cas_hyperbolic(Term, Exponentials) :- ( Term = sinh(_) ; Term = cosh(_) ), cas_opening(Term, [], Exponentials).

cas_by_parts(Derived, Integrated, X, Search, F) :-
    cas_from_powers(Derived, 1, U), cas_from_powers(Integrated, 1, Slope), cas_search(Slope, X, Search, V),
    cas_derivative(U, X, Derivative), cas_times(Derivative, V, Product), cas_tidy(Product, Rest), cas_search(Rest, X, Search, G),
    cas_times(U, V, Whole), cas_minus(Whole, G, F).

% Takes the sign of A for a constant. Where A is linear, the two halves are made to meet at its root.
cas_by_sign(A, P, X, Search, F) :-
    cas_deeper(Search, Next), Search = search(Depth, _), Sign = '$name'(Depth, sign),
    cas_read_with([abs(A)-Sign * A], P, Signed), cas_tidy(Signed, Tidy), cas_search(Tidy, X, Next, G),
    (   cas_rate(A, X, Rate), cas_argument(X - A / Rate, Root), cas_read_with([X-Root], G, Step) -> cas_minus(G, Step, Joined)
    ;   Joined = G
    ),
    cas_write(Joined, Term), cas_replaced(cas_sign_power(Sign, A), Term, Unsigned), cas_read(Unsigned, Spread),
    cas_tidy(Spread, F).

cas_sign_power(Sign, A, Term, Value) :-
    ( Term = Sign ^ N, integer(N) -> true ; Term = Sign, N = 1 ), ( N mod 2 =:= 0 -> Value = 1 ; Value = abs(A) / A ).

% A sum may be the derivative of a product although its terms have no integrals. Tries those that give one of the terms.
cas_by_guess(Groups, P, X, F) :-
    member(Own-_, Groups), cas_from_powers(Own, 1, Part), member(Shift, [0, 1, -1]), cas_shifted(Part, X, Shift, Guess),
    cas_derivative(Guess, X, Derivative), cas_divided(P, Derivative, Factor), \+ cas_mentions(X, Factor), !,
    cas_times(Factor, Guess, F).

cas_divided(P, Divisor, Quotient) :- cas_power(Divisor, -1, Inverse), cas_times(P, Inverse, Product), cas_tidy(Product, Quotient).

% Looks for a part U such that P divided by its derivative depends on U alone, and tries the shortest results first.
cas_by_substitution(P, X, Search, F) :-
    cas_deeper(Search, Next), cas_write(P, Term), findall(Part, cas_inner_part(Term, X, Part), Found), sort(Found, Parts),
    cas_convlist(cas_substituted(P, X, Search), Parts, Results), keysort(Results, Sorted),
    member(_-substituted(Part, U, Q), Sorted), cas_search(Q, U, Next, G), cas_read_with([U-Part], G, F), !.

cas_inner_part(Term, X, Part) :-
    sub_term(Outer, Term), compound(Outer), Outer \== X, \+ cas_is_operation(Outer), cas_mentions(X, Outer),
    (   Outer = X ^ N, integer(N) -> member(Form, [2, 3, abs(N + 1), N]), K is Form, K > 1, Part = X ^ K
    ;   \+ ( Outer = _ ^ N, number(N) ), Part = Outer
    ;   arg(_, Outer, Part), Part \== X, cas_mentions(X, Part)
    ;   cas_partner(Outer, Part)
    ).

cas_substituted(P, X, search(Depth, _), Part, Size-substituted(Part, U, Q)) :-
    cas_read(Part, Inner), cas_derivative(Inner, X, Derivative), cas_divided(P, Derivative, Quotient),
    ( cas_sign(Inner, Sign), Sign \== negative -> U = '$name'(Depth, positive) ; U = '$name'(Depth, any) ),
    cas_write(Quotient, Term), cas_replaced(cas_in_terms_of(Part, U), Term, New), \+ cas_mentions(X, New),
    cas_read(New, Q), cas_size(New, Size).

cas_in_terms_of(Part, U, Part, U).
cas_in_terms_of(A ^ K, U, A ^ N, U ^ M) :- integer(K), integer(N), N mod K =:= 0, M is N // K.
cas_in_terms_of(Wave, U, Partner ^ N, (1 - U ^ 2) ^ M) :- cas_partner(Wave, Partner), integer(N), N mod 2 =:= 0, M is N // 2.

% Changes of variable that always apply to a kind of integrand. Back is a list of what to put for what afterwards.
cas_by_change(P, X, Search, F) :-
    cas_deeper(Search, Next), Search = search(Depth, _), cas_write(P, Term),
    cas_change(Term, X, Depth, U, New, Back), \+ cas_mentions(X, New), cas_read(New, Spread), cas_tidy(Spread, Tidy),
    ( cas_circle_form(Tidy, sin, Cosines), \+ cas_holds_any([sin(U)], Cosines) -> Q = Cosines ; Q = Tidy ),
    cas_search(Q, U, Next, G), cas_in_single_angles(G, U, Back, Opened), cas_read_with(Back, Opened, Found), !,
    cas_partition(cas_is_fraction, Found, Fractions, Others), cas_tidy(Fractions, Lowest), cas_total([Lowest, Others], F).

cas_is_fraction(m(_, Powers)-_) :- member(Base-N, Powers), N < 0, cas_is_bracket(Base), !.

cas_change(Term, X, Depth, U, New * Degree * U ^ (Degree - 1) / Rate, [U-A ^ (1 / Degree)]) :-
    setof(N, '$library':cas_root_in(Term, A, N), Exponents), cas_rate(A, X, Rate), cas_fold(cas_measure, Exponents, 1, Unit),
    Degree is 1 rdiv Unit,
    U = '$name'(Depth, positive), cas_argument(X + (U ^ Degree - A) / Rate, Old), cas_put([X-Old], Term, New).
cas_change(Term, X, Depth, U, New * exp(U), [U-log(X)]) :-
    once(sub_term(log(X), Term)), U = '$name'(Depth, any), cas_put([X-exp(U)], Term, New).
cas_change(Term, X, Depth, U, New * diff(Old, U), [sin(U)-Sine, cos(U)-Cosine, U-Angle]) :-
    setof(N, '$library':cas_root_in(Term, A, N), _), cas_read(A, P), cas_is_polynomial(P, X), cas_coefficients(P, X, [2-Lead|_]),
    cas_write(Lead, K), cas_argument(diff(A, X) / (2 * K), Y), cas_argument(A / K - Y ^ 2, D), U = '$name'(Depth, any),
    cas_signed_root(K, SignK, Scale), cas_signed_root(D, SignD, R),
    cas_triangle(SignK, SignD, U, Y / R, sqrt(A) / (Scale * R), Side-Root, Sine-Cosine, Angle),
    cas_argument(X - Y + R * Side, Old), cas_replaced(cas_without_root(A, Scale * R * Root, X, Old), Term, New).
cas_change(Term, X, Depth, U, New, [atan(U)-Angle, U-tan(Angle)]) :-
    cas_read(Term, P), cas_opened(P, Opened), cas_write(Opened, Single), once(( sub_term(Wave, Single), cas_partner(Wave, _) )),
    arg(1, Wave, A), cas_rate(A, X, Rate), U = '$name'(Depth, any),
    (   Angle = A, cas_put([sin(A)-U * cos(A)], Single, Cosines), cas_argument(Cosines, Even),
        cas_replaced(cas_by_tangent(A, U), Even, Image), New = Image / (Rate * (1 + U ^ 2))
    ;   Angle = A / 2, cas_put([sin(A)-2 * U / (1 + U ^ 2), cos(A)-(1 - U ^ 2) / (1 + U ^ 2)], Single, Image),
        New = 2 * Image / (Rate * (1 + U ^ 2))
    ).

cas_root_in(Term, A, N) :- sub_term(A ^ N, Term), number(N), \+ integer(N).

cas_without_root(A, Root, _, _, A ^ N, Root ^ Twice) :- number(N), Twice is 2 * N, integer(Twice).
cas_without_root(_, _, X, Old, X, Old).

cas_by_tangent(A, U, cos(A) ^ N, (1 + U ^ 2) ^ M) :- integer(N), N mod 2 =:= 0, M is -N // 2.

% For Root = sqrt(1 - Y ^ 2), sqrt(Y ^ 2 + 1) and sqrt(Y ^ 2 - 1): Y and Root by an angle U, and its sine, cosine and size.
cas_triangle(-1, -1, U, Y, Root, sin(U)-cos(U), Y-Root, asin(Y)).
cas_triangle(1, 1, U, Y, Root, tan(U)-sec(U), Y / Root-1 / Root, atan(Y)).
cas_triangle(1, -1, U, Y, Root, sec(U)-tan(U), Root / Y-1 / Y, atan(Root)).

% Term is Sign * Root ^ 2.
cas_signed_root(Term, Sign, Root) :-
    member(Sign, [1, -1]), cas_read(Sign * Term, P), P \== [], cas_sign(P, Known), Known \== negative, !,
    cas_power(P, 1r2, Size), cas_write(Size, Written), cas_replaced(cas_either_sign, Written, Root).

cas_either_sign(abs(A), A).

% Writes sin(2 * U) with sin(U) and cos(U), where those are what Back replaces.
cas_in_single_angles(P, U, Back, Opened) :-
    (   memberchk(sin(U)-_, Back) -> cas_write(P, Term), cas_replaced(cas_single_angle(U), Term, Open), cas_read(Open, Opened)
    ;   Opened = P
    ).

cas_single_angle(U, Wave, Open) :- cas_partner(Wave, _), cas_base(U, Parts), cas_opening(Wave, Parts, Open).
