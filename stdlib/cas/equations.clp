% Proves, refutes and solves equations. Two terms are equal if they agree wherever both have a value.

% Proves a claim about the sides: that they are equal, are separable by some values of the unknowns, are different for
% all of them, have determined the variables if they are equal, are meaningful for some values, or are valued for all.
cas_decide(Claim, Assumed, Equation) :-
    cas_without_definitions([Equation|Assumed], [A = B|Equations], Bound),
    (   Claim == equal -> cas_proved(Equations, A, B), cas_has_value(A - B)
    ;   Claim == meaningful -> cas_conditions(A - B, Conditions), cas_are_hopeful(Conditions)
    ;   Claim == valued -> cas_conditions(A - B, Conditions), cas_are_hopeful(Conditions), cas_map(cas_suits_unknowns, Conditions)
    ;   Bound == true -> fail
    ;   Claim == determined -> Equations == [], cas_determines(A, B)
    ;   ( Claim == different -> cas_ignores_unknowns(Equations, A - B) ; true ), cas_refuted(Equations, A, B)
    ).

% The equation is linear in one variable, or is between the values of an unknown function at such arguments.
cas_determines(A, B) :-
    (   ground(A - B) -> true
    ;   ( var(A), ground(B) ; var(B), ground(A) ) -> true
    ;   cas_is_unknown_function(A), nonvar(B), A =.. [Name|As], B =.. [Name|Bs] -> cas_map(cas_determines, As, Bs)
    ;   term_variables(A - B, [X]), cas_read_whole(A - B, P, _), cas_coefficients(P, X, [1-Lead|Rest]), ground(Lead-Rest),
        ( Rest == [] ; Rest = [0-_] ), cas_write(Lead, Factor), cas_refuted([], Factor, 0), \+ cas_has_corner(Factor)
    ).

% Such a term may be zero on a whole interval without being zero everywhere.
cas_has_corner(Term) :- sub_term(Part, Term), ( Part = abs(_) ; Part = _ ^ N, \+ integer(N) ; Part = asin(_) ; Part = atan(_) ).

% Neither the term's value nor the range of a name in it depends on an unknown.
cas_ignores_unknowns(Equations, Term) :-
    cas_read_under(Equations, Term, P), \+ cas_has_unknown(P), cas_conditions(Term, Conditions),
    \+ ( member(Condition, Conditions), Condition \= nonzero(_), cas_has_unknown(Condition),
         sub_term(Name, Condition), cas_is_name(Name), \+ cas_unknown(Name, _) ).

% Unfolds what the program's rewrites define. Bound tells whether other rewrites limit a name or function that is left.
cas_without_definitions(Marked, Equations, Bound) :-
    b_getval('$theory', context(_, Rewrites)), cas_definitions(Rewrites, Definitions, Others),
    cas_replaced(cas_unmarked, Marked, Plain), cas_fold(cas_unfolded, Definitions, Plain, Equations),
    ( cas_symbol(Others, Symbol), cas_symbol(Equations, Symbol) -> Bound = true ; Bound = false ).

cas_unmarked('$defined'(Term, _), Plain) :- cas_replaced(cas_unmarked, Term, Plain).

% A rewrite is a definition if it is the only one to mention its function, once those that use it are set aside. What the
% others mention is not free to take any value.
cas_definitions(Rewrites, Definitions, Others) :-
    (   select((Head ==> Body), Rewrites, Rest), callable(Head), ( cas_is_name(Head) ; cas_is_unknown_function(Head) ),
        Head =.. [Name|Args], term_variables(Head-Body, Variables), Args == Variables, length(Args, Arity),
        cas_exclude(=@=(Body ==> Head), Rest, Unrelated), \+ cas_symbol([Body|Unrelated], Name/Arity)
    ->  Definitions = [Head-Body|Later], cas_definitions(Unrelated, Later, Others)
    ;   Definitions = [], Others = Rewrites
    ).

% The names and unknown functions in a list of terms, equations or rewrites.
cas_symbol(Items, Name/Arity) :-
    member(Item, Items), ( nonvar(Item), ( Item = (A = B) ; Item = (A ==> B) ) -> Term = A - B ; Term = Item ),
    sub_term(Part, Term), ( cas_is_name(Part) ; compound(Part), \+ cas_is_known(Part) ), functor(Part, Name, Arity).

