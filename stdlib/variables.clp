% The variables and functors of terms.

%! unify_with_occurs_check(A, B)
% The same as `A = B`.
unify_with_occurs_check(Term, Term).

%! \=@=(A, B)
% A and B differ in more than the names of their variables.
A \=@= B :- \+ A =@= B.

%! subsumes_term(General, Specific)
% Binding only variables of General can make it Specific.
subsumes_term(General, Specific) :-
    \+ \+ ( term_variables(Specific, Before), General = Specific, term_variables(Before, After), Before == After ).

%! numbervars(Term, Start, End)
% Binds Term's variables to `'$VAR'(Start)` and so on, which write as capital letters.
numbervars(Term, Start, End) :- must_be(integer, Start), term_variables(Term, Variables), number_variables(Variables, Start, End).

number_variables([], End, End).
number_variables(['$VAR'(Number)|Rest], Number, End) :- Next is Number + 1, number_variables(Rest, Next, End).

%! compound_name_arguments(Term, Name, Arguments)
%! compound_name_arity(Term, Name, Arity)
% Like `=..` and functor/3, for compounds.
compound_name_arguments(Term, Name, Arguments) :- Term =.. [Name|Arguments], must_be(compound, Term).
compound_name_arity(Term, Name, Arity) :- functor(Term, Name, Arity), must_be(compound, Term).

%! duplicate_term(Term, Copy)
% Like copy_term/2, but shares no ground part with Term.
duplicate_term(Term, Copy) :- findall(Term, true, [Own]), Copy = Own.

%! ?=(A, B)
% A and B are identical, or do not unify.
?=(A, B) :- ( A == B -> true ; A \= B ).

%! functor(Term, Name, Arity, Kind)
% Like functor/3. Kind is `compound`, `atom` or, for other constants, `atomic`.
functor(Term, Name, Arity, Kind) :-
    functor(Term, Name, Arity),
    (   atom(Kind) -> must_be(oneof([compound, callable, atom, atomic]), Kind), is_of_type(Kind, Term)
    ;   compound(Term) -> Kind = compound
    ;   atom(Term) -> Kind = atom
    ;   Kind = atomic
    ).

%! acyclic_term(Term)
% Succeeds, since no term is cyclic.
acyclic_term(_).

%! blob(Term, Kind)
% Term is an atom. Kind is `reserved_symbol` for `[]`, and otherwise `text`.
blob(Term, Kind) :- atom(Term), ( Term == [] -> Kind = reserved_symbol ; Kind = text ).

%! nonground(Term, Variable)
% Variable is the first in Term.
nonground(Term, Variable) :- term_variables(Term, [Variable|_]).

%! term_singletons(Term, Variables)
% Variables are those that stand in Term just once.
term_singletons(Term, Variables) :-
    variable_places([Term], Places), msort(Places, Sorted), clumped(Sorted, Counts), repeated_variables(Counts, Repeated),
    term_variables(Repeated-Term, All), append(Repeated, Single, All), Variables = Single.

variable_places([], []).
variable_places([Term|Terms], Places) :-
    (   var(Term) -> Places = [Term|Later], variable_places(Terms, Later)
    ;   compound(Term) -> Term =.. [_|Arguments], append(Arguments, Terms, Pending), variable_places(Pending, Places)
    ;   variable_places(Terms, Places)
    ).

repeated_variables([], []).
repeated_variables([Variable-Count|Counts], Repeated) :-
    ( Count > 1 -> Repeated = [Variable|Later] ; Repeated = Later ), repeated_variables(Counts, Later).

%! numbervars(Term, Start, End, Options)
% Like numbervars/3. Options are `functor_name(Name)`, and `singletons(true)`, which binds those to `'$VAR'('_')`.
numbervars(Term, Start, End, Options) :-
    must_be(integer, Start), option(functor_name(Name), Options, '$VAR'),
    (   option(singletons(true), Options) -> term_singletons(Term, Single), Blank =.. [Name, '_'], maplist('$library':(=(Blank)), Single)
    ;   true
    ),
    term_variables(Term, Variables), foldl('$library':number_variable(Name), Variables, Start, End).

number_variable(Name, Variable, Number, Next) :- Variable =.. [Name, Number], Next is Number + 1.

%! var_number(Term, Number)
% Term is `'$VAR'(Number)`.
var_number(Term, Number) :- nonvar(Term), Term = '$VAR'(Number).

%! is_most_general_term(Term)
% Term is an atom, or a list or other compound of distinct variables that have no constraints.
is_most_general_term(Term) :-
    callable(Term), ( is_list(Term) -> Parts = Term ; Term =.. [_|Parts] ),
    term_variables(Parts, Variables), Variables == Parts, copy_term(Parts, _, []).

%! copy_term_nat(Term, Copy)
% Like copy_term/2, but Copy has no constraints.
copy_term_nat(Term, Copy) :- copy_term(Term, Copy, _).

%! copy_term(Variables, Term, Fresh, Copy)
%! copy_term_nat(Variables, Term, Fresh, Copy)
% Copies `Variables-Term`, but shares the variables that stand only in Term.
copy_term(Variables, Term, Fresh, Copy) :-
    other_variables(Variables, Term, Shared), copy_term(Shared-Variables-Term, Shared-Fresh-Copy).
copy_term_nat(Variables, Term, Fresh, Copy) :-
    other_variables(Variables, Term, Shared), copy_term_nat(Shared-Variables-Term, Shared-Fresh-Copy).

other_variables(Known, Term, Others) :- term_variables(Known, Own), term_variables(Own-Term, All), append(Own, Others, All).

%! unifiable(A, B, Bindings)
% Bindings holds the `Variable = Value` that would make A and B identical, leaving their constraints aside.
unifiable(A, B, Bindings) :-
    '$force'(A-B, Pair), term_variables(Pair, Variables), copy_term(Variables-Pair, Values-(Left-Right), _), Left = Right,
    % Each variable that is left in the copy becomes the first of Variables that it stands for.
    term_variables(Values, Open), copy_term(Open-Values, Marks-Marked), maplist('$library':mark_first, Variables, Marked),
    maplist('$library':marked_variable, Marks, Open),
    pairs_keys_values(Pairs, Variables, Values), foldl('$library':add_binding, Pairs, [], Found), Bindings = Found.

mark_first(Variable, Mark) :- ( var(Mark) -> Mark = first(Variable) ; true ).

marked_variable(first(Variable), Variable).

add_binding(Variable-Value, Known, Bindings) :- ( Variable == Value -> Bindings = Known ; Bindings = [Variable = Value|Known] ).
