% Checking arguments, and the standard errors.

%! must_be(Type, Term)
% Throws an error unless Term is of Type. That is a type test such as `integer`, or `any`, `nonneg`,
% `positive_integer`, `negative_integer`, `boolean`, `char`, `code`, `chars`, `codes`, `text`, `pair`, `list`,
% `list(Type)`, `list_or_partial_list`, `oneof(List)` or `between(Low, High)`.
must_be(Type, Term0) :- '$force'(Term0, Term), ( is_of_type(Type, Term) -> true ; wrong_type(Type, Term) ).

wrong_type(Type, Term) :-
    (   Type == var -> uninstantiation_error(Term)
    ;   \+ is_known_type(Type) -> existence_error(type, Type)
    ;   ( var(Term) ; Type == ground ) -> instantiation_error(Term)
    ;   item_type(Type, Inner)
    ->  '$skip_list'(Term, _, Tail),
        (   var(Tail) -> instantiation_error(Term)
        ;   Tail == [] -> forall(member(Item, Term), must_be(Inner, Item))
        ;   Type = list(_) -> type_error(Type, Term)
        ;   type_error(list, Term)
        )
    ;   type_error(Type, Term)
    ).

item_type(list, any).
item_type(proper_list, any).
item_type(list_or_partial_list, any).
item_type(list(Type), Type).
item_type(chars, char).
item_type(codes, code).

is_known_type(Type) :-
    (   item_type(Type, _) -> true
    ;   memberchk(Type, [
            acyclic, any, atom, atomic, between(_, _), boolean, callable, char, code, compound, constant, cyclic, float,
            ground, integer, negative_integer, nonneg, nonvar, number, oneof(_), pair, positive_integer, rational,
            string, symbol, text, type, var
        ])
    ).

%! is_of_type(Type, Term)
% Like must_be/2, but fails.
is_of_type(integer, X) :- integer(X).
is_of_type(nonneg, X) :- integer(X), X >= 0.
is_of_type(positive_integer, X) :- integer(X), X > 0.
is_of_type(negative_integer, X) :- integer(X), X < 0.
is_of_type(number, X) :- number(X).
is_of_type(float, X) :- float(X).
is_of_type(rational, X) :- rational(X).
is_of_type(atom, X) :- atom(X).
is_of_type(symbol, X) :- atom(X).
is_of_type(atomic, X) :- atomic(X).
is_of_type(constant, X) :- atomic(X).
is_of_type(string, X) :- string(X).
is_of_type(callable, X) :- callable(X).
is_of_type(compound, X) :- compound(X).
is_of_type(boolean, X) :- ( X == true -> true ; X == false ).
is_of_type(var, X) :- var(X).
is_of_type(nonvar, X) :- nonvar(X).
is_of_type(ground, X) :- ground(X).
is_of_type(any, _).
is_of_type(acyclic, _).
is_of_type(type, X) :- nonvar(X), is_known_type(X).
is_of_type(pair, X) :- nonvar(X), X = _-_.
is_of_type(char, X) :- atom(X), atom_length(X, 1).
is_of_type(code, X) :- integer(X), X >= 0, X =< 0x10ffff.
is_of_type(chars, X) :- is_of_type(list(char), X).
is_of_type(codes, X) :- is_of_type(list(code), X).
is_of_type(text, X) :- ( ( atom(X) ; string(X) ; is_of_type(chars, X) ) -> true ; is_of_type(codes, X) ).
is_of_type(list, X) :- is_list(X).
is_of_type(proper_list, X) :- is_list(X).
is_of_type(list_or_partial_list, X) :- '$skip_list'(X, _, Tail), ( var(Tail) -> true ; Tail == [] ).
is_of_type(list(Type), X) :- is_list(X), forall(member(Item, X), is_of_type(Type, Item)).
is_of_type(oneof(List), X) :- nonvar(X), memberchk(X, List).
is_of_type(between(Low, High), X) :-
    ( integer(Low), \+ float(High) -> integer(X) ; number(X) ), X >= Low, X =< High.

%! type_error(Type, Culprit)
%! domain_error(Domain, Culprit)
%! existence_error(Kind, Culprit)
%! instantiation_error(Culprit)
%! permission_error(Action, Kind, Culprit)
%! existence_error(Kind, Culprit, Set)
%! uninstantiation_error(Culprit)
%! representation_error(Limit)
%! resource_error(Resource)
%! syntax_error(Culprit)
% Throws the standard error of that name.
type_error(Type, Culprit) :- throw(error(type_error(Type, Culprit), _)).
domain_error(Domain, Culprit) :- throw(error(domain_error(Domain, Culprit), _)).
existence_error(Kind, Culprit) :- throw(error(existence_error(Kind, Culprit), _)).
instantiation_error(_) :- throw(error(instantiation_error, _)).
permission_error(Action, Kind, Culprit) :- throw(error(permission_error(Action, Kind, Culprit), _)).
existence_error(Kind, Culprit, Set) :- throw(error(existence_error(Kind, Culprit, Set), _)).
uninstantiation_error(Culprit) :- throw(error(uninstantiation_error(Culprit), _)).
representation_error(Limit) :- throw(error(representation_error(Limit), _)).
resource_error(Resource) :- throw(error(resource_error(Resource), _)).
syntax_error(Culprit) :- throw(error(syntax_error(Culprit), _)).
