% Where a term has a value, and what can be shown about signs: by form, by intervals, or by Z3.
%
% A condition is nonzero(T), nonnegative(T), positive(T) or base(T). The last is for a power whose exponent is no number,
% which surely has a value if its base is positive, and may have one otherwise.

% Each known function is continuous wherever its conditions hold.
cas_conditions(Term, Conditions) :- cas_conditions(Term, All, []), sort(All, Conditions).

cas_conditions(Term, Conditions, Tail) :-
    (   \+ compound(Term) -> Conditions = Tail
    ;   Term = integral(E, X, Lo, Hi)
    ->  cas_conditions(E, Inner), cas_exclude(cas_mentions(X), Inner, Outer), append(Outer, Rest, Conditions),
        cas_conditions(Lo - Hi, Rest, Tail)
    ;   cas_own_conditions(Term, Own), append(Own, Rest, Conditions), Term =.. [_|Args],
        cas_fold(cas_conditions, Args, Rest, Tail)
    ).

cas_own_conditions(Term, Conditions) :- ( cas_needs(Term, Found) -> Conditions = Found ; Conditions = [] ).

cas_needs(_ / B, [nonzero(B)]) :- \+ ( number(B), B =\= 0 ).
cas_needs(A ^ B, Conditions) :-
    (   cas_read(B, P), cas_number(P, N)
    ->  (   integer(N) -> N < 0, Conditions = [nonzero(A)]
        ;   N < 0 -> Conditions = [positive(A)]
        ;   Conditions = [nonnegative(A)]
        )
    ;   Conditions = [base(A)]
    ).
cas_needs(A ** B, Conditions) :- cas_needs(A ^ B, Conditions).
cas_needs(sqrt(A), [nonnegative(A)]).
cas_needs(log(A), [positive(A)]).
cas_needs(log(Base, A), [positive(A), positive(Base), nonzero(Base - 1)]).
cas_needs(tan(A), [nonzero(cos(A))]).
cas_needs(sec(A), [nonzero(cos(A))]).
cas_needs(cot(A), [nonzero(sin(A))]).
cas_needs(csc(A), [nonzero(sin(A))]).
cas_needs(asin(A), [nonnegative(1 - A ^ 2)]).
cas_needs(acos(A), [nonnegative(1 - A ^ 2)]).
cas_needs(acosh(A), [nonnegative(A - 1)]).
cas_needs(atanh(A), [positive(1 - A ^ 2)]).

cas_plain_condition(Condition, Plain) :- cas_mapargs(cas_argument, Condition, Plain).

% Whether a plainly written condition holds all over a point of intervals.
cas_holds_at(Point, Condition) :- Condition =.. [Kind, Term], cas_enclose(Point, Term, I), cas_interval_is(Kind, I).

cas_interval_is(nonzero, I) :- cas_excludes_zero(I).
cas_interval_is(nonnegative, Low-_) :- Low >= 0.
cas_interval_is(positive, Low-_) :- Low > 0.
cas_interval_is(base, Low-_) :- Low > 0.

cas_are_hopeful(Conditions) :- \+ ( member(Condition, Conditions), cas_is_hopeless(Condition) ).

% Whether a condition seems to hold nowhere. A divisor that can't be told from zero at any sample is not trusted.
cas_is_hopeless(Condition) :-
    Condition =.. [Kind, Term], Kind \== base,
    (   cas_read(Term, P)
    ->  (   Kind \== nonzero, cas_sign(P, negative) -> true
        ;   Kind == positive, cas_scaled(P, -1, Opposite), cas_sign(Opposite, nonnegative) -> true
        ;   Kind \== nonnegative, cas_may_be_zero(P)
        )
    ;   true
    ).

cas_may_be_zero(P) :-
    (   cas_is_free(P) -> P == []
    ;   cas_write(P, Term), \+ ( cas_sample(Term, Point), cas_holds_at(Point, nonzero(Term)) ),
        ( cas_sample(Term, Point), cas_enclose(Point, Term, _) -> true ; cas_vanishes(P) )
    ).

% Sign is positive, nonnegative or negative, wherever P has a value. Fails if P's form does not tell.
cas_sign(P, Sign) :-
    (   cas_least_sign(P, Found) -> Sign = Found
    ;   cas_scaled(P, -1, Opposite), cas_least_sign(Opposite, positive) -> Sign = negative
    ;   \+ ( sub_term(Part, P), ( var(Part) ; cas_is_name(Part) ) ), cas_write(P, Term), cas_enclose([], Term, Low-High),
        ( Low > 0 -> Sign = positive ; High < 0, Sign = negative )
    ).

cas_least_sign(P, Sign) :-
    (   cas_map(cas_term_sign, P, Signs) -> ( memberchk(positive, Signs) -> Sign = positive ; Sign = nonnegative )
    ;   P = [m(2, [X-2])-A, m(1, [Y-1])-B, m(0, [])-C], X == Y -> A > 0, B * B < 4 * A * C, Sign = positive
    ;   select(m(0, [])-C, P, Waves), cas_fold(cas_less_swing, Waves, C, Least),
        ( Least > 0 -> Sign = positive ; Least =:= 0, Sign = nonnegative )
    ).

