% The theory cas: real polynomials, with diff(E, X), integral(E, X) and integral(E, X, Lo, Hi).
%
% Saturating under distributivity takes exponential time, so the theory computes a normal form instead. A polynomial
% is a list of Monomial-Coefficient with the greatest monomial first, and a monomial is m(Degree, Powers), where
% Powers is a list of Base-Exponent with the greatest base first. The standard order then is the graded
% lexicographic order. A base is any term that is no polynomial, with its arguments in normal form.

:- theory(cas, [normal('$library':cas_normal_form), split('$library':cas_split_equation), nodes(1000000), cost(diff/2, 1000000), cost(integral/2, 1000000), cost(integral/4, 1000000)]).

%! polynomial(Term, Normal)
% Normal is Term multiplied out, with derivatives and integrals worked out and the highest powers first.
polynomial(Term, Normal) :- cas_reduced([], Term, Normal).

cas_normal_form(Equations, Term, Normal) :-
    polynomial(Term, Plain),
    ( Equations == [] -> Normal = Plain ; cas_given(Equations, Given), cas_under(Given, Plain, Normal) ).

% Solves for a variable that has a number for its coefficient, or else compares the coefficients of the other names.
cas_split_equation(Unknowns, Left, Right, Equations) :-
    cas_read(Left - Right, P),
    (   select(m(1, [Variable-1])-C, P, Rest), var(Variable), \+ cas_holds(Rest, [Variable])
    ->  Factor is -1 rdiv C, cas_scaled(Rest, m(0, []), Factor, Scaled, []), cas_write(Scaled, Value), Equations = [Variable = Value]
    ;   cas_map(P, by_names(Unknowns), Keyed), keysort(Keyed, Sorted), group_pairs_by_key(Sorted, Groups),
        \+ ( Groups = [[]-_], member(Unknown, Unknowns), var(Unknown) ),
        cas_map(Groups, vanishing, Equations)
    ).

cas_holds(Term, Unknowns) :- sub_term(Part, Term), member(Unknown, Unknowns), Part == Unknown, !.

cas_unknown_powers([], _, [], []).
cas_unknown_powers([Base-N|Powers], Unknowns, Own, Names) :-
    (   cas_holds(Base, Unknowns) -> \+ compound(Base), Own = [Base-N|Owns], Names = Others
    ;   Own = Owns, Names = [Base-N|Others]
    ),
    cas_unknown_powers(Powers, Unknowns, Owns, Others).

cas_denominator([], Multiple, Multiple).
cas_denominator([_-C|P], Known, Multiple) :- Next is lcm(Known, denominator(C)), cas_denominator(P, Next, Multiple).

cas_reduced(Basis, Term, Normal) :- cas_read(Term, P), cas_reduce(P, Basis, Reduced), cas_write(Reduced, Normal).

cas_read(Term, P) :- var(Term), !, cas_base(Term, P).
cas_read(Term, P) :- number(Term), !, Exact is rationalize(Term), cas_constant(Exact, P).
cas_read(A + B, P) :- !, cas_summands(A + B, 1, Terms, []), cas_collect(Terms, P).
cas_read(A - B, P) :- !, cas_summands(A - B, 1, Terms, []), cas_collect(Terms, P).
cas_read(-A, P) :- !, cas_read(-1 * A, P).
cas_read(A * B, P) :- !, cas_read(A, PA), cas_read(B, PB), cas_times(PA, PB, P).
cas_read(A / B, P) :- cas_read(B, [m(0, [])-Divisor]), !, Factor is 1 rdiv Divisor, cas_read(Factor * A, P).
cas_read(A ** B, P) :- !, cas_read(A ^ B, P).
cas_read(A ^ B, P) :- cas_read(B, PB), cas_number(PB, N), integer(N), cas_read(A, PA), cas_power(PA, N, Power), !, P = Power.
cas_read(diff(E, X), P) :- atom(X), !, cas_each(E, X, derivative, P).
cas_read(integral(E, X), P) :- atom(X), !, cas_each(E, X, primitive, P).
cas_read(integral(E, X, Lo, Hi), P) :- atom(X), !, cas_read(Lo, PLo), cas_read(Hi, PHi), cas_each(E, X, between(PLo, PHi), P).
cas_read(Term, P) :- compound(Term), !, Term =.. [Name|Args], cas_map(Args, reduced([]), Normal), Base =.. [Name|Normal], cas_base(Base, P).
cas_read(Term, P) :- cas_base(Term, P).

cas_base(Base, [m(1, [Base-1])-1]).

cas_constant(Number, P) :- ( Number =:= 0 -> P = [] ; P = [m(0, [])-Number] ).

