% Random choices. They are not fit for cryptography.

%! set_random(Option)
% `seed(N)` makes the choices that follow repeatable.
set_random(seed(Seed)) :- '$seed'(Seed).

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
