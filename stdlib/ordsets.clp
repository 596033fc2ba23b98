% Sets as sorted lists without duplicates.

%! list_to_ord_set(List, Set)
% Set holds the items of List.
list_to_ord_set(List, Set) :- sort(List, Set).

%! ord_empty(Set)
%! ord_memberchk(Item, Set)
%! ord_subset(Part, Whole)
%! ord_disjoint(A, B)
% Tests on ordered sets.
ord_empty([]).
ord_memberchk(Item, [First|Rest]) :- compare(Order, Item, First), ( Order == (>) -> ord_memberchk(Item, Rest) ; Order == (=) ).
ord_subset(Part, Whole) :- ord_subtract(Part, Whole, []).
ord_disjoint(A, B) :- ord_intersection(A, B, []).

%! ord_add_element(Set, Item, Larger)
%! ord_del_element(Set, Item, Smaller)
% Adds or removes one item.
ord_add_element(Set, Item, Larger) :- ord_union(Set, [Item], Larger).
ord_del_element(Set, Item, Smaller) :- ord_subtract(Set, [Item], Smaller).

%! ord_union(Sets, Union)
%! ord_union(A, B, Union)
%! ord_intersection(A, B, Common)
%! ord_subtract(A, B, Rest)
%! ord_symdiff(A, B, Either)
% Operations on ordered sets.
ord_union(Sets, Union) :- append(Sets, All), sort(All, Union).
ord_union([], B, B) :- !.
ord_union(A, [], A) :- !.
ord_union([X|A], [Y|B], Union) :-
    compare(Order, X, Y),
    (   Order == (<) -> Union = [X|More], ord_union(A, [Y|B], More)
    ;   Order == (>) -> Union = [Y|More], ord_union([X|A], B, More)
    ;   Union = [X|More], ord_union(A, B, More)
    ).
ord_intersection([], _, []) :- !.
ord_intersection(_, [], []) :- !.
ord_intersection([X|A], [Y|B], Common) :-
    compare(Order, X, Y),
    (   Order == (<) -> ord_intersection(A, [Y|B], Common)
    ;   Order == (>) -> ord_intersection([X|A], B, Common)
    ;   Common = [X|More], ord_intersection(A, B, More)
    ).
ord_subtract([], _, []) :- !.
ord_subtract(A, [], A) :- !.
ord_subtract([X|A], [Y|B], Rest) :-
    compare(Order, X, Y),
    (   Order == (<) -> Rest = [X|More], ord_subtract(A, [Y|B], More)
    ;   Order == (>) -> ord_subtract([X|A], B, Rest)
    ;   ord_subtract(A, B, Rest)
    ).
ord_symdiff(A, B, Either) :- ord_subtract(A, B, OnlyA), ord_subtract(B, A, OnlyB), ord_union(OnlyA, OnlyB, Either).

%! is_ordset(Term)
%! ord_seteq(A, B)
%! ord_intersect(A, B)
% Term is an ordered set; the sets are the same; they have an item in common.
is_ordset(Term) :- is_list(Term), sort(Term, Sorted), Sorted == Term.
ord_seteq(A, B) :- A == B.
ord_intersect(A, B) :- ord_intersection(A, B, Common), Common \== [].

%! ord_selectchk(Item, Set, Rest)
% Set holds Item, and Rest the others.
ord_selectchk(Item, Set, Rest) :- ord_memberchk(Item, Set), ord_del_element(Set, Item, Rest).

%! ord_intersection(Sets, Common)
%! ord_intersect(A, B, Common)
%! ord_intersection(A, B, Common, OnlyB)
%! ord_union(A, B, Union, OnlyB)
% More operations on ordered sets. OnlyB holds the items of B that A lacks.
ord_intersection([], []).
ord_intersection([First|Sets], Common) :- foldl('$library':ord_intersection, Sets, First, Common).
ord_intersect(A, B, Common) :- ord_intersection(A, B, Common).
ord_intersection(A, B, Common, OnlyB) :- ord_intersection(A, B, Common), ord_subtract(B, A, OnlyB).
ord_union(A, B, Union, OnlyB) :- ord_union(A, B, Union), ord_subtract(B, A, OnlyB).