cas_number([], 0).
cas_number([m(0, [])-Number], Number).

cas_summands(Term, Sign, Terms, Tail) :-
    (   nonvar(Term), Term = A + B -> cas_summands(A, Sign, Terms, Rest), cas_summands(B, Sign, Rest, Tail)
    ;   nonvar(Term), Term = A - B -> cas_summands(A, Sign, Terms, Rest), Other is -Sign, cas_summands(B, Other, Rest, Tail)
    ;   cas_read(Term, P), cas_scaled(P, m(0, []), Sign, Terms, Tail)
    ).

% Sorts terms and adds up the like ones.
cas_collect(Terms, P) :- sort(1, @>=, Terms, Sorted), cas_merge(Sorted, P).

cas_merge([], []).
cas_merge([M-C|Terms], P) :- cas_merge(Terms, M, C, P).

cas_merge([Other-D|Terms], M, C, P) :- Other == M, !, Sum is C + D, cas_merge(Terms, M, Sum, P).
cas_merge(Terms, M, C, P) :- ( C =:= 0 -> P = Rest ; P = [M-C|Rest] ), cas_merge(Terms, Rest).

cas_scaled([], _, _, Tail, Tail).
cas_scaled([m(D1, Powers1)-C1|P], m(D2, Powers2), C2, [m(D, Powers)-C|Terms], Tail) :-
    D is D1 + D2, C is C1 * C2,
    cas_powers(Powers1, Powers2, Powers),
    cas_scaled(P, m(D2, Powers2), C2, Terms, Tail).

% Adds exponents, which may be negative.
cas_powers([], Powers, Powers) :- !.
cas_powers(Powers, [], Powers) :- !.
cas_powers([A-M|As], [B-N|Bs], Powers) :-
    compare(Order, A, B),
    (   Order == (>) -> Powers = [A-M|Rest], cas_powers(As, [B-N|Bs], Rest)
    ;   Order == (<) -> Powers = [B-N|Rest], cas_powers([A-M|As], Bs, Rest)
    ;   Sum is M + N, ( Sum =:= 0 -> Powers = Rest ; Powers = [A-Sum|Rest] ), cas_powers(As, Bs, Rest)
    ).

cas_times(P, Q, Product) :- cas_products(Q, P, Terms, []), cas_collect(Terms, Product).

cas_products([], _, Tail, Tail).
cas_products([M-C|Q], P, Terms, Tail) :- cas_scaled(P, M, C, Terms, Rest), cas_products(Q, P, Rest, Tail).

cas_power(P, N, Power) :-
    (   N =:= 0 -> cas_constant(1, Power)
    ;   N < 0 -> P = [m(0, [])-C], Inverse is 1 rdiv C, Count is -N, cas_power([m(0, [])-Inverse], Count, Power)
    ;   P = [_], N mod 2 =:= 0 -> Half is N // 2, cas_power(P, Half, Root), cas_times(Root, Root, Power)
    ;   Less is N - 1, cas_power(P, Less, Lower), cas_times(Lower, P, Power)
    ).

% Applies a linear operator to each term, as the factors that may depend on X times the rest.
cas_each(E, X, Operator, Result) :- cas_read(E, P), cas_each(P, X, Operator, Terms, []), cas_collect(Terms, Result).

cas_each([], _, _, Tail, Tail).
cas_each([m(_, Powers)-C|P], X, Operator, Terms, Tail) :-
    cas_depending(Powers, X, Own, Constant),
    (   Own == [] -> cas_on_power(Operator, X, 0, Image)
    ;   Own = [Base-N], Base == X -> cas_on_power(Operator, X, N, Image)
    ;   cas_on_product(Operator, X, Own, Image)
    ),
    cas_positive(Constant, Monomial),
    cas_scaled(Image, Monomial, C, Terms, Rest),
    cas_each(P, X, Operator, Rest, Tail).

cas_depending([], _, [], []).
cas_depending([Base-N|Powers], X, Own, Constant) :-
    ( cas_mentions(Base, X) -> Own = [Base-N|Owns], Constant = Constants ; Own = Owns, Constant = [Base-N|Constants] ),
    cas_depending(Powers, X, Owns, Constants).

% A variable may yet come to hold X.
cas_mentions(Term, X) :- ( compound(Term) -> arg(_, Term, Arg), cas_mentions(Arg, X) ; var(Term) -> true ; Term == X ).

