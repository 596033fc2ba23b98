% Lists of options, each `Name(Value)` or `Name = Value`.

%! option(Option, Options)
%! option(Option, Options, Default)
% Option is the first in Options of its name. If there is none, its value is Default.
option(Option, Options) :- select_option(Option, Options, _).
option(Option, Options, Default) :- select_option(Option, Options, _, Default).

%! select_option(Option, Options, Rest)
%! select_option(Option, Options, Rest, Default)
% The same, where Rest holds the other options.
select_option(Option, Options, Rest) :- given_option(Option, Options, Given, Others), Option = Given, Rest = Others.
select_option(Option, Options, Rest, Default) :-
    ( given_option(Option, Options, Given, Others) -> Option = Given, Rest = Others ; arg(1, Option, Default), Rest = Options ).

given_option(Option, Options, Given, Rest) :-
    functor(Option, Name, Arity), functor(Given, Name, Arity),
    ( selectchk(Given, Options, Rest) -> true ; Given =.. [_, Value], selectchk(Name = Value, Options, Rest) ).

%! merge_options(New, Old, Merged)
% Merged holds the options of New, and those of Old that have other names, sorted by name.
merge_options(New, Old, Merged) :-
    append(New, Old, All), maplist('$library':named_option, All, Pairs), sort(1, @<, Pairs, Sorted), pairs_values(Sorted, Merged).

named_option(Given, Name-Option) :- ( Given = (Name = Value) -> Option =.. [Name, Value] ; Option = Given, functor(Option, Name, _) ).

%! meta_options(:IsGoal, :Options, Qualified)
% Qualified is Options with the caller's module on each value for whose name `call(IsGoal, Name)` holds.
meta_options(IsGoal, Given, Qualified) :-
    strip_module(Given, Module, Options), maplist('$library':qualified_option(IsGoal, Module), Options, Qualified).

qualified_option(IsGoal, Module, Option, Qualified) :-
    (   Option = (Name = Value), call(IsGoal, Name) -> Qualified = (Name = Module:Value)
    ;   Option =.. [Name, Value], call(IsGoal, Name) -> Qualified =.. [Name, Module:Value]
    ;   Qualified = Option
    ).