cas_less_swing(m(_, Powers)-C, Level, Lower) :-
    \+ ( member(Base-N, Powers), \+ ( N > 0, nonvar(Base), cas_partner(Base, _) ) ), Lower is Level - abs(C).

cas_term_sign(m(_, Powers)-C, Sign) :-
    C > 0, cas_map(cas_power_sign, Powers, Signs), ( memberchk(nonnegative, Signs) -> Sign = nonnegative ; Sign = positive ).

cas_power_sign(Base-N, Sign) :-
    (   nonvar(Base), cas_base_sign(Base, Found) -> Own = Found
    ;   \+ ( integer(N), N mod 2 =:= 1 ), Own = nonnegative
    ),
    ( N < 0 -> Sign = positive ; Sign = Own ).

cas_base_sign(Base, positive) :- integer(Base).
cas_base_sign(pi, positive).
cas_base_sign(exp(_), positive).
cas_base_sign(cosh(_), positive).
cas_base_sign(abs(_), nonnegative).
cas_base_sign('$name'(_, positive), positive).
cas_base_sign(log(A), positive) :- number(A), A > 1.
cas_base_sign(A ^ _, Sign) :- cas_read(A, P), cas_sign(P, Sign), Sign \== negative.
cas_base_sign(Base, Sign) :- cas_is_bracket(Base), cas_read(Base, P), cas_sign(P, Sign), Sign \== negative.

% Whether a term has a value for every X between two bounds, and for every value that the unknowns may take.
cas_is_continuous(Term, X, Lo, Hi) :-
    cas_conditions(Term, Conditions),
    forall(( member(Condition, Conditions), ( cas_mentions(X, Condition) -> true ; cas_has_unknown(Condition) ) ),
           ( cas_plain_condition(Condition, Plain), cas_holds_between(Plain, X, Lo, Hi) )).

cas_holds_between(Condition, X, Lo, Hi) :-
    (   cas_holds_by_form(Condition) -> true
    ;   cas_enclose([], Lo, L1-H1), cas_enclose([], Hi, L2-H2), Low is min(L1, L2), High is max(H1, H2),
        cas_holds_in_pieces(Condition, X, Low-High, 12)
    ->  true
    ;   ground(Condition-Lo-Hi), \+ ( sub_term(Part, Condition), cas_is_sealed(Part), cas_mentions(X, Part) ),
        T = '$name'(0, any), cas_put([X-T], Condition, Renamed), cas_entailed([nonnegative((T - Lo) * (Hi - T))], Renamed)
    ).

cas_holds_by_form(Condition) :-
    Condition =.. [Kind, Term], cas_read(Term, P), cas_sign(P, Sign),
    ( Sign == positive -> true ; memberchk(Kind-Sign, [nonzero-negative, nonnegative-nonnegative]) ).

cas_holds_in_pieces(Condition, X, Low-High, Depth) :-
    (   cas_holds_at([X-(Low-High)], Condition) -> true
    ;   Depth > 0, Less is Depth - 1, Middle is (Low + High) div 2,
        cas_holds_in_pieces(Condition, X, Low-Middle, Less), cas_holds_in_pieces(Condition, X, Middle-High, Less)
    ).

% The engine shows another solver's variables and symbols as names, and lists what each stands for.
cas_unknown(Name, Value) :- b_getval('$theory', context(Pairs, _)), cas_listed(Pairs, Name, Value).

cas_has_unknown(Term) :- sub_term(Part, Term), ( var(Part) -> true ; atom(Part), cas_unknown(Part, _) ), !.

% An unknown may turn out to be just the value that an operation can't take. Unless that is ruled out, the operation is
% sealed, so that X / X does not become 1.
cas_guarded(Term, Guarded) :-
    (   \+ compound(Term) -> Guarded = Term
    ;   Term = integral(E, X, Lo, Hi) -> cas_guarded(Lo, Low), cas_guarded(Hi, High), Guarded = integral(E, X, Low, High)
    ;   cas_mapargs(cas_guarded, Term, Inner), cas_own_conditions(Inner, Conditions),
        (   cas_map(cas_suits_unknowns, Conditions) -> Guarded = Inner
        ;   Inner = A / B -> cas_held(B, Divisor), Guarded = A * '$held'(1 / Divisor)
        ;   cas_mapargs(cas_held, Inner, Operation), Guarded = '$held'(Operation)
        )
    ).

cas_held(Term, Shown) :- ( cas_shown_term(Term, Found) -> Shown = Found ; Shown = Term ).

