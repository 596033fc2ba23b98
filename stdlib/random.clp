% Random choices. They are not fit for cryptography.

%! set_random(Option)
% `seed(N)` makes the choices that follow repeatable, and `seed(random)` makes them differ from run to run.
set_random(Option) :-
    must_be(nonvar, Option), ( Option = seed(Given) -> must_be(nonvar, Given) ; domain_error(random_option, Option) ),
    (   Given == random -> get_time(Now), Seed is truncate(Now * 1000000)
    ;   integer(Given) -> Seed = Given
    ;   must_be(ground, Given), term_hash(Given, Seed)
    ),
    '$seed'(Seed).

%! random(Float)
% A float from 0 up to 1.
random(Float) :- Float is random_float.

%! random_between(Low, High, Value)
% An integer from Low to High.
random_between(Low, High, Value) :- Low =< High, Value is Low + random(High - Low + 1).

%! random_member(Item, List)
% An item of List.
random_member(Item, List) :- length(List, Length), random_between(1, Length, Index), nth1(Index, List, Item).

%! random_permutation(List, Shuffled)
% The items of List in a random order.
random_permutation(List, Shuffled) :- random_keys(List, Pairs), keysort(Pairs, Sorted), pairs_values(Sorted, Shuffled).

random_keys([], []).
random_keys([Item|List], [Key-Item|Pairs]) :- Key is random_float, random_keys(List, Pairs).

%! random(Low, High, Value)
% A number from Low up to High, which is left out. It is an integer if both are.
random(Low, High, Value) :-
    must_be(number, Low), must_be(number, High),
    ( integer(Low), integer(High) -> Last is High - 1, random_between(Low, Last, Value) ; Value is Low + (High - Low) * random_float ).

%! maybe
%! maybe(Chance)
%! maybe(Some, All)
% Succeeds half the time, with this chance, or Some times in All.
maybe :- maybe(1, 2).
maybe(Chance) :- must_be(between(0.0, 1.0), Chance), random_float < Chance.
maybe(Some, All) :- must_be(nonneg, All), must_be(between(0, All), Some), random(All) < Some.

%! random_select(Item, List, Rest)
% Takes Item from a random place in List, or puts it at one in Rest.
random_select(Item, List, Rest) :-
    ( is_list(List) -> length(List, Length) ; must_be(list, Rest), length([_|Rest], Length) ),
    random_between(1, Length, Index), nth1(Index, List, Item, Rest).

%! random_perm2(A, B, X, Y)
% X and Y are A and B, in a random order.
random_perm2(A, B, X, Y) :- ( maybe -> X = A, Y = B ; X = B, Y = A ).

%! random_subseq(List, Chosen, Others)
% Divides List by tossing a coin for each item.
random_subseq(List, Chosen, Others) :- must_be(list, List), partition('$library':is_tossed(0.5), List, Chosen, Others).

is_tossed(Chance, _) :- maybe(Chance).

%! random_numlist(Chance, Low, High, Numbers)
% Numbers holds each integer from Low to High with this chance.
random_numlist(Chance, Low, High, Numbers) :- findall(Number, ( between(Low, High, Number), maybe(Chance) ), Numbers).

%! randset(Count, Max, Numbers)
%! randseq(Count, Max, Numbers)
% Numbers holds Count different integers from 1 to Max, sorted or in a random order.
randset(Count, Max, Numbers) :-
    must_be(nonneg, Count), Count =< Max, First is Max - Count + 1, random_sample(First, Max, t, Chosen), assoc_to_keys(Chosen, Numbers).
randseq(Count, Max, Numbers) :- randset(Count, Max, Sorted), random_permutation(Sorted, Numbers).

% Floyd's method takes one step for each number chosen, however large Max is.
random_sample(Bound, Max, Chosen, Chosen) :- Bound > Max, !.
random_sample(Bound, Max, Before, Chosen) :-
    random_between(1, Bound, Drawn), ( get_assoc(Drawn, Before, _) -> Number = Bound ; Number = Drawn ),
    put_assoc(Number, Before, true, After), Next is Bound + 1, random_sample(Next, Max, After, Chosen).

%! getrand(State)
%! setrand(State)
% The choices after setrand/1 repeat those that came after getrand/1 gave State.
getrand(seed(Seed)) :- Seed is random(1 << 59), '$seed'(Seed).
setrand(State) :- set_random(State).
