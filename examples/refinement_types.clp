% A refinement type checker that proves array accesses safe for all inputs.
%
% A function's parameters become universally quantified integers, and its preconditions and branch conditions become
% hypotheses. An array is known by its length.
:- dynamic variable/2.

check(Function) :- function(Function, Parameters, Body, Result), within(Parameters, has_type(Body, Result)).

% Proves a goal with parameters in scope.
within([], Goal) :- call(Goal).
within([Name:Type|Parameters], Goal) :-
    forall X:int :: variable(Name, X) => assuming(Type, X, within(Parameters, Goal)).

assuming(Type, X, Goal) :- refinement(Type, X, Fact), ({Fact} => Goal).

refinement(int, _, true).
refinement(nat, X, X >= 0).
refinement(array, Length, Length >= 0).
refinement(index(Array), X, (X >= 0, X < Length)) :- variable(Array, Length).

has_type(if(Test, Then, Else), Type) :- !,
    value(Test, Condition),
    ({Condition} => has_type(Then, Type)),
    ({\+ Condition} => has_type(Else, Type)).
has_type(let(Name, E, Body), Type) :- !, value(E, X), (variable(Name, X) => has_type(Body, Type)).
has_type(get(Array, Index), int) :- !, has_type(Index, index(Array)).
has_type(call(Function, Arguments), Type) :- !,
    function(Function, Parameters, _, Type),
    arguments(Parameters, Arguments).
has_type(E, Type) :- value(E, X), refinement(Type, X, Fact), {Fact}.

arguments([], []).
arguments([_:array|Parameters], [_|Arguments]) :- !, arguments(Parameters, Arguments).
arguments([_:Type|Parameters], [Argument|Arguments]) :- has_type(Argument, Type), arguments(Parameters, Arguments).

value(N, N) :- integer(N), !.
value(Name, X) :- atom(Name), !, once(variable(Name, X)).
value(length(Array), Length) :- !, once(variable(Array, Length)).
value(E, X) :- E =.. [Operator|Parts], maplist(value, Parts, Values), X =.. [Operator|Values].

function(last, [a:array], if(length(a) > 0, get(a, length(a) - 1), 0), int).
function(off_by_one, [a:array, i:nat], if(i =< length(a), get(a, i), 0), int).
function(middle, [a:array, low:index(a), high:index(a)], let(m, (low + high) div 2, get(a, m)), int).
function(scan, [a:array, i:index(a)], if(i + 1 < length(a), call(scan, [a, i + 1]), get(a, i)), int).
function(wrap, [a:array, i:int], if(length(a) > 0, get(a, i mod length(a)), 0), int).

?- check(last).
%= true
?- check(off_by_one).
%= false
?- check(middle).
%= true
?- check(scan).
%= true
?- check(wrap).
%= true
