% Maps as AVL trees: `t`, or t(Key, Value, Height, Left, Right).

%! empty_assoc(Assoc)
% Assoc has no keys.
empty_assoc(t).

%! get_assoc(Key, Assoc, Value)
% Assoc maps Key to Value.
get_assoc(Key, t(Here, Stored, Height, Left, Right), Value) :-
    ( var(Height) -> instantiation_error(Height) ; true ),
    compare(Order, Key, Here),
    ( Order == (<) -> get_assoc(Key, Left, Value) ; Order == (>) -> get_assoc(Key, Right, Value) ; Value = Stored ).

%! put_assoc(Key, Before, Value, After)
% After is Before, with Key mapped to Value.
put_assoc(Key, t, Value, t(Key, Value, 1, t, t)).
put_assoc(Key, t(Here, Stored, Height, Left, Right), Value, After) :-
    compare(Order, Key, Here),
    (   Order == (<) -> put_assoc(Key, Left, Value, Changed), balanced(Here, Stored, Changed, Right, After)
    ;   Order == (>) -> put_assoc(Key, Right, Value, Changed), balanced(Here, Stored, Left, Changed, After)
    ;   After = t(Key, Value, Height, Left, Right)
    ).

%! del_assoc(Key, Before, Value, After)
% After is Before without Key, which it mapped to Value.
del_assoc(Key, t(Here, Stored, Height, Left, Right), Value, After) :-
    ( var(Height) -> instantiation_error(Height) ; true ),
    compare(Order, Key, Here),
    (   Order == (<) -> del_assoc(Key, Left, Value, Changed), balanced(Here, Stored, Changed, Right, After)
    ;   Order == (>) -> del_assoc(Key, Right, Value, Changed), balanced(Here, Stored, Left, Changed, After)
    ;   Value = Stored,
        ( del_min_assoc(Right, Next, Moved, Changed) -> balanced(Next, Moved, Left, Changed, After) ; After = Left )
    ).

%! min_assoc(Assoc, Key, Value)
%! max_assoc(Assoc, Key, Value)
%! del_min_assoc(Before, Key, Value, After)
%! del_max_assoc(Before, Key, Value, After)
% The entry with the least or greatest key.
min_assoc(t(Here, Stored, Height, Left, _), Key, Value) :-
    ( var(Height) -> instantiation_error(Height) ; true ),
    ( Left == t -> Key = Here, Value = Stored ; min_assoc(Left, Key, Value) ).
max_assoc(t(Here, Stored, Height, _, Right), Key, Value) :-
    ( var(Height) -> instantiation_error(Height) ; true ),
    ( Right == t -> Key = Here, Value = Stored ; max_assoc(Right, Key, Value) ).
del_min_assoc(Before, Key, Value, After) :- min_assoc(Before, Key, _), del_least(Before, Value, After).
del_max_assoc(Before, Key, Value, After) :- max_assoc(Before, Key, Value), del_assoc(Key, Before, _, After).

del_least(t(Here, Stored, _, Left, Right), Value, After) :-
    ( Left == t -> Value = Stored, After = Right ; del_least(Left, Value, Changed), balanced(Here, Stored, Changed, Right, After) ).

height(t, 0).
height(t(_, _, Height, _, _), Height).

node(Key, Value, Left, Right, Tree) :-
    height(Left, L), height(Right, R), Height is max(L, R) + 1, Tree = t(Key, Value, Height, Left, Right).

balanced(Key, Value, Left, Right, Tree) :-
    height(Left, L), height(Right, R),
    (   L > R + 1 -> rotate_right(Left, Key, Value, Right, Tree)
    ;   R > L + 1 -> rotate_left(Right, Key, Value, Left, Tree)
    ;   Height is max(L, R) + 1, Tree = t(Key, Value, Height, Left, Right)
    ).

rotate_right(t(K, V, _, Outer, Inner), Key, Value, Right, Tree) :-
    height(Outer, O), height(Inner, I),
    (   O >= I -> node(Key, Value, Inner, Right, New), node(K, V, Outer, New, Tree)
    ;   Inner = t(IK, IV, _, A, B), node(K, V, Outer, A, L), node(Key, Value, B, Right, R), node(IK, IV, L, R, Tree)
    ).

rotate_left(t(K, V, _, Inner, Outer), Key, Value, Left, Tree) :-
    height(Outer, O), height(Inner, I),
    (   O >= I -> node(Key, Value, Left, Inner, New), node(K, V, New, Outer, Tree)
    ;   Inner = t(IK, IV, _, A, B), node(Key, Value, Left, A, L), node(K, V, B, Outer, R), node(IK, IV, L, R, Tree)
    ).

%! list_to_assoc(Pairs, Assoc)
%! ord_list_to_assoc(Pairs, Assoc)
% Assoc maps the keys of Pairs, which must differ, to their values.
list_to_assoc(Pairs, Assoc) :-
    pairs_keys(Pairs, Keys),
    ( is_set(Keys) -> put_all(Pairs, t, Assoc) ; domain_error(unique_key_pairs, Pairs) ).
ord_list_to_assoc(Pairs, Assoc) :- list_to_assoc(Pairs, Assoc).

put_all([], Assoc, Assoc).
put_all([Key-Value|Pairs], Before, After) :- put_assoc(Key, Before, Value, Next), put_all(Pairs, Next, After).

%! assoc_to_list(Assoc, Pairs)
%! assoc_to_keys(Assoc, Keys)
%! assoc_to_values(Assoc, Values)
%! gen_assoc(Key, Assoc, Value)
% The entries, in the order of their keys.
assoc_to_list(Assoc, Pairs) :- must_be(nonvar, Assoc), entries(Assoc, Pairs, []).
assoc_to_keys(Assoc, Keys) :- assoc_to_list(Assoc, Pairs), pairs_keys(Pairs, Keys).
assoc_to_values(Assoc, Values) :- assoc_to_list(Assoc, Pairs), pairs_values(Pairs, Values).
gen_assoc(Key, Assoc, Value) :- assoc_to_list(Assoc, Pairs), member(Key-Value, Pairs).

entries(t) --> [].
entries(t(Key, Value, _, Left, Right)) --> entries(Left), [Key-Value], entries(Right).

%! map_assoc(:Goal, Before, After)
% After maps each key to the New for which `call(Goal, Old, New)`.
map_assoc(_, t, t).
map_assoc(Goal, t(Key, Old, Height, L, R), t(Key, New, Height, Left, Right)) :-
    map_assoc(Goal, L, Left), call(Goal, Old, New), map_assoc(Goal, R, Right).

%! map_assoc(:Test, Assoc)
% `call(Test, Value)` holds for each value.
map_assoc(Test, Assoc) :- assoc_to_values(Assoc, Values), maplist(Test, Values).

%! get_assoc(Key, Before, Old, After, New)
% Before maps Key to Old, and After maps it to New.
get_assoc(Key, Before, Old, After, New) :- get_assoc(Key, Before, Old), put_assoc(Key, Before, New, After).

%! is_assoc(Term)
% Term is a balanced tree with its keys in order.
is_assoc(Term) :- is_balanced(Term, _), assoc_to_keys(Term, Keys), is_ordset(Keys).

is_balanced(Tree, Height) :-
    (   Tree == t -> Height = 0
    ;   nonvar(Tree), Tree = t(_, _, Stored, Left, Right), is_balanced(Left, L), is_balanced(Right, R),
        abs(L - R) =< 1, Height is max(L, R) + 1, Stored == Height
    ).
