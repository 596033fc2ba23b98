% The lists of 24 numbers in which each says how often its position occurs, with global_cardinality/2.
run(All) :- findall(Counts, series(24, Counts), All).

series(N, Counts) :-
    length(Counts, N), Last is N - 1, numlist(0, Last, Keys), pairs_keys_values(Pairs, Keys, Counts),
    global_cardinality(Counts, Pairs), label(Counts).
