% The theory boolean: Boolean algebra over and/2, or/2, not/1, xor/2, implies/2, iff/2, true and false.
%
% The rewrites find small terms. Equality is decided by a normal form, a reduced and ordered decision tree, since
% saturating under distributivity would seldom end.

:- theory(boolean, [normal('$library':boolean_normal_form), nodes(20000)]).

boolean{and(X, Y) = and(Y, X)}.
boolean{or(X, Y) = or(Y, X)}.
boolean{and(X, and(Y, Z)) = and(and(X, Y), Z)}.
boolean{or(X, or(Y, Z)) = or(or(X, Y), Z)}.
boolean{and(X, true) ==> X}.
boolean{or(X, false) ==> X}.
boolean{and(_, false) ==> false}.
boolean{or(_, true) ==> true}.
boolean{and(X, X) ==> X}.
boolean{or(X, X) ==> X}.
boolean{and(X, not(X)) ==> false}.
boolean{or(X, not(X)) ==> true}.
boolean{and(X, or(X, _)) ==> X}.
boolean{or(X, and(X, _)) ==> X}.
boolean{not(not(X)) ==> X}.
boolean{not(true) ==> false}.
boolean{not(false) ==> true}.
boolean{and(not(X), not(Y)) ==> not(or(X, Y))}.
boolean{or(not(X), not(Y)) ==> not(and(X, Y))}.
boolean{or(and(X, Y), and(X, Z)) ==> and(X, or(Y, Z))}.
boolean{and(or(X, Y), or(X, Z)) ==> or(X, and(Y, Z))}.

%! decision_tree(Formula, Normal)
% Normal is a formula that is the same for all that are equivalent to Formula. It tests one name after another.
decision_tree(Formula, Normal) :- boolean_normal_form([], Formula, Normal).

% Where the assumed equations fail, every formula is taken as false.
boolean_normal_form(Equations, Formula, Normal) :-
    boolean_conjunction(Equations, Assumed),
    boolean_plain(Assumed, Plain),
    boolean_names([Plain], Found), sort(Found, Names),
    boolean_congruence(Names, Plain, Given),
    boolean_under(Given, Formula, Normal).

boolean_conjunction([], true).
boolean_conjunction([A = B|Equations], and(iff(A, B), Rest)) :- boolean_conjunction(Equations, Rest).

boolean_plain(Formula, Normal) :- boolean_under(given(true, []), Formula, Normal).

boolean_under(given(Assumed, Table), Formula, Normal) :-
    boolean_inside(given(Assumed, Table), Formula, Same), boolean_reduced(Assumed, Same, Normal).

boolean_reduced(Assumed, Formula, Normal) :- boolean_tree(and(Assumed, Formula), Tree), boolean_formula(Tree, Normal).

% Any other term is a name. Its arguments are put in normal form, and the table gives an equal name if it lists one.
boolean_inside(given(Assumed, Table), Formula, Same) :-
    (   \+ compound(Formula) -> Same = Formula
    ;   boolean_choice(Formula, _, _, _) -> boolean_arguments(inside(given(Assumed, Table)), Formula, Same)
    ;   boolean_arguments(under(given(Assumed, Table)), Formula, Key),
        ( member(Own-Name, Table), Own == Key -> Same = Name ; Same = Key )
    ).

boolean_arguments(Step, Term, Other) :- Term =.. [Name|Args], boolean_map(Args, Step, Others), Other =.. [Name|Others].

boolean_map([], _, []).
boolean_map([Item|Items], Step, [Image|Images]) :- boolean_step(Step, Item, Image), boolean_map(Items, Step, Images).

boolean_step(reduced(Assumed), Formula, Normal) :- boolean_reduced(Assumed, Formula, Normal).
boolean_step(keyed(Assumed), Name, Key-Name) :- boolean_arguments(reduced(Assumed), Name, Key).
boolean_step(inside(Given), Formula, Same) :- boolean_inside(Given, Formula, Same).
boolean_step(under(Given), Formula, Normal) :- boolean_under(Given, Formula, Normal).

boolean_names([], []).
boolean_names([Term|Terms], Names) :-
    ( compound(Term) -> Term =.. [_|Args] ; Args = [] ),
    ( Args \== [], \+ boolean_choice(Term, _, _, _) -> Names = [Term|Rest] ; Names = Rest ),
    append(Args, Terms, Pending), boolean_names(Pending, Rest).

% Assumes that names are equal once their arguments are.
boolean_congruence(Names, Assumed, Given) :-
    boolean_map(Names, keyed(Assumed), Table),
    (   append(_, [Key-Name|Later], Table), member(Own-Other, Later), Own == Key,
        boolean_tree(and(Assumed, xor(Name, Other)), Difference), Difference \== false
    ->  boolean_congruence(Names, and(iff(Name, Other), Assumed), Given)
    ;   Given = given(Assumed, Table)
    ).

boolean_tree(Formula, Tree) :-
    (   ( Formula == true ; Formula == false ) -> Tree = Formula
    ;   nonvar(Formula), boolean_choice(Formula, If, Then, Else)
    ->  boolean_tree(If, A), boolean_tree(Then, B), boolean_tree(Else, C), boolean_choose(A, B, C, Tree)
    ;   Tree = test(Formula, true, false)
    ).

boolean_choice(not(X), X, false, true).
boolean_choice(and(X, Y), X, Y, false).
boolean_choice(or(X, Y), X, true, Y).
boolean_choice(implies(X, Y), X, Y, true).
boolean_choice(xor(X, Y), Y, not(X), X).
boolean_choice(iff(X, Y), Y, X, not(X)).
% As smt writes them.
boolean_choice(\+ X, X, false, true).
boolean_choice((X, Y), X, Y, false).
boolean_choice((X ; Y), If, Then, Y) :- ( nonvar(X), X = (If -> Then) -> true ; If = X, Then = true ).
boolean_choice((X => Y), X, Y, true).
boolean_choice((X <=> Y), Y, X, not(X)).

boolean_choose(true, Then, _, Then).
boolean_choose(false, _, Else, Else).
boolean_choose(test(Own, Yes, No), Then, Else, Tree) :-
    boolean_first(Then, Own, Earlier), boolean_first(Else, Earlier, Name),
    boolean_split(test(Own, Yes, No), Name, A1, A0), boolean_split(Then, Name, B1, B0), boolean_split(Else, Name, C1, C0),
    boolean_choose(A1, B1, C1, High), boolean_choose(A0, B0, C0, Low),
    ( High == Low -> Tree = High ; Tree = test(Name, High, Low) ).

boolean_first(Tree, Known, Name) :- ( Tree = test(Own, _, _), Own @< Known -> Name = Own ; Name = Known ).

boolean_split(Tree, Name, High, Low) :- ( Tree = test(Own, Yes, No), Own == Name -> High = Yes, Low = No ; High = Tree, Low = Tree ).

boolean_formula(true, true).
boolean_formula(false, false).
boolean_formula(test(Name, High, Low), Formula) :-
    boolean_formula(High, Yes), boolean_formula(Low, No),
    (   Yes == true -> ( No == false -> Formula = Name ; Formula = or(Name, No) )
    ;   Yes == false -> ( No == true -> Formula = not(Name) ; Formula = and(not(Name), No) )
    ;   No == true -> Formula = or(not(Name), Yes)
    ;   No == false -> Formula = and(Name, Yes)
    ;   Formula = or(and(Name, Yes), and(not(Name), No))
    ).
