% Lists.

%! append(Front, Back, List)
% List is Front followed by Back.
append([], List, List).
append([Item|Front], Back, [Item|List]) :- append(Front, Back, List).

%! append(Lists, List)
% List is all of Lists, joined.
append([], []).
append([Front|Lists], List) :- append(Front, Back, List), append(Lists, Back).

%! prefix(Front, List)
% List starts with Front.
prefix(Front, List) :- append(Front, _, List).

%! member(Item, List)
% Item is in List.
member(Item, [First|Rest]) :- member_of(Rest, Item, First).

% Looking one item ahead leaves no choice point on the last.
member_of(_, Item, Item).
member_of([Next|Rest], Item, _) :- member_of(Rest, Item, Next).

%! memberchk(Item, List)
% Like member/2, once.
memberchk(Item, [First|Rest]) :- ( Item = First -> true ; memberchk(Item, Rest) ).

%! reverse(List, Reversed)
% The two have the same items in opposite orders.
reverse(List, Reversed) :- ( var(List), is_list(Reversed) -> reverse_onto(Reversed, [], List) ; reverse_onto(List, [], Reversed) ).

reverse_onto([], Reversed, Reversed).
reverse_onto([Item|Rest], Done, Reversed) :- reverse_onto(Rest, [Item|Done], Reversed).

%! nth0(Index, List, Item)
%! nth1(Index, List, Item)
%! nth0(Index, List, Item, Rest)
%! nth1(Index, List, Item, Rest)
% Item stands at Index, counting from 0 or 1. Rest is List without it.
nth0(Index, List, Item) :- nth(Index, 0, List, Item).
nth1(Index, List, Item) :- nth(Index, 1, List, Item).
nth0(Index, List, Item, Rest) :- nth(Index, 0, List, Item, Rest).
nth1(Index, List, Item, Rest) :- nth(Index, 1, List, Item, Rest).

nth(Index, Base, [First|Rest], Item) :- var(Index), !, nth_from(Rest, First, Item, Base, Index).
nth(Index, Base, List, Item) :- ( integer(Index) -> true ; natural(Index) ), Skipped is Index - Base, Skipped >= 0, item_after(Skipped, List, Item).

nth_from(_, Item, Item, Index, Index).
nth_from([Next|Rest], _, Item, Here, Index) :- There is Here + 1, nth_from(Rest, Next, Item, There, Index).

item_after(Skipped, [First|Rest], Item) :- ( Skipped =:= 0 -> Item = First ; Less is Skipped - 1, item_after(Less, Rest, Item) ).

nth(Index, Base, List, Item, Rest) :- var(Index), !, select_from(List, Item, Rest, Base, Index).
nth(Index, Base, List, Item, Rest) :- natural(Index), Skipped is Index - Base, Skipped >= 0, select_after(Skipped, List, Item, Rest).

select_from([Item|Rest], Item, Rest, Index, Index).
select_from([Other|List], Item, [Other|Rest], Here, Index) :- There is Here + 1, select_from(List, Item, Rest, There, Index).

select_after(0, [Item|Rest], Item, Rest) :- !.
select_after(Skipped, [Other|List], Item, [Other|Rest]) :- Skipped > 0, Less is Skipped - 1, select_after(Less, List, Item, Rest).

natural(Index) :- ( integer(Index), Index >= 0 -> true ; must_be(integer, Index), must_be(nonneg, Index) ).

%! last(List, Last)
% Last is the last item of List.
last([First|Rest], Last) :- last_after(Rest, First, Last).

last_after([], Last, Last).
last_after([Next|Rest], _, Last) :- last_after(Rest, Next, Last).

%! nextto(A, B, List)
% B follows A in List.
nextto(A, B, [A, B|_]).
nextto(A, B, [_|Rest]) :- nextto(A, B, Rest).

%! select(Item, List, Rest)
%! selectchk(Item, List, Rest)
% Rest is List without one occurrence of Item. selectchk/3 takes the first only.
select(Item, [Item|Rest], Rest).
select(Item, [Other|List], [Other|Rest]) :- select(Item, List, Rest).
selectchk(Item, List, Rest) :- select(Item, List, Found), !, Rest = Found.

%! select(Old, Before, New, After)
%! selectchk(Old, Before, New, After)
% After is Before with one Old replaced by New. selectchk/4 takes the first only.
select(Old, [Old|Rest], New, [New|Rest]).
select(Old, [Other|Before], New, [Other|After]) :- select(Old, Before, New, After).
selectchk(Old, Before, New, After) :- select(Old, Before, New, After), !.

%! delete(List, Pattern, Rest)
% Rest is List without the items that unify with Pattern.
delete([], _, []).
delete([Item|List], Pattern, Rest) :-
    ( Item \= Pattern -> Rest = [Item|More] ; Rest = More ), delete(List, Pattern, More).

%! same_length(A, B)
% The lists are equally long.
same_length([], []).
same_length([_|A], [_|B]) :- same_length(A, B).

%! permutation(List, Permuted)
% The two have the same items in any order.
permutation(List, Permuted) :- same_length(List, Permuted), permute(List, Permuted).

permute([], []).
permute(List, [Item|Permuted]) :- select(Item, List, Rest), permute(Rest, Permuted).

%! flatten(Nested, Flat)
% Flat holds the items of Nested and of the lists inside it.
flatten(Nested, Flat) :- flatten(Nested, Found, []), Flat = Found.

flatten(Item, [Item|Rest], Rest) :- var(Item), !.
flatten([], Rest, Rest) :- !.
flatten([First|Others], Flat, Rest) :- !, flatten(First, Flat, Middle), flatten(Others, Middle, Rest).
flatten(Item, [Item|Rest], Rest).

