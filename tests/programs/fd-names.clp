% A program keeps the names of clpfd's global constraints and sets if it defines, assumes or asserts them.
:- use_module(library(clpfd)).

chain(a, b).
circuit(closed).
in_set(X, Set) :- memberchk(X, Set).
fdset_size(_, mine).

?- chain(X, Y), circuit(Z), in_set(b, [a, b]), A = [in_set],  fdset_size(_, S).
%= X = a, Y = b, Z = closed, A = [in_set],  S = mine
?- serialized(x, y) => serialized(X, Y).
%= X = x, Y = y
?- assertz(disjoint2(here)), disjoint2(X).
%= X = here
?- lex_chain([[2], [X]]), list_to_fdset([1, 2], _S), fdset_to_list(_S, L), X #< 3.
%= X = 2, L = [1,2]

% The library's name reaches its own predicates, and it does not call the program's.
element(mine, mine, mine).
nth0(mine, mine, mine).

?- clpfd:element(1, [5], X), clpfd:circuit([A, B]), zcompare(Order, Y, 3), Y = 1.
%= X = 5, A = 2, B = 1, Order = (<), Y = 1
