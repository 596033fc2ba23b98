% The FD sets of library(clpfd). The work is done on lists of `Low-High` ranges that are in order and apart.

%! in_set(Variable, Set)
%! fd_set(Variable, Set)
%! is_fdset(Term)
% Variable lies in an FD set; Set holds the values that are left to it; Term is an FD set.
in_set(Variable, Set) :- must_be(nonvar, Set), fd{in_set(Variable, Set)}.

fd_set(Variable, Set) :- fd_dom(Variable, Domain), range_to_fdset(Domain, Set).

is_fdset(Term) :- ground(Term), fd_spans(Term, _).

fd_spans(Set, Spans) :- must_be(ground, Set), fd_spans(Set, Spans, []).

fd_spans(empty, Spans, Spans).
fd_spans(from_to(From, To), [Low-High|Spans], Spans) :- fd_end(From, Low), fd_end(To, High), \+ fd_is_empty(Low-High).
fd_spans(split(_, Left, Right), Spans, Tail) :- fd_spans(Left, Spans, Rest), fd_spans(Right, Rest, Tail).

fd_end(End, Bound) :- ( End = n(Bound), integer(Bound) -> true ; End = Bound, memberchk(Bound, [inf, sup]) ).

fd_tree([], empty) :- !.
fd_tree([Low-High], from_to(From, To)) :- !, fd_end(From, Low), fd_end(To, High).
fd_tree(Spans, split(Hole, Left, Right)) :-
    length(Spans, Count), Half is Count // 2, length(Front, Half), append(Front, Back, Spans),
    Back = [Low-_|_], Hole is Low - 1, fd_tree(Front, Left), fd_tree(Back, Right).

fd_below(A, B) :- A \== B, ( ( A == inf ; B == sup ) -> true ; integer(A), integer(B), A < B ).

fd_is_empty(Low-High) :- ( Low == sup ; High == inf ; fd_below(High, Low) ), !.

% The set of any ranges.
fd_gathered(Spans, Set) :-
    exclude('$library':fd_is_empty, Spans, Full), partition([inf-_]>>true, Full, Open, Closed),
    msort(Closed, Sorted), append(Open, Sorted, All), fd_merged(All, Merged), fd_tree(Merged, Set).

fd_merged([], []).
fd_merged([Low-High|Spans], Merged) :-
    (   Spans = [Next-End|Rest], \+ ( integer(High), integer(Next), High + 1 < Next )
    ->  ( fd_below(High, End) -> fd_merged([Low-End|Rest], Merged) ; fd_merged([Low-High|Rest], Merged) )
    ;   Merged = [Low-High|Later], fd_merged(Spans, Later)
    ).

%! range_to_fdset(Domain, Set)
%! fdset_to_range(Set, Domain)
%! list_to_fdset(Integers, Set)
%! fdset_to_list(Set, Integers)
% Converts between an FD set and a domain as in/2 takes it, or a list.
range_to_fdset(Domain, Set) :- must_be(ground, Domain), fd_domain_spans(Domain, Spans, []), fd_gathered(Spans, Set).

fd_domain_spans(Domain, Spans, Tail) :-
    (   Domain = Left \/ Right -> fd_domain_spans(Left, Spans, Rest), fd_domain_spans(Right, Rest, Tail)
    ;   integer(Domain) -> Spans = [Domain-Domain|Tail]
    ;   Domain = ..(Low, High), fd_end(_, Low), fd_end(_, High) -> Spans = [Low-High|Tail]
    ;   domain_error(clpfd_domain, Domain)
    ).

fdset_to_range(Set, Domain) :-
    fd_spans(Set, Spans), maplist('$library':fd_range, Spans, Ranges),
    ( Ranges = [First|Rest] -> foldl([Range, Left, Left \/ Range]>>true, Rest, First, Domain) ; Domain = ..(1, 0) ).

fd_range(Low-High, Range) :- ( Low == High -> Range = Low ; Range = ..(Low, High) ).

list_to_fdset(Integers, Set) :- must_be(list(integer), Integers), pairs_keys_values(Spans, Integers, Integers), fd_gathered(Spans, Set).

fdset_to_list(Set, Integers) :- fdset_size(Set, Size), Size \== sup, findall(Member, fdset_member(Member, Set), Integers).

