% Reasoning about the constraints of the smt domain. Each predicate works on top of the current constraints.
% Named is a list of Name-{Constraint}.

% Has the other solvers pass on what they know of Term's variables, and of those that they already share.
gather(Term) :- '$watch'(Term, []), '$agree'.

%! model(Term)
% Binds Term's constrained variables to a model, and to each other model on backtracking. An irrational number is
% narrowed to an interval, and an array is fixed by a constraint.
model(Term) :- '$watch'(Term, [term]), '$agree', term_variables(Term, Variables), choose_values(Variables).

choose_values(Variables) :-
    '$model'(Variables, Found), '$as_before'(Variables, Found, Choice),
    (   Choice = choice(Variable, Take, Avoid, Rest)
    ->  ( call(Take), '$force'(Variable, _), choose_values(Rest) ; call(Avoid), choose_values(Variables) )
    ;   true
    ).

%! entailed(Constraint)
% The current constraints imply Constraint, which is in braces. With `library(clpq)` or `library(clpr)` they are optional.
entailed(Constraint) :-
    gather(Constraint), '$numbers'(Numbers),
    ( Numbers == integers -> '$entailed'(Constraint) ; '$entailed'({Constraint}) ).

%! backbone(Terms, Values)
% Values holds the one value that the constraints force on each of Terms, or `free`.
backbone(Terms, Values) :- gather(Terms), '$backbone'(Terms, Values).

%! minimize(Objective)
%! maximize(Objective)
% Constrains an int, real or bit-vector to its optimum. It is an error if that is unbounded or not attained, or a failure
% with `library(clpq)` or `library(clpr)`.
minimize(Objective) :- reach_optimum(min(Objective)).
maximize(Objective) :- reach_optimum(max(Objective)).

reach_optimum(Aim) :-
    optimum(Aim, Objective, Result), '$numbers'(Numbers),
    ( Numbers == integers -> attained(Result, Value) ; Result = value(Value) ),
    {Objective = Value}.

attained(Result, Value) :-
    (   Result = value(Value) -> true
    ;   Result = limit(Value)
    ->  format(string(Text), "the objective approaches ~w but never reaches it", [Value]), throw(error(no_optimum(Text), _))
    ;   throw(error(no_optimum("the objective is unbounded"), _))
    ).

optimum(Aim, Objective, Result) :- aim(Aim, Sense, Objective), gather(Objective), '$optimum'(Sense, Objective, Result).

aim(Aim, Sense, Objective) :-
    (   nonvar(Aim), Aim =.. [Sense, Objective], ( Sense == min ; Sense == max ) -> true
    ;   must_be(nonvar, Aim), domain_error(min_or_max, Aim)
    ).

better(min, Objective, Value, Objective < Value).
better(max, Objective, Value, Objective > Value).

%! optimize(Kind, Aims)
% Aims is a list of `min(E)` and `max(E)`. With Kind `lex`, constrains each to its optimum in turn. With `pareto`, gives
% each point that no solution beats in one aim without losing in another.
optimize(Kind, Aims) :-
    must_be(oneof([lex, pareto]), Kind),
    must_be(list, Aims),
    ( Kind == lex -> reach_optima(Aims) ; pareto(Aims) ).

reach_optima([]).
reach_optima([Aim|Aims]) :- reach_optimum(Aim), reach_optima(Aims).

% Among the solutions that no earlier point dominates, the lexicographic best is on the front.
pareto(Aims) :-
    findall(Values, ( reach_optima(Aims), point(Aims, Values) ), [Point]),
    compare_with(Aims, Point, Same, Better),
    ( {Same} ; {Better}, pareto(Aims) ).

point([], []).
point([Aim|Aims], [Value|Values]) :- optimum(Aim, _, value(Value)), point(Aims, Values).

compare_with([], [], true, false).
compare_with([Aim|Aims], [Value|Values], (Objective = Value, Same), (Gain ; Better)) :-
    aim(Aim, Sense, Objective),
    better(Sense, Objective, Value, Gain),
    compare_with(Aims, Values, Same, Better).

%! bounds(Aims, Values)
% Values holds the bound of each `min(E)` or `max(E)` alone, attained or not, and `inf` or `sup` where there is none.
bounds(Aims, Values) :- must_be(list, Aims), each_bound(Aims, Values).

each_bound([], []).
each_bound([Aim|Aims], [Value|Values]) :-
    optimum(Aim, _, Result),
    (   Result \== unbounded -> arg(1, Result, Value)
    ;   Aim = min(_) -> Value = inf
    ;   Value = sup
    ),
    each_bound(Aims, Values).

%! maxsat(Weighted, Cost)
% Weighted is a list of `Weight-{Constraint}`. Constrains the weight of those that are violated to its least, Cost.
maxsat(Weighted, Cost) :-
    split_named(Weighted, Weights, Constraints),
    must_be(list(number), Weights),
    penalties(Weights, Constraints, 0, Penalty),
    {Total = Penalty},
    minimize(Total),
    '$force'(Total, Cost).

penalties([], [], Penalty, Penalty).
penalties([Weight|Weights], [Constraint|Constraints], Sum, Penalty) :-
    penalties(Weights, Constraints, Sum + (Constraint -> 0 ; Weight), Penalty).

split_named(Named, Names, Constraints) :- must_be(list, Named), split_pairs(Named, Names, Constraints).

split_pairs([], [], []).
split_pairs([Pair|Pairs], [Name|Names], [Constraint|Constraints]) :-
    ( nonvar(Pair), Pair = Name-Constraint -> true ; must_be(nonvar, Pair), type_error(pair, Pair) ),
    split_pairs(Pairs, Names, Constraints).

