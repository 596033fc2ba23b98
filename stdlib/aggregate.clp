% Gathering the proofs of a goal.

%! bagof(Template, :Goal, Bag)
%! setof(Template, :Goal, Set)
% Like findall/3, once for each value of Goal's other variables, and failing if there is no proof. `X^Goal` leaves X
% out of those. setof/3 also sorts.
bagof(Template, Goal, Bag) :-
    strip_existential(Goal, Inner, Template, Bound),
    term_variables(Bound, Own),
    term_variables(Own-Inner, All),
    append(Own, Free, All),
    (   Free == [] -> findall(Template, Inner, Found), Found \== [], Bag = Found
    ;   findall(Free-Template, Inner, Pairs),
        ( ground_keys(Pairs) -> true ; align_keys(Pairs) ),
        keysort(Pairs, Sorted),
        group_pairs_by_key(Sorted, Groups),
        member(Free-Bag, Groups)
    ).
setof(Template, Goal, Set) :- bagof(Template, Goal, Bag), sort(Bag, Set).

strip_existential(Goal, Goal, Bound, Bound) :- var(Goal), !.
strip_existential(Variables^Goal, Inner, Before, Bound) :- !, strip_existential(Goal, Inner, Variables-Before, Bound).
strip_existential(Module:Goal, Module:Inner, Before, Bound) :- !, strip_existential(Goal, Inner, Before, Bound).
strip_existential(Goal, Goal, Before, Before-Local) :- local_variables(Goal, Local).

% The variables of quantifiers and of an inner `^` are no part of the answer.
local_variables(Goal, []) :- var(Goal), !.
local_variables('::'(Binders, Body), Binders-Local) :- !, local_variables(Body, Local).
local_variables(Variables^Goal, Variables-Local) :- !, local_variables(Goal, Local).
local_variables(Goal, First-Second) :- connects(Goal, A, B), !, local_variables(A, First), local_variables(B, Second).
local_variables(_, []).

connects((A, B), A, B).
connects((A ; B), A, B).
connects((A -> B), A, B).
connects((A => B), A, B).
connects(\+ A, A, true).
connects(_:A, A, true).

ground_keys([]).
ground_keys([Key-_|Pairs]) :- ground(Key), ground_keys(Pairs).

% Makes keys that differ only in the names of their variables identical.
align_keys(Pairs) :- shapes(Pairs, Shaped), keysort(Shaped, Sorted), align(Sorted).

shapes([], []).
shapes([Key-_|Pairs], [Shape-Key|Shaped]) :-
    copy_term(Key, Shape, _), term_variables(Shape, Variables), mark_places(Variables, 0), shapes(Pairs, Shaped).

mark_places([], _).
mark_places(['$place'(Number)|Rest], Number) :- Next is Number + 1, mark_places(Rest, Next).

align([]).
align([_-Key|Shaped]) :- ( Shaped = [_-Next|_], Next =@= Key -> Next = Key ; true ), align(Shaped).

%! aggregate_all(Kind, :Goal, Result)
% Kind is `count`, `sum(E)`, `max(E)`, `min(E)`, `max(E, Witness)`, `min(E, Witness)`, `bag(T)` or `set(T)`, or
% any other term with several of these for its arguments.
aggregate_all(Kind, Goal, Result) :- template(Kind, Template), findall(Template, Goal, Values), summary(Kind, Values, Result).

%! aggregate(Kind, :Goal, Result)
% Like aggregate_all/3, grouping as bagof/3 does.
aggregate(Kind, Goal, Result) :- template(Kind, Template), bagof(Template, Goal, Values), summary(Kind, Values, Result).

%! aggregate_all(Kind, Discriminator, :Goal, Result)
%! aggregate(Kind, Discriminator, :Goal, Result)
% The same, but proofs that agree in Discriminator and in what is aggregated count once.
aggregate_all(Kind, Discriminator, Goal, Result) :-
    template(Kind, Template), findall(Discriminator-Template, Goal, Found), sort(Found, Pairs),
    pairs_values(Pairs, Values), summary(Kind, Values, Result).
aggregate(Kind, Discriminator, Goal, Result) :-
    template(Kind, Template), setof(Discriminator-Template, Goal, Pairs), pairs_values(Pairs, Values), summary(Kind, Values, Result).

template(Kind, _) :- var(Kind), !, instantiation_error(Kind).
template(count, x) :- !.
template(Kind, Value-Witness) :- ( Kind = max(Value, Witness) ; Kind = min(Value, Witness) ), !.
template(Kind, Value) :- Kind =.. [Name, Value], memberchk(Name, [count, sum, max, min, bag, set]), !.
template(Kind, Templates) :- is_several(Kind), !, Kind =.. [_|Kinds], templates(Kinds, Templates).
template(Kind, _) :- domain_error(aggregate, Kind).

is_several(Kind) :- compound(Kind), functor(Kind, Name, _), \+ memberchk(Name, [count, sum, max, min, bag, set]).

templates([], []).
templates([Kind|Kinds], [Template|Templates]) :- template(Kind, Template), templates(Kinds, Templates).

summaries([], _, []).
summaries([Kind|Kinds], Rows, [Result|Results]) :-
    first_column(Rows, Values, Rest), summary(Kind, Values, Result), summaries(Kinds, Rest, Results).

first_column([], [], []).
first_column([[Value|Row]|Rows], [Value|Values], [Row|Rest]) :- first_column(Rows, Values, Rest).

summary(Kind, Rows, Result) :-
    is_several(Kind), !, Kind =.. [Name|Kinds], summaries(Kinds, Rows, Results), Result =.. [Name|Results].
summary(count, Values, Count) :- length(Values, Count).
summary(count(_), Values, Count) :- length(Values, Count).
summary(sum(_), Values, Sum) :- sum_list(Values, Sum).
summary(bag(_), Values, Values).
summary(set(_), Values, Set) :- sort(Values, Set).
summary(max(_), Values, Max) :- pairs_keys(Pairs, Values), extreme(@>=, Pairs, Max, _).
summary(min(_), Values, Min) :- pairs_keys(Pairs, Values), extreme(@=<, Pairs, Min, _).
summary(max(_, _), Pairs, max(Max, Witness)) :- extreme(@>=, Pairs, Max, Witness).
summary(min(_, _), Pairs, min(Min, Witness)) :- extreme(@=<, Pairs, Min, Witness).

% Keys that are not all expressions are compared as terms.
extreme(Order, Pairs, Key, Witness) :-
    catch(findall(Value-W, ( member(Expression-W, Pairs), Value is Expression ), Valued), error(type_error(_, _), _), Valued = Pairs),
    sort(1, Order, Valued, [Key-Witness|_]).

%! free_variables(Goal, Template, Known, Variables)
% Variables is Known followed by the variables by which bagof/3 would group.
free_variables(Goal, Template, Known, Variables) :-
    strip_existential(Goal, Inner, Template-Known, Bound),
    term_variables(Bound, Own), term_variables(Own-Inner, All), append(Own, Free, All), append(Known, Free, Variables).

%! foreach(:Generator, :Goal)
% Proves Goal for each proof of Generator, all together, so that bindings and constraints stay.
foreach(Generator, Goal) :-
    term_variables(Generator, Own), term_variables(Own-Goal, All), append(Own, Shared, All),
    findall(Shared-Goal, Generator, Instances),
    prove_each(Instances, Shared).

prove_each([], _).
prove_each([Shared-Goal|Instances], Shared) :- call(Goal), prove_each(Instances, Shared).