%! empty_fdset(Set)
%! fdset_singleton(Set, Integer)
%! fdset_interval(Set, Min, Max)
%! fdset_parts(Set, Min, Max, Rest)
%! empty_interval(Min, Max)
% Builds or takes apart the set that is empty, has one member, is one range, or is a range and a Rest above it.
% empty_interval/2 holds if no integer lies from Min to Max.
empty_fdset(empty).

fdset_singleton(Set, Integer) :- fdset_interval(Set, Integer, Integer).

fdset_interval(Set, Min, Max) :- fdset_parts(Set, Min, Max, empty).

fdset_parts(Set, Min, Max, Rest) :-
    (   nonvar(Set) -> fd_spans(Set, [Min-Max|Later]), fd_tree(Later, Rest)
    ;   \+ empty_interval(Min, Max), fd_spans(Rest, Later),
        fd_merged([Min-Max|Later], [Min-Max|Later]), fd_tree([Min-Max|Later], Set)
    ).

empty_interval(Min, Max) :- must_be(ground, Min-Max), fd_end(_, Min), fd_end(_, Max), fd_is_empty(Min-Max).

%! fdset_min(Set, Min)
%! fdset_max(Set, Max)
%! fdset_size(Set, Size)
%! fdset_member(Integer, Set)
% The bounds of a set, the number of its members or `sup`, and a member. Only a finite set's are enumerated.
fdset_min(Set, Min) :- fd_spans(Set, [Min-_|_]).

fdset_max(Set, Max) :- fd_spans(Set, Spans), last(Spans, _-Max).

fdset_size(Set, Size) :- fd_spans(Set, Spans), maplist([Low-High, ..(Low, High)]>>true, Spans, Ranges), fd_count(Ranges, 0, Size).

fdset_member(Integer, Set) :-
    fd_spans(Set, Spans),
    (   var(Integer) -> \+ fdset_size(Set, sup), member(Low-High, Spans), between(Low, High, Integer)
    ;   integer(Integer), member(Low-High, Spans), \+ fd_below(Integer, Low), \+ fd_below(High, Integer) -> true
    ).

%! fdset_union(A, B, Union)
%! fdset_union(Sets, Union)
%! fdset_intersection(A, B, Intersection)
%! fdset_subtract(A, B, Difference)
%! fdset_complement(Set, Complement)
%! fdset_add_element(Set, Integer, Larger)
%! fdset_del_element(Set, Integer, Smaller)
% Makes a set from others.
fdset_union(A, B, Union) :- fdset_union([A, B], Union).

fdset_union(Sets, Union) :- must_be(list, Sets), maplist('$library':fd_spans, Sets, Lists), append(Lists, Spans), fd_gathered(Spans, Union).

fdset_intersection(A, B, Intersection) :- fdset_complement(B, Others), fdset_subtract(A, Others, Intersection).

fdset_subtract(A, B, Difference) :- fdset_complement(A, Others), fdset_union(Others, B, Out), fdset_complement(Out, Difference).

fdset_complement(Set, Complement) :- fd_spans(Set, Spans), fd_gaps(Spans, inf, Gaps), fd_gathered(Gaps, Complement).

fd_gaps([], From, [From-sup]).
fd_gaps([Low-High|Spans], From, [From-To|Gaps]) :-
    ( Low == inf -> To = inf ; To is Low - 1 ), ( High == sup -> Next = sup ; Next is High + 1 ), fd_gaps(Spans, Next, Gaps).

fdset_add_element(Set, Integer, Larger) :- list_to_fdset([Integer], Single), fdset_union(Set, Single, Larger).

fdset_del_element(Set, Integer, Smaller) :- list_to_fdset([Integer], Single), fdset_subtract(Set, Single, Smaller).

%! fdset_eq(A, B)
%! fdset_subset(A, B)
%! fdset_disjoint(A, B)
%! fdset_intersect(A, B)
% The sets have the same members, B has all of A's, they have none in common, or they have some.
fdset_eq(A, B) :- fdset_subset(A, B), fdset_subset(B, A).

fdset_subset(A, B) :- fdset_subtract(A, B, empty).

fdset_disjoint(A, B) :- fdset_intersection(A, B, empty).

fdset_intersect(A, B) :- fdset_intersection(A, B, Common), Common \== empty.