cas_unfolded(Definition, Term, Unfolded) :- cas_replaced(cas_instance(Definition), Term, Unfolded).

cas_instance(Definition, Term, Body) :-
    copy_term(Definition, Head-Body), subsumes_term(Head, Term),
    ( atom(Term) -> true ; cas_mapargs(cas_unfolded(Definition), Term, Head) ).

% Two sides of one sign are also equal if their squares are.
cas_proved(Equations, A, B) :-
    (   cas_read_under(Equations, A - B, P), cas_vanishes(P) -> true
    ;   once(cas_root_or_size(A - B)),
        forall(member(Side, [A, B]), ( cas_read_under(Equations, Side, P), cas_sign(P, Sign), Sign \== negative )),
        cas_read_under(Equations, A ^ 2 - B ^ 2, Squares), cas_vanishes(Squares)
    ).

cas_root_or_size(Term) :- cas_conditions(Term, Conditions), member(Condition, Conditions), Condition \= nonzero(_).

% Whether the sides differ for some values of the names and variables, and some choice of the unknown functions, at which
% both have a value and the equations hold.
cas_refuted(Equations, Left, Right) :-
    cas_named(Equations-(Left - Right), Given-Difference), cas_up_to_constants(Given, Difference, Term),
    forall(sub_term(integral(E, X, Lo, Hi), Difference), cas_is_continuous(E, X, Lo, Hi)),
    (   Given == [], cas_conditions(Term, []), cas_read(Term, P), cas_is_free(P) -> P \== []
    ;   cas_with_functions(Given, Term, Concrete), cas_demands(Concrete, Demands), cas_solved_out(Demands, Rest),
        cas_sample(Rest, Point), cas_map(cas_holds_at(Point), Rest)
    ->  true
    ;   cas_demands([Term|Given], Demands), cas_satisfiable(Demands)
    ).

% Terms that never have a value together, as log(x) and log(-x), are not called equal.
cas_has_value(Term) :-
    cas_named(Term, Named), cas_with_functions([], Named, [Concrete]), cas_conditions(Concrete, Conditions),
    cas_map(cas_plain_condition, Conditions, Plain),
    ( cas_sample(Plain, Point), cas_map(cas_holds_at(Point), Plain) -> true ; cas_satisfiable(Plain) ).

cas_named(Term, Named) :-
    copy_term_nat(Term, Named), term_variables(Named, Variables), cas_fold(cas_name_variable, Variables, 0, _).

cas_name_variable(Name, Number, Next) :- atom_concat('$any', Number, Name), Next is Number + 1.

% Only a polynomial has an antiderivative that all would choose, so with any other it is the slopes that must differ.
cas_up_to_constants(Given, Difference, Term) :-
    (   sub_term(integral(E, X), Difference), \+ ( cas_read(E, P), cas_is_polynomial(P, X) )
    ->  Given == [], Term = diff(Difference, X)
    ;   Term = Difference
    ).

% Puts a different smooth function for each unknown one.
cas_with_functions(Given, Term, [Concrete|Equations]) :-
    findall(Symbol, cas_symbol([Term|Given], Symbol), Found), sort(Found, Symbols),
    cas_replaced(cas_some_function(Symbols), Term, Concrete),
    cas_map(cas_mapargs(cas_replaced(cas_some_function(Symbols))), Given, Equations).

cas_some_function(Symbols, Term, K + sin(Angle)) :-
    cas_is_unknown_function(Term), functor(Term, Name, Arity), nth1(K, Symbols, Name/Arity), Term =.. [_|Args],
    cas_map(cas_replaced(cas_some_function(Symbols)), Args, Inner), cas_fold(cas_weighted(K), Inner, 1, Angle).

cas_weighted(K, Arg, Sum, (Sum + Arg) * K / (K + 1)).

% The plainly written conditions under which the equations hold and the term is not zero.
cas_demands([Term|Equations], Demands) :-
    cas_map(cas_as_zero, Equations, Zeros), cas_map(cas_plain_condition, [nonzero(Term)|Zeros], Plain),
    cas_conditions([Term, Equations, Plain], Conditions), cas_map(cas_plain_condition, Conditions, Needs),
    append(Plain, Needs, Demands).

cas_as_zero(A = B, zero(A - B)).

