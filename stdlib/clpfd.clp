% Constraints over integers, with SWI-Prolog's names.

:- op(760, yfx, #<==>).
:- op(750, xfy, #==>).
:- op(750, yfx, #<==).
:- op(740, yfx, #\/).
:- op(730, yfx, #\).
:- op(720, yfx, #/\).
:- op(710, fy, #\).
:- op(700, xfx, [#>, #<, #>=, #=<, #=, #\=, in, ins, in_set]).
:- op(450, xfx, ..).

%! #=(A, B)
%! #\=(A, B)
%! #<(A, B)
%! #=<(A, B)
%! #>(A, B)
%! #>=(A, B)
% Compares expressions made of integers, variables, `+ - * // div mod rem ^`, `abs`, `min`, `max`, and the functions on
% bits: `<< >> /\ \/ xor \`, `msb`, `lsb` and `popcount`. A comparison is false if a function in it has no value.

%! in(Variable, Domain)
%! ins(Variables, Domain)
% Each variable lies in Domain: an integer, `Low..High` with `inf` and `sup` for no bound, or `Domain \/ Domain`.
Variable in Domain :- fd{Variable in Domain}.
Variables ins Domain :- fd{Variables ins Domain}.

%! #<==>(P, Q)
%! #==>(P, Q)
%! #<==(P, Q)
%! #\/(P, Q)
%! #/\(P, Q)
%! #\(P, Q)
%! #\(P)
% Equivalence, implication, or, and, exclusive or, and not. P and Q are comparisons, `in`, `in_set` and
% `tuples_in` constraints, these connectives, or variables that are 0 or 1.
P #<==> Q :- fd{P #<==> Q}.
P #==> Q :- fd{P #==> Q}.
P #<== Q :- fd{P #<== Q}.
P #\/ Q :- fd{P #\/ Q}.
P #/\ Q :- fd{P #/\ Q}.
P #\ Q :- fd{P #\ Q}.
#\ P :- fd{#\ P}.

%! all_different(Variables)
%! all_distinct(Variables)
% The variables have different values. all_distinct/1 also removes every value that no solution of it uses.
all_different(Variables) :- fd{all_different(Variables)}.
all_distinct(Variables) :- fd{all_distinct(Variables)}.

%! sum(Variables, Relation, Expression)
%! scalar_product(Factors, Variables, Relation, Expression)
% The sum of the variables, each times its factor, stands in a relation such as `#=` to Expression.
sum(Variables, Relation, Expression) :-
    must_be(list, Variables), fd_sum(Variables, 0, Sum), fd_relate(Relation, Sum, Expression).

scalar_product(Factors, Variables, Relation, Expression) :-
    must_be(list(integer), Factors), must_be(list, Variables),
    fd_products(Factors, Variables, Products), sum(Products, Relation, Expression).

fd_sum([], Sum, Sum).
fd_sum([Term|Terms], Sum0, Sum) :- ( Sum0 == 0 -> Sum1 = Term ; Sum1 = Sum0 + Term ), fd_sum(Terms, Sum1, Sum).

fd_products([], [], []).
fd_products([Factor|Factors], [Variable|Variables], [Factor * Variable|Products]) :- fd_products(Factors, Variables, Products).

fd_relate(Relation, Left, Right) :-
    must_be(oneof([#=, #\=, #<, #=<, #>, #>=]), Relation), Constraint =.. [Relation, Left, Right], fd{Constraint}.

%! element(Index, Items, Item)
% Item stands at this position in Items, counting from 1.
element(Index, Items, Item) :- fd{element(Index, Items, Item)}.

%! tuples_in(Tuples, Rows)
% Each list of variables in Tuples is one of Rows, which are lists of integers.
tuples_in(Tuples, Rows) :- fd{tuples_in(Tuples, Rows)}.

%! label(Variables)
%! labeling(Options, Variables)
%! indomain(Variable)
% Gives the variables each combination of values in turn. The options pick the next variable (`leftmost`, `ff`, `ffc`,
% `min`, `max`), the order of values (`up`, `down`) and the kind of choice (`step`, `enum`, `bisect`). With `min(E)` or
% `max(E)`, solutions come in order of E. `free`, in place of a choice of variable, leaves the order of search to the
% solver, which then learns from its conflicts.
label(Variables) :- labeling([], Variables).
indomain(Variable) :- labeling([], [Variable]).

labeling(Options, Terms) :-
    must_be(list, Options), must_be(list, Terms), fd_variables(Terms, Variables),
    '$force'(Options, _),
    '$is_guarded'(fd, Variables, Guarded),
    ( Guarded == true -> true ; Tuple =.. [variables|Variables], fd:'$select'(leftmost, Tuple, _) ),
    fd_options(Options, Options, Plan, Aims),
    Plan = plan(Rule, Order, Choice),
    ignore(Rule = leftmost), ignore(Order = up), ignore(Choice = step),
    (   Aims = [_|_], '$is_guarded'(fd, Variables, true) -> fd_label_costs(Aims), labeling([Rule, Order, Choice], Variables)
    ;   Guarded == true -> maplist('$library':fd_label_guarded(Order), Variables)
    ;   fd_optimise(Aims, Plan, Variables)
    ).

% Optimising rests on tests, which a hypothesis can leave undecided. Labelling the costs first needs none.
fd_label_costs([]).
fd_label_costs([Aim|Aims]) :- fd_cost(Aim, Cost), label([Cost]), fd_label_costs(Aims).

fd_cost(min(Expression), Cost) :- Cost #= Expression.
fd_cost(max(Expression), Cost) :- Cost #= -Expression.

fd_variables([], []).
fd_variables([Term|Terms], [Variable|Variables]) :-
    ( nonvar(Term), '$domain_term'(Term, _, _) -> Variable #= Term ; Variable = Term ),
    fd_variables(Terms, Variables).

% Under a hypothesis that may be false, smt holds the constraints, and a value holds only there.
fd_label_guarded(Order, Variable) :-
    bounds([min(Variable), max(Variable)], [Min, Max]),
    ( integer(Min), integer(Max) -> true ; throw(error(instantiation_error, _)) ),
    between(Min, Max, Step),
    ( Order == up -> Value = Step ; Value is Min + Max - Step ),
    \+ entailed({Variable \= Value}),
    Variable #= Value.

fd_options([], _, _, []).
fd_options([Option|Options], All, Plan, Aims) :-
    must_be(nonvar, Option),
    (   ( Option = min(_) ; Option = max(_) ) -> Aims = [Option|Rest]
    ;   fd_option(Option, Own) -> Aims = Rest, ( Own = Plan -> true ; domain_error(consistent_labeling_options, All) )
    ;   domain_error(labeling_option, Option)
    ),
    fd_options(Options, All, Plan, Rest).

fd_option(Rule, plan(Rule, _, _)) :- memberchk(Rule, [leftmost, ff, ffc, min, max, free]).
fd_option(Order, plan(_, Order, _)) :- memberchk(Order, [up, down]).
fd_option(Choice, plan(_, _, Choice)) :- memberchk(Choice, [step, enum, bisect]).

fd_optimise([], Plan, Variables) :- Tuple =.. [variables|Variables], fd_label(Tuple, Plan).
fd_optimise([Aim|Aims], Plan, Variables) :-
    fd_cost(Aim, Cost),
    ( Aim = min(_) -> Sign = 1 ; Sign = -1 ),
    ( Plan = plan(free, _, _), fd_size(Cost, Size), Size \== sup -> append(Variables, [Cost], All) ; All = Variables ),
    fd_by_cost(Cost * Sign, Aims, Plan, All).

% An aim is a cost to minimise, times the sign that makes it the value that the program asked for.
fd_by_cost(Aim, Aims, Plan, Variables) :-
    Aim = Cost * _,
    Tuple =.. [variables|Variables],
    ( fd_least(Aim, Plan, Tuple, Least) -> fd_report(Aim, Least) ; fd:'$best'(none), fail ),
    (   fd_fix(Cost, Least), fd_optimise(Aims, Plan, Variables), fd:'$best'(none)
    ;   fd:'$best'(none), Cost #> Least, fd_by_cost(Aim, Aims, Plan, Variables)
    ).

fd_report(_ * Sign, Cost) :- Value is Sign * Cost, fd:'$best'(Value).

% The solver knows only its own constraints. Where there are others, each better cost takes a search here.
fd_least(Aim, Plan, Tuple, Least) :-
    Aim = Cost * Sign,
    fd:'$least'(Plan, Tuple, Cost, Sign, Result),
    (   Result = exactly(Least) -> true
    ;   Result = at_least(Least), fd_first_cost(Cost, Least, Plan, Tuple, [_]) -> true
    ;   fd_first_cost(Cost, sup, Plan, Tuple, [First]), fd_improve(Aim, First, Plan, Tuple, Least)
    ).

fd_improve(Aim, Known, Plan, Tuple, Least) :-
    Aim = Cost * _, Bound is Known - 1,
    fd_report(Aim, Known),
    fd_first_cost(Cost, Bound, Plan, Tuple, Found),
    ( Found = [Better] -> fd_improve(Aim, Better, Plan, Tuple, Least) ; Least = Known ).

fd_first_cost(Cost, Bound, Plan, Tuple, Found) :-
    findall(Cost, ( Cost in inf..Bound, fd_label(Tuple, Plan), must_be(integer, Cost) -> true ), Found).

% The solver finds the way to the next solution, and following it leaves a choice point for each side not yet tried.
% One flat term costs it far less than a list.
fd_label(Tuple, Plan) :-
    (   ground(Tuple) -> true
    ;   fd:'$path'(Plan, Tuple, Found),
        ( Plan = plan(free, _, _) -> '$as_before'(Tuple, Found, Path) ; Path = Found ),
        ( Path == stepwise -> fd_label_stepwise(Plan, Tuple) ; fd_follow(Path, Tuple, Plan) )
    ).

fd_follow([], _, _).
fd_follow([Step|Steps], Tuple, Plan) :-
    (   Step = either(First, Second, Variable)
    ->  ( fd{First}, fd_follow(Steps, Tuple, Plan) ; fd{Second}, fd_resume(Plan, Variable), fd_label(Tuple, Plan) )
    ;   fd{Step}, fd_follow(Steps, Tuple, Plan)
    ).

fd_resume(plan(Rule, Order, Choice), Variable) :-
    ( Choice == enum, Rule \== free -> fd_label_each([Variable], Order, step) ; true ).

fd_label_stepwise(plan(leftmost, Order, Choice), Tuple) :- !, Tuple =.. [_|Variables], fd_label_each(Variables, Order, Choice).
fd_label_stepwise(Plan, Tuple) :- fd_label_tuple(Tuple, Plan).

fd_label_each([], _, _).
fd_label_each([First|Rest], Order, Choice) :-
    (   nonvar(First) -> fd_label_each(Rest, Order, Choice)
    ;   fd:'$select'(leftmost, variables(First), choice(_, Min, Max)),
        fd_branch(Choice, Order, First, Min, Max),
        fd_label_each([First|Rest], Order, Choice)
    ).

fd_label_tuple(Tuple, Plan) :- Plan = plan(Rule, _, _), fd:'$select'(Rule, Tuple, Next), fd_label_next(Next, Tuple, Plan).

fd_label_next(done, _, _).
fd_label_next(choice(Variable, Min, Max), Tuple, Plan) :-
    Plan = plan(_, Order, Choice), fd_branch(Choice, Order, Variable, Min, Max), fd_label_tuple(Tuple, Plan).

fd_branch(step, Order, Variable, Min, Max) :-
    ( Order == up -> Value = Min ; Value = Max ),
    ( fd_fix(Variable, Value) ; Variable #\= Value ).
fd_branch(enum, Order, Variable, _, _) :- fd_label_each([Variable], Order, step).
fd_branch(bisect, Order, Variable, Min, Max) :-
    Middle is min((Min + Max) // 2, Max - 1),
    ( Order == up -> ( Variable #=< Middle ; Variable #> Middle ) ; ( Variable #> Middle ; Variable #=< Middle ) ).

% Under a hypothesis, unifying with a variable that smt knows leaves it unbound.
fd_fix(Variable, Value) :- Variable = Value, ( var(Variable) -> fd_unfixable ; true ).

fd_unfixable :- throw(error(unsupported("a variable that smt knows can't be labelled under forall or a hypothesis"), _)).

%! fd_dom(Variable, Domain)
%! fd_inf(Variable, Min)
%! fd_sup(Variable, Max)
%! fd_size(Variable, Size)
% The values that propagation has left to Variable, their bounds, and their number or `sup`.
fd_dom(Variable, Domain) :- fd:'$domain'(Variable, Domain).
fd_inf(Variable, Min) :- fd_ranges(Variable, [Min.._|_]).
fd_sup(Variable, Max) :- fd_ranges(Variable, Ranges), last(Ranges, _..Max).
fd_size(Variable, Size) :- fd_ranges(Variable, Ranges), fd_count(Ranges, 0, Size).

fd_ranges(Variable, Ranges) :- fd:'$domain'(Variable, Domain), fd_ranges(Domain, Ranges, []).

fd_ranges(Domain, Ranges, Tail) :-
    (   Domain = Low \/ High -> fd_ranges(Low, Ranges, Rest), fd_ranges(High, Rest, Tail)
    ;   integer(Domain) -> Ranges = [Domain..Domain|Tail]
    ;   Ranges = [Domain|Tail]
    ).

fd_count([], Size, Size).
fd_count([Low..High|Ranges], Known, Size) :-
    ( integer(Low), integer(High) -> Sum is Known + High - Low + 1, fd_count(Ranges, Sum, Size) ; Size = sup ).

%! transpose(Rows, Columns)
% Columns are the columns of a list of lists of one length.
transpose(Rows, Columns) :-
    must_be(list(list), Rows),
    ( Rows = [First|_] -> fd_columns(First, Rows, Columns) ; Columns = [] ).

fd_columns([], Rows, []) :- \+ member([_|_], Rows).
fd_columns([_|Later], Rows, [Column|Columns]) :- fd_heads(Rows, Column, Tails), fd_columns(Later, Tails, Columns).

fd_heads([], [], []).
fd_heads([[Head|Tail]|Rows], [Head|Heads], [Tail|Tails]) :- fd_heads(Rows, Heads, Tails).
