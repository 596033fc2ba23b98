% Further libraries, and what the loader does with a file.
:- use_module(library(ugraphs)).
:- use_module(library(dcg/basics)).

user:colour(red).
user:shade(X) :- colour(X).

term_expansion(twice(X), [again(X), again(X)]).
twice(a).

:- if(fail).
chosen(1).
:- if(true). chosen(2). :- else. chosen(3). :- endif.
this is not read (.
:- elif(colour(red)).
chosen(4).
:- else.
chosen(5).
:- endif.

graph(Graph) :- vertices_edges_to_ugraph([z], [a-b, b-c, a-d, d-c], Graph).

left(N) :- left(M), N is M + 1.
left(0).

shape(1, f(_)). shape(2, g(X, X)). shape(3, f(_)). shape(4, g(_, _)). shape(5, g(X, X)).

?- shade(X), findall(Y, again(Y), Ys), findall(Z, chosen(Z), Zs).
%= X = red, Ys = [a,a], Zs = [4]
?- X = "two
lines", (a + b : c - d) =.. Parts, Y is 2 ^ -1, Z is 10.0 ^ -5.
%= X = "two\nlines", Parts = [:,a+b,c-d], Y = 0.5, Z = 1.0e-5
?- list_to_heap([3-a, 1-b, 2-c], _Heap), add_to_heap(_Heap, 0, d, _Larger), heap_to_list(_Larger, L), heap_size(_Larger, N).
%= L = [0-d,1-b,2-c,3-a], N = 4
?- graph(_G), top_sort(_G, Order), reachable(d, _G, Set), transitive_closure(_G, [First|_]).
%= Order = [a,d,b,c,z], Set = [c,d], First = a-[b,c,d]
?- graph(_G), add_edges(_G, [c-a], _Cyclic), top_sort(_Cyclic, _).
%= false
?- phrase((integer(I), blanks, number(N), whites, string_without(",", _S), `,`, digits(_D), eos), `-12  3.5e2 ab,77`), atom_codes(A, _S).
%= I = -12, N = 350.0, A = ab
?- with_output_to(string(S), write_term(f([1, 2, 3, 4], g(h(i)), _V), [max_depth(3), variable_names(['V' = _V]), fullstop(true)])).
%= S = "f([1|...],g(h(...)),V). "
?- format(string(S), "~4g ~g ~0f ~2f", [3.14159, 1.0e10, 2.5, 0.125]).
%= S = "3.142 1e+10 2 0.12"
?- aggregate_all(r(count, sum(_X), max(_X)), member(_X, [1, 2, 3]), R).
%= R = r(3,6,3)
?- findall(_X-_Y, order_by([desc(_X), asc(_Y)], member(_X-_Y, [1-b, 2-a, 1-a])), L).
%= L = [2-a,1-a,1-b]
?- divmod(-7, 2, Q, R), option(a(A), [b(1), a = 2]), option(c(C), [], 3), expand_term(twice(b), Clauses).
%= Q = -4, R = 1, A = 2, C = 3, Clauses = [again(b),again(b)]
?- nb_setval(k, 1), b_setval(k, 2), nb_setval(k, 3), nb_getval(k, V).
%= V = 3
?- numlist(1, 99, _L), nb_setval(k, _L), nb_getval(k, _L), ( nb_setval(k, [new]), fail ; nb_getval(k, V) ).
%= V = [new]
?- findall(_B, bagof(_X, shape(_X, _), _B), _All), msort(_All, L).
%= L = [[1,3],[2,5],[4]]
?- once((fair(fair(left(_X))), _X > 20)), once(fair((fair(left(_Y)), _Y > 20))).
%= true

% A large table is indexed on whole terms, and still finds the clauses that hold variables.
?- forall(between(1, 50, _I), assertz(seen([a, b, c, d, e, _I], _I))), assertz(seen([a, b, c, d, e, _], any)), findall(_V, seen([a, b, c, d, e, 7], _V), L).
%= L = [7,any]

end_of_file.
this is not read (.
