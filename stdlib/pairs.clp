% Lists of Key-Value pairs.

%! pairs_keys_values(Pairs, Keys, Values)
%! pairs_keys(Pairs, Keys)
%! pairs_values(Pairs, Values)
% Pairs is made of these keys and values.
pairs_keys_values([], [], []).
pairs_keys_values([Key-Value|Pairs], [Key|Keys], [Value|Values]) :- pairs_keys_values(Pairs, Keys, Values).
pairs_keys([], []).
pairs_keys([Key-_|Pairs], [Key|Keys]) :- pairs_keys(Pairs, Keys).
pairs_values([], []).
pairs_values([_-Value|Pairs], [Value|Values]) :- pairs_values(Pairs, Values).

%! group_pairs_by_key(Pairs, Groups)
% Groups holds `Key-Values` for each run of equal keys.
group_pairs_by_key([], []).
group_pairs_by_key([Key-Value|Pairs], [Key-[Value|Values]|Groups]) :-
    same_key(Pairs, Key, Values, Rest), group_pairs_by_key(Rest, Groups).

same_key([Other-Value|Pairs], Key, [Value|Values], Rest) :- Other == Key, !, same_key(Pairs, Key, Values, Rest).
same_key(Rest, _, [], Rest).

%! transpose_pairs(Pairs, Swapped)
% Swapped holds `Value-Key` for each pair, sorted by value.
transpose_pairs(Pairs, Swapped) :-
    pairs_keys_values(Pairs, Keys, Values), pairs_keys_values(Unsorted, Values, Keys), keysort(Unsorted, Swapped).

%! map_list_to_pairs(:KeyOf, List, Pairs)
% Pairs holds `Key-Item` for each item, where `call(KeyOf, Item, Key)`.
map_list_to_pairs(KeyOf, List, Pairs) :- maplist(KeyOf, List, Keys), pairs_keys_values(Pairs, Keys, List).
