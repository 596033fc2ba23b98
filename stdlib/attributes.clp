% Goals that wait for variables, and the hooks of attributes.

%! freeze(Variable, :Goal)
% Calls Goal as soon as Variable is bound.
freeze(Variable, Goal) :- ( var(Variable) -> '$attach'(Variable, freeze, Goal, here) ; call(Goal) ).

%! when(Condition, :Goal)
% Calls Goal as soon as Condition holds: `nonvar(X)`, `ground(X)`, `?=(X, Y)`, or those joined by `,` and `;`.
when(Condition, Goal) :- check_condition(Condition, Condition), wait_for(Condition, Goal).

check_condition(Part, Whole) :-
    (   var(Part) -> instantiation_error(Part)
    ;   ( Part = (A, B) ; Part = (A ; B) ) -> check_condition(A, Whole), check_condition(B, Whole)
    ;   ( Part = nonvar(_) ; Part = ground(_) ; Part = ?=(_, _) ) -> true
    ;   domain_error(when_condition, Part)
    ).

wait_for(Condition, Goal) :-
    (   awaited(Condition, Variables, []) -> wait_on_each(Variables, when(_Served, Condition, Goal)) ; call(Goal) ).

wait_on_each([], _).
wait_on_each([Variable|Variables], Value) :- '$attach'(Variable, when, Value, here), wait_on_each(Variables, Value).

% The variables of which one must be bound before a condition can hold. It fails if the condition holds now.
awaited(nonvar(X), [X|Rest], Rest) :- var(X).
awaited(ground(X), [Variable|Rest], Rest) :- '$first_variable'(X, Variable).
awaited(?=(X, Y), Variables, Rest) :-
    X \== Y, '$may_unify'(X, Y), term_variables(X-Y, Own), append(Own, Rest, Variables).
awaited((A, B), Variables, Rest) :- ( awaited(A, Variables, Rest) -> true ; awaited(B, Variables, Rest) ).
awaited((A ; B), Variables, Rest) :- awaited(A, Variables, Middle), awaited(B, Middle, Rest).

'$run_hooks'([], Goal) :- call(Goal).
'$run_hooks'([[Attribute|Term]|Woken], Goal) :-
    Attribute = '$tuple'(Module, Value, _, _),
    '$enter_context'(Attribute, Saved), run_hook(Module, Value, Term), '$leave_context'(Saved),
    '$run_hooks'(Woken, Goal).

run_hook(freeze, Goal, _) :- !, call(Goal).
run_hook(when, when(Served, Condition, Goal), _) :- !, ( var(Served) -> Served = true, wait_for(Condition, Goal) ; true ).
run_hook(Module, Value, Term) :- call(Module:attr_unify_hook(Value, Term)).

'$describe_attributes'(Attributes, Goals) :- describe_attributes(Attributes, Goals).

describe_attributes([], []).
describe_attributes(['$attach'(Variable, Module, Value, _)|Attributes], Goals) :-
    (   Module == freeze -> Goals = [freeze(Variable, Value)|Rest]
    ;   Module == when, Value = when(Served, Condition, Goal)
    ->  ( var(Served) -> Served = true, Goals = [when(Condition, Goal)|Rest] ; Goals = Rest )
    ;   predicate_property(Module:attribute_goals(_, _, _), implementation_module(Home)), memberchk(Home, [Module, user]),
        call(Module:attribute_goals(Variable, Goals, Rest)) -> true
    ;   Goals = [put_attr(Variable, Module, Value)|Rest]
    ),
    describe_attributes(Attributes, Rest).

%! frozen(Term, Goal)
% Goal is the conjunction of the goals that wait on Term's variables, or `true`.
frozen(Term, Goal) :-
    copy_term(Term, Copy, Goals), term_variables(Term, Variables), term_variables(Copy, Variables),
    foldl('$library':conjoin_goal, Goals, true, Goal).

conjoin_goal(Goal, Before, After) :-
    (   Before == true -> After = Goal
    ;   Before = (First, Rest) -> After = (First, Last), conjoin_goal(Goal, Rest, Last)
    ;   After = (Before, Goal)
    ).

%! get_attrs(Variable, Attributes)
%! put_attrs(Variable, Attributes)
% Reads or replaces all of a variable's attributes, as `att(Module, Value, More)` down to `[]`.
get_attrs(Variable, Attributes) :- '$attributes'(Variable, Pairs), Pairs \== [], attribute_chain(Pairs, Attributes).
put_attrs(Variable, Attributes) :-
    must_be(var, Variable), must_be(nonvar, Attributes), del_attrs(Variable),
    once(attribute_chain(Pairs, Attributes)), put_each_attribute(Pairs, Variable).

attribute_chain([], []).
attribute_chain([Module-Value|Pairs], att(Module, Value, More)) :- attribute_chain(Pairs, More).

put_each_attribute([], _).
put_each_attribute([Module-Value|Pairs], Variable) :-
    '$attach'(Variable, Module, Value, here), put_each_attribute(Pairs, Variable).

%! term_attvars(Term, Variables)
% Variables are those in Term and in its attributes that have an attribute or a constraint.
term_attvars(Term, Variables) :-
    term_variables(Term, All), include(attvar, All, Found),
    maplist('$attributes', Found, Attributes), term_variables(All-Attributes, Reached),
    ( Reached == All -> Variables = Found ; term_attvars(Reached, Variables) ).

%! call_residue_vars(:Goal, Variables)
% Proves Goal. Variables are those that it has given their first attribute, and that still have one.
call_residue_vars(Goal, Variables) :-
    '$attributed'(Before), call(Goal), '$attributed'(After),
    term_variables(Before, Old), term_variables(Old-After, All), append(Old, Variables, All).