% What can't be worked out stays as a base.
cas_on_product(derivative, X, [Base-N|Powers], Image) :-
    (   Base == X -> cas_constant(1, Inner)
    ;   nonvar(Base), Base = integral(E, Name), Name == X -> cas_read(E, Inner)
    ;   cas_base(diff(Base, X), Inner)
    ),
    Less is N - 1,
    cas_positive([Base-Less|Powers], Lowered), cas_scaled(Inner, Lowered, N, Image, Rest),
    (   Powers == [] -> Rest = []
    ;   cas_on_product(derivative, X, Powers, Others), cas_scaled(Others, m(N, [Base-N]), 1, Rest, [])
    ).
cas_on_product(primitive, X, Powers, Image) :- cas_product(Powers, 1, E), cas_base(integral(E, X), Image).
cas_on_product(between(PLo, PHi), X, Powers, Image) :-
    cas_product(Powers, 1, E), cas_write(PLo, Lo), cas_write(PHi, Hi),
    ( Lo == Hi -> Image = [] ; cas_base(integral(E, X, Lo, Hi), Image) ).

cas_on_power(derivative, X, N, Image) :- ( N =:= 0 -> Image = [] ; cas_read(N * X ^ (N - 1), Image) ).
cas_on_power(primitive, X, N, Image) :- cas_read(X ^ (N + 1) / (N + 1), Image).
cas_on_power(between(Lo, Hi), _, N, Image) :-
    Next is N + 1, Up is 1 rdiv Next, Down is -Up,
    cas_power(Hi, Next, High), cas_power(Lo, Next, Low),
    cas_scaled(High, m(0, []), Up, Image, Rest), cas_scaled(Low, m(0, []), Down, Rest, []).

% Assumed equations are completed to a Groebner basis by Buchberger's algorithm, and divided out. They also make bases
% equal whose arguments they make equal, so each base in them is listed by a key: itself with its arguments reduced.
cas_given(Equations, Given) :-
    cas_ideal(Equations, Generators),
    cas_map(Generators, write, Sums),
    cas_bases(Sums, Found), sort(Found, Bases),
    cas_basis(Generators, [], Basis),
    cas_congruence(Bases, Basis, Given).

cas_ideal([], []).
cas_ideal([A = B|Equations], [P|Ps]) :- cas_read(A - B, P), cas_ideal(Equations, Ps).

cas_bases([], []).
cas_bases([Term|Terms], Bases) :-
    (   cas_operands(Term, Inner, _, _) -> Bases = Rest
    ;   cas_function(Term, Inner, _, _) -> Bases = [Term|Rest]
    ;   Inner = [], Bases = Rest
    ),
    append(Inner, Terms, Pending), cas_bases(Pending, Rest).

cas_map([], _, []).
cas_map([Item|Items], Step, [Image|Images]) :- cas_step(Step, Item, Image), cas_map(Items, Step, Images).

cas_step(by_names(Unknowns), m(_, Powers)-C, Names-(Monomial-C)) :-
    cas_unknown_powers(Powers, Unknowns, Own, Names), cas_positive(Own, Monomial).
cas_step(vanishing, _-Terms, Sum = 0) :-
    cas_denominator(Terms, 1, Multiple), cas_scaled(Terms, m(0, []), Multiple, Whole, []), cas_collect(Whole, P), cas_write(P, Sum).
cas_step(write, P, Term) :- cas_write(P, Term).
cas_step(reduced(Basis), Term, Normal) :- cas_reduced(Basis, Term, Normal).
cas_step(keyed(Basis), Base, Key-Base) :- cas_function(Base, Args, Key, Reduced), cas_map(Args, reduced(Basis), Reduced).
cas_step(inside(Given), Term, Same) :- cas_inside(Given, Term, Same).
cas_step(under(Given), Term, Normal) :- cas_under(Given, Term, Normal).

% A sum or product, its operands, and the same with others.
cas_operands(Term, Operands, Other, Others) :-
    compound(Term), Term =.. [Name|Operands], length(Operands, Count),
    memberchk(Name/Count, [(+)/2, (-)/2, (*)/2, (-)/1]),
    length(Others, Count), Other =.. [Name|Others].

% A base, its arguments that equations reach, and the same with others. They don't reach what is integrated or derived.
cas_function(Term, Args, Other, Others) :-
    compound(Term), Term \= diff(_, _), Term \= integral(_, _),
    (   Term = integral(E, X, Lo, Hi) -> Args = [Lo, Hi], Others = [Low, High], Other = integral(E, X, Low, High)
    ;   Term =.. [Name|Args], same_length(Args, Others), Other =.. [Name|Others]
    ).

