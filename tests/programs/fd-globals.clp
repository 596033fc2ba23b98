% The global constraints, FD sets and reflection. SWI-Prolog 9 has the same solutions and errors.
:- use_module(library(clpfd)).

raises(Goal, Error) :- catch(( Goal, fail ), error(Error, _), true).

factorial(N, F) :- zcompare(Order, N, 0), factorial(Order, N, F).
factorial(=, _, 1).
factorial(>, N, F) :- F #= G * N, M #= N - 1, factorial(M, G).

?- L = [_, _, _], global_cardinality(L, [0-2, 1-1]), L = [1|_], label(L).
%= L = [1,0,0]
?- [_A, _B] ins 1..2, global_cardinality([_A, _B, C], [1-1, 2-1, 3-N]).
%= C = 3, N = 1
?- L = [_, _], global_cardinality(L, [3-1, 1-1], [cost(Cost, [[1, 20], [300, 4000]])]), label(L).
%= L = [1,3], Cost = 320
%= L = [3,1], Cost = 4001
?- length(_L, 5), circuit(_L), aggregate_all(count, label(_L), N).
%= N = 24
?- circuit([]), circuit([X]), circuit([A, B]).
%= X = 1, A = 2, B = 1
?- circuit([A, B, C]).
%= A in 2..3, B in 1\/3, C in 1..2, circuit([A,B,C])
?- L = [_, _, _], L ins 1..3, chain(L, #>), label(L).
%= L = [3,2,1]
?- lex_chain([[1, X, 5], [1, 3, 4]]).
%= X in inf..2
?- lex_chain([[1], [1, 2]]).
%= false
?- L = [_A, _B, _C], L ins 0..4, cumulative([task(_A, 3, _, 1, _), task(_B, 2, _, 1, _), task(_C, 2, _, 1, _)], [limit(2)]), once(label(L)).
%= L = [0,0,2]
?- cumulative([task(0, Length, 3, 2, first), task(1, 1, End, Need, second)], [limit(3)]), Need #> 0.
%= Length = 3, End = 2, Need = 1
?- L = [_, _], L ins 0..2, serialized(L, [2, 3]), label(L).
%= L = [0,2]
?- X in 0..9, serialized([4, X], [2, 3]), fd_dom(X, D), X = 0.
%= X = 0, D = 0..1\/6..9
?- X #>= 0, disjoint2([r(X, 1, 0, 1), box(0, 2, 0, 2)]).
%= X in 2..sup
?- length(_L, 4), automaton(_L, [source(even), sink(even)], [arc(even, 0, even), arc(even, 1, odd), arc(odd, 0, odd), arc(odd, 1, even)]), aggregate_all(count, label(_L), N).
%= N = 8
?- automaton([p(3), p(4)], p(_T), [0, 0], [source(a), sink(a)], [arc(a, 0, a, [_C + _T])], [_C], [0], Finals).
%= Finals = [7]
?- automaton(_, _, [0, 0], [source(a), sink(a)], [arc(a, 0, a, [_C + Step])], [_C], [0], [Total]), Step = 4.
%= Step = 4, Total = 8
?- zcompare(Order, X, 3), X = 1.
%= Order = <, X = 1
?- _X in 1..3, zcompare(Order, _X, 5).
%= Order = <
?- zcompare(Order, _X, _Y), _X = _Y.
%= Order = =
?- zcompare(Order, X, 3), Order = (>).
%= Order = (>), X in 4..sup
?- factorial(20, F), once(factorial(N, 120)).
%= F = 2432902008176640000, N = 5
?- tuples_in([[X, 2]], [[1, 2], [2, 3]]) #<==> B, X in 1..2, label([X]).
%= X = 1, B = 1
%= X = 2, B = 0
?- _X #> _Y, fd_var(_X), \+ fd_var(_), \+ fd_var(1), fd_degree(_Y, D), fd_degree(1, E).
%= D = 1, E = 0

?- raises(chain([_, _], #\=), A), raises(chain([_, a], #<), B), raises(circuit(_), C).
%= A = domain_error(chain_relation,#\=), B = type_error(integer,a), C = instantiation_error
?- raises(global_cardinality([_], [1-0, 1-1]), A), raises(global_cardinality([_], [foo]), B).
%= A = domain_error(gcc_unique_key_pairs,[1-0,1-1]), B = domain_error(gcc_pair,foo)
?- raises(cumulative([task(_, 1, _, 1, _)]), A), raises(cumulative([], [foo]), B).
%= A = instantiation_error, B = domain_error(cumulative_options_empty_or_limit,[foo])

?- _X in 1..3 \/ 5 \/ 7..sup, fd_set(_X, Set), Y in_set Set.
%= Set = split(4,from_to(n(1),n(3)),split(6,from_to(n(5),n(5)),from_to(n(7),sup))), Y in 1..3\/5\/7..sup
?- list_to_fdset([5, 1, 2, 2], _S), fdset_to_list(_S, L), fdset_size(_S, N), fdset_min(_S, Min), fdset_max(_S, Max).
%= L = [1,2,5], N = 3, Min = 1, Max = 5
?- range_to_fdset(inf..4 \/ 9, _A), range_to_fdset(3..sup, _B), fdset_intersection(_A, _B, _I), fdset_subtract(_A, _B, _S),
   fdset_union(_A, _B, _U), fdset_complement(_A, _C), maplist(fdset_to_range, [_I, _S, _U, _C], L).
%= L = [3..4\/9,inf..2,inf..sup,5..8\/10..sup]
?- fdset_interval(_A, 1, 3), fdset_del_element(_A, 2, _B), fdset_parts(_B, Min, Max, _Rest), fdset_singleton(_Rest, X),
   fdset_add_element(_B, 2, _C), fdset_eq(_A, _C), fdset_subset(_B, _A), \+ fdset_subset(_A, _B), fdset_intersect(_A, _B).
%= Min = 1, Max = 1, X = 3
?- empty_fdset(_E), is_fdset(_E), \+ is_fdset(1..3), fdset_disjoint(_E, _E), empty_interval(2, 1), fdset_to_range(_E, D).
%= D = 1..0
?- list_to_fdset([2, 4], _S), X in 3..4, X in_set _S #<==> B, label([X]).
%= X = 3, B = 0
%= X = 4, B = 1

?- [_X, _Y] ins 0..9, _X + _Y #= 7, Z #= _X * _Y, once(labeling([free, max(Z)], [_X, _Y])).
%= Z = 12
?- _V = [_X, _Y], _V ins 0..3, dif(_X, _Y), findall(_Z, ( _Z #= _X + _Y, labeling([free, min(_Z)], _V) ), L).
%= L = [1,1,2,2,3,3,3,3,4,4,5,5]
?- X in 1..9, freeze(X, X mod 4 =:= 0), labeling([free, max(X)], [X]).
%= X = 8
%= X = 4
?- X in 1..2, _Y #> X, labeling([min(_Y)], [X]).
%= error
?- X in 1..2, _Y in 0..9, _Y #> X, labeling([min(_Y)], [X]).
%= error
?- X in 1..2, Y in 0..9, Y #> X, once(labeling([free, min(Y)], [X])).
%= X = 1, Y = 2
?- labeling([free, ff], []).
%= error
?- length(_L, 7), _L ins 1..6, all_different(_L), labeling([free], _L).
%= false

% The order is known to the very next goal.
order_of_five(Order) :- zcompare(Order, X, 3), X = 5, nonvar(Order).

?- order_of_five(Order).
%= Order = (>)
?- _X #< _Y #<==> _B, freeze(_B, true), _X = _Y, copy_term(_X, _Z), _X = 1, _Z = 2.
%= true
?- tuples_in([[X]], [[2000000000000000000], [3000000000000000000]]), label([X]).
%= X = 2000000000000000000
%= X = 3000000000000000000
?- element(_, [2000000000000000000, 3000000000000000000], X), label([X]).
%= X = 2000000000000000000
%= X = 3000000000000000000
?- X in 0..2000000000000, once(labeling([free, max(X)], [X])).
%= X = 2000000000000
?- X in 0..1000000000000000, X mod 1000000000000 #= 999999999999, once(label([X])).
%= X = 999999999999