%! numlist(Low, High, List)
% List holds the integers from Low to High.
numlist(Low0, High0, List) :-
    '$force'(Low0-High0, Low-High), '$integer'(Low), '$integer'(High), Low =< High,
    ( abs(Low) + abs(High) < 1 << 62 -> '$range_list'(Low, High, List) ; findall(N, between(Low, High, N), List) ).

%! sum_list(Numbers, Sum)
%! sumlist(Numbers, Sum)
% Sum is the sum of Numbers.
sum_list(Numbers, Sum) :- sum_onto(Numbers, 0, Sum).
sumlist(Numbers, Sum) :- sum_onto(Numbers, 0, Sum).

sum_onto([], Sum, Sum).
sum_onto([Number|Rest], Partial, Sum) :- Next is Partial + Number, sum_onto(Rest, Next, Sum).

%! max_list(Numbers, Max)
%! min_list(Numbers, Min)
% The greatest or least of Numbers.
max_list([First|Rest], Max) :- max_onto(Rest, First, Max).
min_list([First|Rest], Min) :- min_onto(Rest, First, Min).

max_onto([], Max, Max).
max_onto([Number|Rest], Best, Max) :- Next is max(Best, Number), max_onto(Rest, Next, Max).

min_onto([], Min, Min).
min_onto([Number|Rest], Best, Min) :- Next is min(Best, Number), min_onto(Rest, Next, Min).

%! max_member(Max, List)
%! min_member(Min, List)
% The last or first item by the standard order.
max_member(Max, List) :- sort(0, @>=, List, [Max|_]).
min_member(Min, List) :- msort(List, [Min|_]).

%! max_member(:Order, Max, List)
%! min_member(:Order, Min, List)
% The last or first item, where `call(Order, A, B)` says that A is at most B.
max_member(Order, Max, [First|List]) :- greatest_by(List, Order, First, Max).
min_member(Order, Min, [First|List]) :- least_by(List, Order, First, Min).

greatest_by([], _, Max, Max).
greatest_by([Item|List], Order, Known, Max) :-
    ( call(Order, Item, Known) -> greatest_by(List, Order, Known, Max) ; greatest_by(List, Order, Item, Max) ).

least_by([], _, Min, Min).
least_by([Item|List], Order, Known, Min) :-
    ( call(Order, Known, Item) -> least_by(List, Order, Known, Min) ; least_by(List, Order, Item, Min) ).

%! proper_length(List, Length)
% Like length/2, but fails unless List is a whole list.
proper_length(List, Length) :- is_list(List), length(List, Length).

%! list_to_set(List, Set)
% Set is List without later duplicates.
list_to_set(List, Set) :-
    must_be(list, List), numbered(List, 0, Pairs), sort(1, @<, Pairs, Distinct), sort(2, @<, Distinct, Ordered), pairs_keys(Ordered, Set).

numbered([], _, []).
numbered([Item|List], Number, [Item-Number|Pairs]) :- Next is Number + 1, numbered(List, Next, Pairs).

%! is_set(List)
% List is a proper list with no duplicates.
is_set(List) :- is_list(List), sort(List, Sorted), same_length(List, Sorted).

%! subtract(List, Removed, Rest)
%! intersection(A, B, Common)
%! union(A, B, All)
%! subset(Part, Whole)
% Set operations on unordered lists, by unification.
subtract([], _, []).
subtract([Item|List], Removed, Rest) :-
    ( memberchk(Item, Removed) -> Rest = More ; Rest = [Item|More] ), subtract(List, Removed, More).
intersection([], _, []).
intersection([Item|A], B, Common) :- ( memberchk(Item, B) -> Common = [Item|More] ; Common = More ), intersection(A, B, More).
union(A, B, All) :- subtract(A, B, Own), append(Own, B, All).
subset([], _).
subset([Item|Part], Whole) :- memberchk(Item, Whole), subset(Part, Whole).

%! clumped(List, Counts)
% Counts holds `Item-Count` for each run of equal items.
clumped([], []).
clumped([Item|List], [Item-Count|Counts]) :- run_of(List, Item, 1, Count, Rest), clumped(Rest, Counts).

run_of([Next|List], Item, Seen, Count, Rest) :- Next == Item, !, More is Seen + 1, run_of(List, Item, More, Count, Rest).
run_of(Rest, _, Count, Count, Rest).

%! predsort(:Compare, List, Sorted)
% Sorts by `call(Compare, Order, A, B)`, and drops an item that is `=` to another.
predsort(Compare, List, Sorted) :- length(List, Length), sort_first(Length, Compare, List, _, Found), Sorted = Found.

sort_first(0, _, Rest, Rest, []) :- !.
sort_first(1, _, [Item|Rest], Rest, [Item]) :- !.
sort_first(Length, Compare, List, Rest, Sorted) :-
    Half is Length // 2, Other is Length - Half,
    sort_first(Half, Compare, List, Middle, Left),
    sort_first(Other, Compare, Middle, Rest, Right),
    merge_by(Left, Right, Compare, Sorted).

merge_by([], Right, _, Right) :- !.
merge_by(Left, [], _, Left) :- !.
merge_by([A|Left], [B|Right], Compare, Merged) :-
    call(Compare, Order, A, B), !,
    (   Order == (<) -> Merged = [A|More], merge_by(Left, [B|Right], Compare, More)
    ;   Order == (>) -> Merged = [B|More], merge_by([A|Left], Right, Compare, More)
    ;   Order == (=), merge_by([A|Left], Right, Compare, Merged)
    ).
