% The theory boolean: Boolean algebra over and/2, or/2, not/1, xor/2, implies/2, iff/2, true and false.
%
% The rewrites find small terms. Equality is decided by a normal form, a reduced and ordered decision tree, since
% saturating under distributivity would seldom end.

:- theory(boolean, [normal('$boolean_normal'), nodes(20000)]).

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
decision_tree(Formula, Normal) :- '$boolean_normal'([], Formula, Normal).

% Where the assumed equations fail, every formula is taken as false.
'$boolean_normal'(Equations, Formula, Normal) :-
    boolean_given(Equations, Formula, Whole),
    boolean_tree(Whole, Tree),
    boolean_formula(Tree, Normal).

boolean_given([], Formula, Formula).
boolean_given([A = B|Equations], Formula, and(iff(A, B), Whole)) :- boolean_given(Equations, Formula, Whole).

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