%! best(Aim, :Goal)
% Aim is `min(Cost)` or `max(Cost)`. Proves Goal once, with the best Cost that any proof allows, by branch and bound.
% A branch is given up once its constraints on Cost rule out a better one. Goal then runs again for the best proof. It
% is an error if that is unbounded or not attained.
best(Aim, Goal) :-
    aim(Aim, _, Cost),
    ( nb_current('best depth', Outer) -> Depth is Outer + 1 ; Depth = 0 ),
    atom_concat('best ', Depth, Key), b_setval('best depth', Depth),
    nb_setval(Key, none),
    ignore(( better_proof(Aim, Goal, Key, Result), nb_setval(Key, Result), Result == unbounded, !, fail )),
    nb_getval(Key, Best), Best \== none,
    attained(Best, Value),
    % Whatever reaches the value beats what only approaches it.
    nb_setval(Key, limit(Value)),
    once(better_proof(Aim, Goal, Key, _)),
    Less is Depth - 1, b_setval('best depth', Less),
    ( number(Cost) -> true ; {Cost = Value} ).

% Each proof whose optimum beats the best so far, which the global variable Key holds.
better_proof(Aim, Goal, Key, Result) :-
    aim(Aim, Sense, Cost),
    '$prune'('$library':promising(Key, Sense, Cost), Goal),
    promising(Key, Sense, Cost),
    ( number(Cost) -> Result = value(Cost) ; optimum(Aim, _, Result) ),
    nb_getval(Key, Known),
    beats(Result, Known, Sense).

promising(Key, Sense, Cost) :-
    nb_getval(Key, Known),
    (   Known == none -> true
    ;   number(Cost) -> beats(value(Cost), Known, Sense)
    ;   var(Cost), fd:'$domain'(Cost, Domain), domain_end(Sense, Domain, End), integer(End), \+ beats(value(End), Known, Sense) -> fail
    ;   cost_bound(Known, Sense, Cost, Bound), '$admits'(Bound)
    ).

domain_end(Sense, Domain, End) :-
    (   compound(Domain) -> ( Sense == min -> arg(1, Domain, Part) ; arg(2, Domain, Part) ), domain_end(Sense, Part, End)
    ;   End = Domain
    ).

cost_bound(value(Value), Sense, Cost, Bound) :- better(Sense, Cost, Value, Bound).
cost_bound(limit(Value), min, Cost, Cost =< Value).
cost_bound(limit(Value), max, Cost, Cost >= Value).

beats(Result, Known, Sense) :-
    (   ( Known == none ; Result == unbounded ) -> true
    ;   arg(1, Result, New), arg(1, Known, Old),
        (   New =:= Old -> Result = value(_), Known = limit(_)
        ;   Sense == min -> New < Old
        ;   New > Old
        )
    ).

%! mus(Named, Names)
%! mcs(Named, Names)
%! mss(Named, Names)
% Names are those of each minimal unsatisfiable, minimal correction or maximal satisfiable subset in turn.
mus(Named, Names) :- named_subset(Named, mus, conflict, Names, _).
mcs(Named, Names) :- named_subset(Named, mcs, correction, Names, _).
mss(Named, Names) :- named_subset(Named, mcs, correction, _, Names).

named_subset(Named, Search, Kind, Inside, Outside) :-
    split_named(Named, Names, Constraints),
    gather(Constraints),
    each_subset(Search, Constraints, [], [], Found),
    Found =.. [Kind, Positions],
    divide(Names, 0, Positions, Inside, Outside).

each_subset(Search, Constraints, Conflicts, Corrections, Found) :-
    '$subset'(Search, Constraints, Conflicts, Corrections, Subset), '$as_before'(Search, Subset, Next),
    (   Found = Next
    ;   Next = conflict(Positions), each_subset(Search, Constraints, [Positions|Conflicts], Corrections, Found)
    ;   Next = correction(Positions), each_subset(Search, Constraints, Conflicts, [Positions|Corrections], Found)
    ).

divide([], _, _, [], []).
divide([Name|Names], Position, Positions, Inside, Outside) :-
    Next is Position + 1,
    (   Positions = [Position|Later] -> Inside = [Name|Rest], divide(Names, Next, Later, Rest, Outside)
    ;   Outside = [Name|Rest], divide(Names, Next, Positions, Inside, Rest)
    ).

%! project(Variables, Constraint)
% Constraint, in braces and free of quantifiers, says what the current constraints say about Variables alone.
% Those on other variables must be Boolean or linear.
project(Variables, {Formula}) :- gather(Variables), '$project'(Variables, Formula).

%! interpolant(A, B, I)
% A implies I, I contradicts B, and I uses only their shared variables. All are in braces, and Boolean or linear.
% Fails if A and B can both hold.
interpolant(A, B, {Formula}) :- gather(A-B), '$interpolant'(A, B, Formula).

%! horn(Goal, Verdict)
% Decides whether Goal has a proof, even where search would not end. Verdict is `reachable` or
% `unreachable(Invariants)`, a list of `Head-{Constraint}` that every provable Head satisfies. The clauses may use
% constraints, `=`, dif/2, integer arithmetic and its `#=` forms, disjunction, and conditions that compare numbers.
horn(Goal, Verdict) :- gather(Goal), '$horn'(Goal, Verdict).

%! funrec(Options, :Goal)
% Proves Goal with other settings for its constraints: `strategy(S)` with S one of `unfold`, `finite_model`, `narrow`,
% `induction` and `portfolio`; `depth(N)`, which limits the strategy; `tactic(T)`, a Z3 tactic such as `then(simplify, smt)`;
% `timeout(Seconds)` for each check; and `solver(Name)`, another SMT-LIB solver such as `cvc5`.
funrec(Options, Goal) :- '$enter_settings'(Options), call(Goal), '$exit_settings'.
