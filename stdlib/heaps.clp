% Priority queues, as pairing heaps. The least priority in the standard order comes first.

%! empty_heap(Heap)
% Heap has no entry.
empty_heap(heap(nil, 0)).

%! singleton_heap(Heap, Priority, Key)
% Heap has this one entry.
singleton_heap(heap(t(Key, Priority, []), 1), Priority, Key).

%! add_to_heap(Heap, Priority, Key, Larger)
% Adds an entry, in constant time.
add_to_heap(heap(Tree, Size), Priority, Key, heap(Larger, Next)) :- heap_meld(Tree, t(Key, Priority, []), Larger), Next is Size + 1.

%! get_from_heap(Heap, Priority, Key, Smaller)
%! min_of_heap(Heap, Priority, Key)
% The entry with the least priority. Fails if Heap is empty.
get_from_heap(heap(t(Key, Priority, Trees), Size), Priority, Key, heap(Tree, Less)) :-
    heap_pairs(Trees, [], Pairs), heap_meld_all(Pairs, nil, Tree), Less is Size - 1.
min_of_heap(heap(t(Key, Priority, _), _), Priority, Key).

%! merge_heaps(A, B, Both)
% Both has the entries of A and B.
merge_heaps(heap(A, M), heap(B, N), heap(Both, Size)) :- heap_meld(A, B, Both), Size is M + N.

%! heap_size(Heap, Size)
% Heap has this many entries.
heap_size(heap(_, Size), Size).

%! list_to_heap(Pairs, Heap)
%! heap_to_list(Heap, Pairs)
% Pairs holds each `Priority-Key`. heap_to_list/2 gives them in order.
list_to_heap(Pairs, Heap) :- heap_add_all(Pairs, heap(nil, 0), Heap).
heap_to_list(Heap, Pairs) :-
    ( get_from_heap(Heap, Priority, Key, Smaller) -> Pairs = [Priority-Key|Rest], heap_to_list(Smaller, Rest) ; Pairs = [] ).

heap_add_all([], Heap, Heap).
heap_add_all([Priority-Key|Pairs], Heap0, Heap) :- add_to_heap(Heap0, Priority, Key, Heap1), heap_add_all(Pairs, Heap1, Heap).

heap_meld(nil, Tree, Tree) :- !.
heap_meld(Tree, nil, Tree) :- !.
heap_meld(A, B, Tree) :-
    A = t(KeyA, P, BelowA), B = t(KeyB, Q, BelowB),
    ( P @< Q -> Tree = t(KeyA, P, [B|BelowA]) ; Tree = t(KeyB, Q, [A|BelowB]) ).

heap_pairs([], Pairs, Pairs).
heap_pairs([Tree], Pairs, [Tree|Pairs]) :- !.
heap_pairs([A, B|Trees], Pairs0, Pairs) :- heap_meld(A, B, Pair), heap_pairs(Trees, [Pair|Pairs0], Pairs).

heap_meld_all([], Tree, Tree).
heap_meld_all([Next|Trees], Tree0, Tree) :- heap_meld(Next, Tree0, Tree1), heap_meld_all(Trees, Tree1, Tree).

%! min_of_heap(Heap, Priority, Key, NextPriority, NextKey)
% The two entries with the least priorities.
min_of_heap(Heap, Priority, Key, NextPriority, NextKey) :- get_from_heap(Heap, Priority, Key, Smaller), min_of_heap(Smaller, NextPriority, NextKey).

%! delete_from_heap(Heap, Priority, Key, Smaller)
% Removes the first entry for Key.
delete_from_heap(Heap, Priority, Key, Smaller) :- heap_to_list(Heap, Pairs), selectchk(Priority-Key, Pairs, Rest), list_to_heap(Rest, Smaller).

%! is_heap(Term)
% Term has the form of a heap.
is_heap(Term) :- nonvar(Term), Term = heap(Tree, Size), integer(Size), nonvar(Tree), ( Tree == nil -> Size =:= 0 ; Tree = t(_, _, _), Size > 0 ).