% Uses up each equation by solving it for a name.
cas_solved_out(Demands, Rest) :-
    (   select(zero(Term), Demands, Others)
    ->  \+ ( sub_term(Part, Demands), cas_is_sealed(Part) ), cas_read(Term, P),
        (   P == [] -> Next = Others
        ;   cas_isolated(P, Name, Value), cas_is_name(Name)
        ->  cas_write(Value, Written), cas_put([Name-Written], Others, New), cas_map(cas_plain_condition, New, Next)
        ),
        cas_solved_out(Next, Rest)
    ;   Rest = Demands
    ).

% P is zero just if a base that it has only once, with a number for its coefficient, has this value.
cas_isolated(P, Base, Value) :-
    select(m(1, [Base-1])-C, P, Rest), \+ cas_holds_any([Base], Rest), Factor is -1 rdiv C, cas_scaled(Rest, Factor, Value).

cas_holds_any(Leaves, Term) :- sub_term(Part, Term), member(Leaf, Leaves), Part == Leaf, !.

% Solves for a variable, or finds that it must be a number, or else compares coefficients.
cas_split_equation(Unknowns, Left, Right, Equations) :-
    cas_without_definitions([Left = Right], [A = B], Bound), cas_read_whole(A - B, P, Conditions),
    (   cas_isolated(P, Variable, Value), var(Variable) -> cas_simplest(Value, Term), Equations = [Variable = Term]
    ;   cas_needs_number(Unknowns, P), cas_ask(entailed(smt{true}))
    ->  cas_vanishing(P, Sum = 0), Equations = [Sum:real = 0]
    ;   Bound == false,
        ( cas_is_free(P) -> Top = P ; cas_opened(P, Opened), cas_numerator(Opened, Whole, _), cas_on_circle(cos, Whole, Top) ),
        cas_map(cas_by_names(Unknowns), Top, Keyed), keysort(Keyed, Sorted), group_pairs_by_key(Sorted, Groups),
        pairs_keys_values(Groups, Monomials, Coefficients),
        \+ ( Monomials = [m(0, [])], member(Unknown, Unknowns), var(Unknown) ),
        cas_are_independent(Monomials, Conditions), cas_map(cas_vanishing, Coefficients, Equations)
    ).

% P is a polynomial in the unknowns, one of which no solver has. It is not zero, so only a number can be that one's value.
cas_needs_number(Unknowns, P) :-
    term_variables(P, [X]),
    forall(cas_has_power(P, Base, N), ( integer(N), N > 0, \+ compound(Base), cas_holds_any(Unknowns, Base) )),
    cas_coefficients(P, X, Coefficients), memberchk(_-[m(0, [])-_], Coefficients).

cas_by_names(Unknowns, m(_, Powers)-C, Names-(Monomial-C)) :-
    cas_partition(cas_holds_any(Unknowns), Powers, Own, Others), \+ ( member(Base-N, Own), ( compound(Base) ; \+ integer(N) ) ),
    cas_monomial(Own, Monomial), cas_monomial(Others, Names).

cas_vanishing(Terms, Sum = 0) :- cas_collect(Terms, P), cas_primitive(P, _, Whole), cas_write(Whole, Sum).

% Whether only zero coefficients make a sum of the monomials vanish. That is so if their values at some points have full rank.
cas_are_independent(Monomials, Conditions) :-
    findall([M-1], member(M, Monomials), Ps),
    (   cas_map(cas_is_free, Ps) -> true
    ;   cas_map(cas_write, Ps, Terms), cas_map(cas_plain_condition, Conditions, Plain),
        findall(Row,
                ( cas_sample(Terms-Plain, Point), cas_map(cas_holds_at(Point), Plain), cas_map(cas_enclose(Point), Terms, Row) ),
                Rows),
        cas_has_full_rank(Rows)
    ).

cas_has_full_rank(Rows) :-
    (   Rows = [[_]|_] -> member([I], Rows), cas_excludes_zero(I), !
    ;   select([Pivot|Row], Rows, Others), cas_excludes_zero(Pivot)
    ->  cas_map(cas_eliminated(Pivot, Row), Others, Smaller), cas_has_full_rank(Smaller)
    ).

cas_eliminated(Pivot, PivotRow, [First|Row], Rest) :- cas_map(cas_eliminated_entry(Pivot, First), PivotRow, Row, Rest).

cas_eliminated_entry(Pivot, First, Above, Entry, I) :- cas_enclose([p-Pivot, f-First, a-Above, x-Entry], x - a * f * p ^ -1, I).
