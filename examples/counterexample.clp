% Finds the input on which a wrong search tree misbehaves.
:- type tree ---> leaf ; node(tree, int, tree).

:- func contains(tree, int) = bool.
contains(leaf, _) := false.
contains(node(L, K, R), X) := (X < K -> contains(L, X) ; X > K -> contains(R, X) ; true).

:- func insert(tree, int) = tree.
insert(leaf, X) := node(leaf, X, leaf).
insert(node(L, K, R), X) := (X < K -> node(insert(L, X), K, R) ; X > K -> node(L, K, insert(R, X)) ; node(L, K, R)).

:- func from_list(list(int)) = tree.
from_list([]) := leaf.
from_list([X|Xs]) := insert(from_list(Xs), X).

% The bug: joining two trees forgets the right tree's own left part.
:- func join(tree, tree) = tree.
join(L, leaf) := L.
join(L, node(_, K, R)) := node(L, K, R).

:- func delete(tree, int) = tree.
delete(leaf, _) := leaf.
delete(node(L, K, R), X) := (X < K -> node(delete(L, X), K, R) ; X > K -> node(L, K, delete(R, X)) ; join(L, R)).

:- func size(list(T)) = int.
size([]) := 0.
size([_|Xs]) := 1 + size(Xs).

% Deleting one key must keep the others.
loses(Keys, Deleted, Lost) :-
    {Tree = from_list(Keys), Deleted \= Lost, contains(Tree, Lost), \+ contains(delete(Tree, Deleted), Lost)}.

% There is a counterexample, and none has fewer than three keys.
?- loses(_Keys, _Deleted, _Lost), once(model(_Keys)), length(_Keys, Length).
%= Length = 3
?- _Keys = [_, _], loses(_Keys, _, _).
%= false
?- Keys = [_, _, _], loses(Keys, 1, 2), Keys = [_, _Second, _], minimize(_Second).
%= Keys = [2,3,1]
