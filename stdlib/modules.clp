% Modules, and the predicates in them.

%! :(Module, Goal)
% Calls Goal as if it stood in Module.
Module:Goal :- ( atom(Module) -> '$call'(Module:Goal) ; call(Goal) ).

%! strip_module(:Term, Module, Plain)
% Plain is Term without its `Module:` prefixes. With none, Module is the caller's.
strip_module(Term, Module, Plain) :- innermost_module(Term, user, Found, Inner), Module = Found, Plain = Inner.

innermost_module(Term, Outer, Module, Plain) :-
    (   nonvar(Term), Term = Prefix:Inner, atom(Prefix) -> innermost_module(Inner, Prefix, Module, Plain)
    ;   Module = Outer, Plain = Term
    ).

%! context_module(:Module)
% Module is the caller's.
context_module(Qualified) :- strip_module(Qualified, Module, Module).

%! current_module(Module)
%! module_property(Module, Property)
% Module is `user` or has been declared. Property is `exports(Indicators)`.
current_module(Module) :- ( nonvar(Module) -> once(module_property(Module, _)) ; module_property(Module, _) ).
module_property(Module, exports(Exports)) :- '$modules'(Modules), member(Module-Exports, [user-[]|Modules]).

%! abolish(:Indicator)
% Erases every clause of the dynamic predicate `Name/Arity`.
abolish(Indicator) :- strip_module(Indicator, Module, Name/Arity), functor(Head, Name, Arity), retractall(Module:Head).

%! current_predicate(:Indicator)
%! current_predicate(Name, :Head)
% The program has a clause for `Name/Arity`.
current_predicate(Indicator) :-
    module_or_any(Indicator, Module, Plain),
    ( nonvar(Plain), Plain = Name//Count, integer(Count) -> Arity is Count + 2 ; Plain = Name/Arity ),
    '$predicates'(Module, Name, Found),
    member(Module:Name/Arity, Found).
current_predicate(Name, Qualified) :-
    module_or_any(Qualified, Module, Head),
    ( nonvar(Head) -> functor(Head, Name, Arity) ; true ),
    current_predicate(Module:Name/Arity),
    functor(Head, Name, Arity).

module_or_any(Term, Module, Plain) :-
    strip_module(Term, Known, Inner),
    ( nonvar(Inner), Inner = Module:Plain -> true ; Module = Known, Plain = Inner ).

%! predicate_property(:Head, Property)
% Property is `defined`, `visible`, `dynamic`, `static`, `built_in`, `number_of_clauses(Count)`, `exported`,
% `imported_from(Module)` or `implementation_module(Module)`.
predicate_property(Qualified, Property) :-
    module_or_any(Qualified, Module, Head),
    ( ( var(Head) ; var(Module) ) -> current_predicate(_, Module:Head) ; true ),
    '$predicate_properties'(Module:Head, Properties),
    member(Property, Properties).
