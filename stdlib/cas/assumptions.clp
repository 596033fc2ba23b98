% Assumed equations are completed to a Groebner basis by Buchberger's algorithm, and divided out. They also make bases
% equal whose arguments they make equal, so each base in them is listed by a key: itself with its arguments reduced.

cas_given(Equations, Given) :-
    cas_convlist(cas_generator, Equations, Generators),
    cas_map(cas_write, Generators, Sums),
    cas_bases(Sums, Found), sort(Found, Bases),
    cas_basis(Generators, [], Basis),
    cas_congruence(Bases, Basis, Given).

cas_generator(A = B, Top) :- cas_read_whole(A - B, P, _), cas_numerator(P, Top, _).

% P is Top times a monomial that has the divisors, and so is not zero.
cas_numerator([], [], m(0, [])).
cas_numerator([First|P], Top, Down) :-
    cas_common([First|P], Common), cas_include(cas_is_below, Common, Below), cas_raised(Below, -1, Divisors),
    cas_monomial(Divisors, Up), cas_monomial(Below, Down), cas_times([First|P], [Up-1], Top).

cas_reduced(Basis, Term, Normal) :-
    cas_read(Term, P), cas_numerator(P, Top, Down), cas_reduce(Top, Basis, Reduced), cas_times(Reduced, [Down-1], Q),
    cas_write(Q, Normal).

cas_bases([], []).
cas_bases([Term|Terms], Bases) :-
    (   cas_is_bracket(Term) -> Term =.. [_|Inner], Bases = Rest
    ;   cas_function(Term, Inner, _, _) -> Bases = [Term|Rest]
    ;   Inner = [], Bases = Rest
    ),
    append(Inner, Terms, Pending), cas_bases(Pending, Rest).

% A base, its arguments that equations reach, and the same with others. They don't reach what is integrated or derived.
cas_function(Term, Args, Other, Others) :-
    compound(Term),
    (   Term = integral(E, X, Lo, Hi) -> Args = [Lo, Hi], Others = [Low, High], Other = integral(E, X, Low, High)
    ;   \+ cas_is_sealed(Term), Term =.. [Name|Args], same_length(Args, Others), Other =.. [Name|Others]
    ).

cas_congruence(Bases, Basis, Given) :-
    cas_convlist(cas_with_key(Basis), Bases, Table),
    (   member(Key-Base, Table),
        ( cas_listed(Table, Key, Equal) ; cas_read(Key, P), cas_base(Key, Opaque), P \== Opaque, Equal = Key ),
        cas_read(Base - Equal, Difference), cas_numerator(Difference, Top, _), cas_reduce(Top, Basis, New), New \== []
    ->  cas_basis([New], Basis, Larger), cas_congruence(Bases, Larger, Given)
    ;   Given = given(Basis, Table)
    ).

cas_with_key(Basis, Base, Key-Base) :-
    cas_function(Base, Args, Key, Reduced), cas_map(cas_reduced_argument(Basis), Args, Reduced).

% Equations that contradict each other reduce every number to 0, which must not reach an exponent.
cas_reduced_argument(Basis, Term, Normal) :- ( number(Term) -> Normal = Term ; cas_reduced(Basis, Term, Normal) ).

% Term is plainly written.
cas_under(Given, Term, Normal) :- Given = given(Basis, _), cas_inside(Given, Term, Same), cas_reduced(Basis, Same, Normal).

cas_inside(Given, Term, Same) :-
    (   cas_is_bracket(Term) -> cas_mapargs(cas_inside(Given), Term, Same)
    ;   cas_function(Term, Args, Key, Normal)
    ->  cas_map(cas_argument_under(Given), Args, Normal), Given = given(_, Table),
        ( cas_listed(Table, Key, Base) -> Same = Base ; Same = Key )
    ;   Same = Term
    ).

cas_argument_under(Given, Term, Normal) :- ( number(Term) -> Normal = Term ; cas_under(Given, Term, Normal) ).

cas_basis([], Basis, Basis).
cas_basis([P|Pending], Known, Basis) :-
    cas_reduce(P, Known, New),
    (   New == [] -> cas_basis(Pending, Known, Basis)
    ;   cas_map(cas_overlap(New), Known, Overlaps), append(Pending, Overlaps, All), cas_basis(All, [New|Known], Basis)
    ).

cas_overlap([M2-C2|P2], [M1-C1|P1], Overlap) :-
    cas_ratio(M2, M1, Only2, Only1),
    Minus is -C1,
    cas_scaled(P1, Only2, C2, Terms, Rest), cas_scaled(P2, Only1, Minus, Rest, []),
    cas_collect(Terms, Overlap).

cas_reduce(P, [], P) :- !.
cas_reduce([], _, []).
cas_reduce([M-C|P], Basis, Reduced) :-
    (   member([Lead-D|Q], Basis), cas_ratio(M, Lead, Factor, m(0, _))
    ->  Scale is -C rdiv D, cas_scaled(Q, Factor, Scale, Terms, P), cas_collect(Terms, Smaller),
        cas_reduce(Smaller, Basis, Reduced)
    ;   Reduced = [M-C|Rest], cas_reduce(P, Basis, Rest)
    ).
