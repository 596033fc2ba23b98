% A small search gives its shortest proof first.
edge(a, b). edge(b, c). edge(c, a). edge(c, d). edge(d, e). edge(a, e).
route(From, To, [From|Rest]) :- edge(From, Next), route(Next, To, Rest).
route(Here, Here, [Here]).

?- once(fair(route(a, e, Route))).
%= Route = [a,e]

nat(0).
nat(N) :- nat(M), N is M + 1.

% Many choices in a row are still within reach.
?- once(fair((nat(X), nat(Y), X = 40, Y = 40))).
%= X = 40, Y = 40

% So is a long proof with few choices, though the short ones never run out.
tree(leaf).
tree(node(Left, Right)) :- tree(Left), tree(Right).

size(leaf, 1).
size(node(Left, Right), Size) :- size(Left, A), size(Right, B), Size is A + B.

% Each step has an alternative that fails at once.
parity(0, Parity, Parity).
parity(N, Given, Parity) :-
    N > 0, M is N - 1,
    ( dif(Given, odd), parity(M, odd, Parity) ; dif(Given, even), parity(M, even, Parity) ).

?- once(fair((tree(_Tree), size(_Tree, Size), Size = 3, parity(501, even, Parity)))).
%= Size = 3, Parity = odd

% A long condition does not lift the bound from what follows it.
?- once(fair((( parity(3000, even, _) -> true ), tree(_Tree), size(_Tree, 4)))).
%= true

% The calls before an exception count toward the proof that catches it.
count_down(0).
count_down(N) :- N > 0, M is N - 1, count_down(M).

?- fair((member(N, [40, 3000]), catch((count_down(N), throw(done)), done, true))).
%= N = 40
%= N = 3000
?- fair(catch(catch((count_down(40), throw(done)), other, fail), done, count_down(40))).
%= true

% Filling a table, which only the first round does, changes nothing in the search around it.
:- table linked/2.
linked(From, To) :- member(From-To, [a-b]), once(true).

?- findall(_I, fair((between(1, 5, _I), (linked(_I, _) ; true))), _Is), msort(_Is, Sorted).
%= Sorted = [1,2,3,4,5]
?- findall(_I, fair((between(6, 11, _I), \+ linked(_I, _))), _Is), msort(_Is, Sorted).
%= Sorted = [6,7,8,9,10,11]

% A catch leaves its choice point only in the rounds that cut its goal off. That must not rename the proofs after it.
proofs_after(Goal, Length, Count) :-
    findall(x, fair(( ( catch(Goal, none, true) ; once(count_down(Length)) ), between(1, 40, _) )), All), length(All, Count).

?- forall(( between(1, 30, _N), _Steps is 17 * _N, member(_Length, [200, 300]) ), proofs_after(count_down(_Steps), _Length, 80)).
%= true
