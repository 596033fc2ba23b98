% Calling, operators, the database and memory.

%! apply(:Goal, Arguments)
% Calls Goal with Arguments added.
apply(Qualified, Arguments) :-
    strip_module(Qualified, Module, Goal), Goal =.. Parts, append(Parts, Arguments, All), Whole =.. All, call(Module:Whole).

%! catch_with_backtrace(:Goal, Catcher, :Recovery)
% The same as catch/3.
catch_with_backtrace(Goal, Catcher, Recovery) :- catch(Goal, Catcher, Recovery).

%! call_dcg(:Body, Start, End)
% Like phrase/3, but Start and End need not be lists.
call_dcg(Body, Start, End) :- must_be(callable, Body), '$grammar_goal'(Body, Start, End, Goal), call(Goal).

%! ^(Variables, :Goal)
% Calls Goal. Inside bagof/3 and setof/3 it keeps Variables from splitting the answers.
_ ^ Goal :- call(Goal).

%! retractall(:Head)
% Erases every clause whose head unifies with Head, and makes an unknown predicate dynamic.
retractall(Head) :- '$make_dynamic'(Head), ( retract((Head :- _)), fail ; true ).

%! abolish(:Name, Arity)
% The same as `abolish(Name/Arity)`.
abolish(Qualified, Arity) :- strip_module(Qualified, Module, Name), abolish(Module:Name/Arity).

%! current_op(Priority, Type, Name)
% Name is an operator.
current_op(Priority, Type, Name) :- '$operators'(Operators), member(op(Priority, Type, Name), Operators).

%! nb_current(Name, Value)
% Like nb_getval/2, but fails if there is no such variable.
nb_current(Name, Value) :- '$global'(Name, Value).

%! garbage_collect
%! garbage_collect_atoms
%! garbage_collect_clauses
%! trim_stacks
%! set_prolog_stack(Stack, Setting)
% Succeeds. Memory is collected as needed.
garbage_collect.
garbage_collect_atoms.
garbage_collect_clauses.
trim_stacks.
set_prolog_stack(_, _).

%! style_check(Style)
% Succeeds. The loader's warnings can't be turned off.
style_check(_).