cas_suits_unknowns(Condition) :-
    (   \+ cas_has_unknown(Condition) -> true
    ;   cas_holds_by_form(Condition) -> true
    ;   ground(Condition), cas_plain_condition(Condition, Plain),
        ( arg(1, Plain, Term), cas_read(Term, P), cas_always_varies(P) -> true ; cas_entailed([], Plain) )
    ).

% As x + N does, whatever N is.
cas_always_varies(P) :-
    cas_is_free(P), cas_has_power(P, X, _), atom(X), \+ cas_unknown(X, _),
    cas_coefficients(P, X, [N-Lead|_]), N mod 2 =:= 1, cas_number(Lead, _), !.

% Whether some conditions and the current constraints imply another. Z3 sees a function as a number of unknown value.
cas_entailed(Given, Condition) :-
    cas_formulas([Condition|Given], [Goal|Facts], _), cas_fold(cas_both, Facts, true, Hypothesis),
    cas_ask(entailed(smt{Hypothesis => Goal})).

% Whether some values of the names and the unknown functions meet all the conditions, among which may be zero(T).
cas_satisfiable(Conditions) :-
    cas_formulas(Conditions, Facts, Leaves),
    forall(member(Leaf-_, Leaves),
           ( cas_is_name(Leaf), \+ cas_unknown(Leaf, _) ; cas_is_unknown_function(Leaf) ; Leaf = _ ^ N, number(N) )),
    cas_fold(cas_both, Facts, true, Formula), cas_ask(\+ entailed(smt{\+ Formula})).

% An engine may be built without Z3, and an unknown need not be a number.
cas_ask(Goal) :- catch(\+ \+ '$library':Goal, error(Kind, Place), ( Kind = resource_error(_), throw(error(Kind, Place)) )).

cas_both(A, B, (B, A)).

% The conditions for Z3, followed by what is known of the leaves: the parts that became its variables.
cas_formulas(Conditions, Formulas, Leaves) :-
    cas_fold(cas_formula, Conditions, Own, [], Leaves), cas_leaf_facts(Leaves, Facts), append(Own, Facts, Formulas).

cas_formula(Condition, Formula, Known, Leaves) :-
    Condition =.. [Kind, Term], cas_for_z3(Term, E, Known, Leaves),
    memberchk(Kind-Formula, [zero-(E = 0), nonzero-(E \= 0), nonnegative-(E >= 0), positive-(E > 0), base-(E > 0)]).

% A leaf is listed as Term-leaf(Variable, Arguments).
cas_for_z3(Term, E, Known, Leaves) :-
    (   number(Term) -> E = Term:real, Leaves = Known
    ;   cas_listed(Known, Term, leaf(V, _)) -> E = V, Leaves = Known
    ;   cas_is_bracket(Term) -> Term =.. [Name|Args], cas_fold(cas_for_z3, Args, Es, Known, Leaves), E =.. [Name|Es]
    ;   Term = A ^ N, integer(N)
    ->  cas_for_z3(A, Base, Known, Leaves), Size is abs(N), ( N < 0 -> E = 1 / Base ^ Size ; E = Base ^ N )
    ;   Term = abs(A) -> cas_for_z3(A, Inner, Known, Leaves), E = abs(Inner)
    ;   ( cas_is_sealed(Term) -> Args = [] ; Term =.. [_|Args] ), cas_fold(cas_for_z3, Args, Es, Known, Inner),
        ( cas_unknown(Term, Value) -> E = Value ; E = _:real ), Leaves = [Term-leaf(E, Es)|Inner]
    ).

cas_leaf_facts([], []).
cas_leaf_facts([Term-leaf(V, Args)|Leaves], [Fact|Facts]) :-
    ( cas_leaf_fact(Term, V, Args, Found) -> Own = Found ; Own = true ),
    cas_fold(cas_congruent(Term-leaf(V, Args)), Leaves, Own, Fact), cas_leaf_facts(Leaves, Facts).

cas_leaf_fact(pi, V, _, (V > 314159r100000, V < 314160r100000)).
cas_leaf_fact(exp(_), V, _, V > 0).
cas_leaf_fact(sin(_), V, _, (V >= -1, V =< 1)).
cas_leaf_fact(cos(_), V, _, (V >= -1, V =< 1)).
cas_leaf_fact(_ ^ N, V, [Base, _], (V >= 0, Equation)) :-
    number(N), Top is abs(numerator(N)), Bottom is denominator(N),
    ( N > 0 -> Equation = (V ^ Bottom = Base ^ Top) ; Equation = (V ^ Bottom * Base ^ Top = 1) ).

cas_congruent(Term-leaf(V, Args), Other-leaf(W, Others), Known, Fact) :-
    (   cas_is_unknown_function(Term), functor(Term, Name, Arity), functor(Other, Name, Arity)
    ->  cas_fold(cas_also_equal, Args, Others, true, Same), Fact = (Known, (Same => V = W))
    ;   Fact = Known
    ).

cas_also_equal(A, B, Known, (Known, A = B)).