cas_congruence(Bases, Basis, Given) :-
    cas_map(Bases, keyed(Basis), Table),
    (   member(Key-Base, Table),
        ( cas_listed(Key, Table, Equal) ; cas_read(Key, P), cas_base(Key, Opaque), P \== Opaque, Equal = Key ),
        cas_read(Base - Equal, Difference), cas_reduce(Difference, Basis, New), New \== []
    ->  cas_basis([New], Basis, Larger), cas_congruence(Bases, Larger, Given)
    ;   Given = given(Basis, Table)
    ).

cas_listed(Key, Table, Base) :- member(Own-Base, Table), Own == Key, !.

cas_under(given(Basis, Table), Term, Normal) :- cas_inside(given(Basis, Table), Term, Same), cas_reduced(Basis, Same, Normal).

cas_inside(given(Basis, Table), Term, Same) :-
    (   cas_operands(Term, Operands, Same, Others) -> cas_map(Operands, inside(given(Basis, Table)), Others)
    ;   cas_function(Term, Args, Key, Normal)
    ->  cas_map(Args, under(given(Basis, Table)), Normal), ( cas_listed(Key, Table, Base) -> Same = Base ; Same = Key )
    ;   Same = Term
    ).

cas_basis([], Basis, Basis).
cas_basis([P|Pending], Known, Basis) :-
    cas_reduce(P, Known, New),
    (   New == [] -> cas_basis(Pending, Known, Basis)
    ;   cas_overlaps(Known, New, Overlaps), append(Pending, Overlaps, All), cas_basis(All, [New|Known], Basis)
    ).

cas_overlaps([], _, []).
cas_overlaps([[M1-C1|P1]|Known], [M2-C2|P2], [Overlap|Overlaps]) :-
    cas_ratio(M2, M1, Only2, Only1),
    Minus is -C1,
    cas_scaled(P1, Only2, C2, Terms, Rest), cas_scaled(P2, Only1, Minus, Rest, []),
    cas_collect(Terms, Overlap),
    cas_overlaps(Known, [M2-C2|P2], Overlaps).

% The ratio of two monomials, in lowest terms.
cas_ratio(m(_, Top), m(_, Bottom), Numerator, Denominator) :-
    cas_signed(Bottom, -1, Inverse),
    cas_powers(Top, Inverse, Ratio),
    cas_positive(Ratio, Numerator),
    cas_signed(Ratio, -1, Reciprocal),
    cas_positive(Reciprocal, Denominator).

cas_signed([], _, []).
cas_signed([Base-N|Powers], Sign, [Base-M|Rest]) :- M is Sign * N, cas_signed(Powers, Sign, Rest).

cas_positive([], m(0, [])).
cas_positive([Base-N|Powers], Monomial) :-
    cas_positive(Powers, m(Degree, Rest)),
    ( N > 0 -> Sum is Degree + N, Monomial = m(Sum, [Base-N|Rest]) ; Monomial = m(Degree, Rest) ).

cas_reduce(P, [], P) :- !.
cas_reduce([], _, []).
cas_reduce([M-C|P], Basis, Reduced) :-
    (   member([Lead-D|Q], Basis), cas_ratio(M, Lead, Factor, m(0, _))
    ->  Scale is -C rdiv D, cas_scaled(Q, Factor, Scale, Terms, P), cas_collect(Terms, Smaller), cas_reduce(Smaller, Basis, Reduced)
    ;   Reduced = [M-C|Rest], cas_reduce(P, Basis, Rest)
    ).

% Within one degree, terms are written with the first names first.
cas_write([], 0).
cas_write([First|P], Sum) :-
    cas_keyed([First|P], Keyed), keysort(Keyed, [_-(Powers-C)|Sorted]),
    ( C =:= -1, Powers = [_|_] -> cas_product(Powers, 1, Product), Term = -Product ; cas_product(Powers, C, Term) ),
    cas_sum(Sorted, Term, Sum).

cas_keyed([], []).
cas_keyed([m(Degree, Powers)-C|P], [(Rank-Key)-(Ascending-C)|Keyed]) :-
    Rank is -Degree, reverse(Powers, Ascending), cas_signed(Ascending, -1, Key), cas_keyed(P, Keyed).

cas_sum([], Sum, Sum).
cas_sum([_-(Powers-C)|Terms], Sum0, Sum) :-
    Size is abs(C), cas_product(Powers, Size, Term),
    ( C < 0 -> Sum1 = Sum0 - Term ; Sum1 = Sum0 + Term ),
    cas_sum(Terms, Sum1, Sum).

cas_product([], Product, Product).
cas_product([Base-N|Powers], Product0, Product) :-
    ( N =:= 1 -> Factor = Base ; Factor = Base ^ N ),
    ( Product0 == 1 -> Product1 = Factor ; Product1 = Product0 * Factor ),
    cas_product(Powers, Product1, Product).
