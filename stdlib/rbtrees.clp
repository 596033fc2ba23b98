% SWI-Prolog's interface to red-black trees. A tree is `rb(Assoc)`, which has the same costs.

%! rb_new(Tree)
%! rb_empty(Tree)
%! is_rbtree(Term)
% Tree has no keys; Term is a tree.
rb_new(rb(t)).
rb_empty(rb(t)).
is_rbtree(Term) :- nonvar(Term), Term = rb(Assoc), is_assoc(Assoc).

%! rb_lookup(Key, Value, Tree)
%! rb_in(Key, Value, Tree)
% Tree maps Key to Value. rb_in/3 gives each entry that unifies, in order.
rb_lookup(Key, Value, rb(Assoc)) :- get_assoc(Key, Assoc, Value).
rb_in(Key, Value, rb(Assoc)) :- gen_assoc(Key, Assoc, Value).

%! rb_insert(Before, Key, Value, After)
%! rb_insert_new(Before, Key, Value, After)
%! rb_update(Before, Key, Value, After)
%! rb_update(Before, Key, Old, Value, After)
% After maps Key to Value. rb_insert_new/4 fails if Before has Key, and rb_update/4,5 fails if it does not.
rb_insert(rb(Before), Key, Value, rb(After)) :- put_assoc(Key, Before, Value, After).
rb_insert_new(Before, Key, Value, After) :- \+ rb_lookup(Key, _, Before), rb_insert(Before, Key, Value, After).
rb_update(Before, Key, Value, After) :- rb_update(Before, Key, _, Value, After).
rb_update(Before, Key, Old, Value, After) :- rb_lookup(Key, Old, Before), rb_insert(Before, Key, Value, After).

%! rb_apply(Before, Key, :Goal, After)
%! rb_partial_map(Before, Keys, :Goal, After)
%! rb_map(Before, :Goal, After)
% Replaces the value of one key, of some or of all with the New for which `call(Goal, Old, New)`.
rb_apply(Before, Key, Goal, After) :-
    rb_lookup(Key, Old, Before), call(Goal, Old, New), rb_insert(Before, Key, New, After).
rb_partial_map(Before, Keys, Goal, After) :- rb_apply_each(Keys, Goal, Before, After).
rb_map(rb(Before), Goal, rb(After)) :- map_assoc(Goal, Before, After).

rb_apply_each([], _, Tree, Tree).
rb_apply_each([Key|Keys], Goal, Before, After) :-
    ( rb_lookup(Key, _, Before) -> rb_apply(Before, Key, Goal, Next) ; Next = Before ),
    rb_apply_each(Keys, Goal, Next, After).

%! rb_map(Tree, :Test)
%! rb_fold(:Goal, Tree, Start, End)
% Calls Test on each value, or threads a value through `call(Goal, Key-Value, Before, After)`, in order.
rb_map(rb(Assoc), Test) :- map_assoc(Test, Assoc).
rb_fold(Goal, Tree, Start, End) :- rb_visit(Tree, Pairs), foldl(Goal, Pairs, Start, End).

%! rb_delete(Before, Key, After)
%! rb_delete(Before, Key, Value, After)
%! rb_del_min(Before, Key, Value, After)
%! rb_del_max(Before, Key, Value, After)
% After is Before without an entry.
rb_delete(Before, Key, After) :- rb_delete(Before, Key, _, After).
rb_delete(rb(Before), Key, Value, rb(After)) :- del_assoc(Key, Before, Value, After).
rb_del_min(rb(Before), Key, Value, rb(After)) :- del_min_assoc(Before, Key, Value, After).
rb_del_max(rb(Before), Key, Value, rb(After)) :- del_max_assoc(Before, Key, Value, After).

%! rb_min(Tree, Key, Value)
%! rb_max(Tree, Key, Value)
%! rb_next(Tree, Key, Next, Value)
%! rb_previous(Tree, Key, Previous, Value)
% The first or last entry, or the one after or before that of Key.
rb_min(rb(Assoc), Key, Value) :- min_assoc(Assoc, Key, Value).
rb_max(rb(Assoc), Key, Value) :- max_assoc(Assoc, Key, Value).
rb_next(rb(Assoc), Key, Next, Value) :- get_assoc(Key, Assoc, _), rb_above(Assoc, Key, none, Next-Value).
rb_previous(rb(Assoc), Key, Previous, Value) :- get_assoc(Key, Assoc, _), rb_below(Assoc, Key, none, Previous-Value).

rb_above(t, _, Entry, Entry).
rb_above(t(Here, Value, _, Left, Right), Key, Nearest, Entry) :-
    ( Key @< Here -> rb_above(Left, Key, Here-Value, Entry) ; rb_above(Right, Key, Nearest, Entry) ).

rb_below(t, _, Entry, Entry).
rb_below(t(Here, Value, _, Left, Right), Key, Nearest, Entry) :-
    ( Key @> Here -> rb_below(Right, Key, Here-Value, Entry) ; rb_below(Left, Key, Nearest, Entry) ).

%! rb_visit(Tree, Pairs)
%! rb_keys(Tree, Keys)
%! rb_size(Tree, Size)
% The entries or the keys in order, and their number.
rb_visit(rb(Assoc), Pairs) :- assoc_to_list(Assoc, Pairs).
rb_keys(rb(Assoc), Keys) :- assoc_to_keys(Assoc, Keys).
rb_size(Tree, Size) :- rb_visit(Tree, Pairs), length(Pairs, Size).

%! rb_clone(Tree, Clone, Pairs)
% Clone has the keys of Tree with new variables for values, and Pairs holds its entries.
rb_clone(Tree, Clone, Pairs) :- rb_keys(Tree, Keys), pairs_keys_values(Pairs, Keys, _), list_to_rbtree(Pairs, Clone).

%! list_to_rbtree(Pairs, Tree)
%! ord_list_to_rbtree(Pairs, Tree)
% Tree maps the keys of Pairs to their values.
list_to_rbtree(Pairs, rb(Assoc)) :- sort(1, @<, Pairs, Distinct), list_to_assoc(Distinct, Assoc).
ord_list_to_rbtree(Pairs, Tree) :- list_to_rbtree(Pairs, Tree).
