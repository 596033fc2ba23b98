% Libraries whose answers are those of SWI-Prolog.
sum(A, B, C, D, S) :- S is A + B + C + D.
sum(A, B, C, D, E, S) :- S is A + B + C + D + E.
add(A, B, C, S) :- S is A + B + C.
add_value(_-Value, Before, After) :- After is Before + Value.
add_number(Number, Before, After) :- number(Number), After is Before + Number.
count_atom(Atom, Before, Before, After) :- atom(Atom), After is Before + 1.
doubled(Number, Twice) :- number(Number), Twice is 2 * Number.
letters(Tree) :- list_to_rbtree([c-3, a-1, d-4, b-2], Tree).
shorter(A, B) :- atom_length(A, M), atom_length(B, N), M =< N.

?- max_member(shorter, Max, [a, bb, cc, d]), min_member(shorter, Min, [bb, a, cc, d]).
%= Max = bb, Min = a
?- proper_length([a, b], N), \+ proper_length([a|_], _), selectchk(a, [b, a, a], z, L).
%= N = 2, L = [b,z,a]
?- maplist(sum, [1], [2], [3], [4], A), maplist(sum, [1], [2], [3], [4], [5], B), foldl(sum, [1], [2], [3], [4], 5, C).
%= A = [10], B = [15], C = 15
?- scanl(add, [1, 2], [3, 4], 0, A), scanl(sum, [1], [2], [3], 0, B), scanl(sum, [1], [2], [3], [4], 0, C).
%= A = [0,4,10], B = [0,6], C = [0,10]
?- is_ordset([a, b]), \+ is_ordset([b, a]), \+ is_ordset([a, a]), ord_intersect([a, b], [b]), \+ ord_intersect([a], [b]).
%= true
?- ord_intersection([[a, b, c], [b, c], [c, d]], A), ord_intersection([a, b], [b, c], B, C), ord_union([a, b], [b, c], D, E).
%= A = [c], B = [b], C = [c], D = [a,b,c], E = [c]
?- ord_selectchk(b, [a, b, c], Rest), \+ ord_selectchk(z, [a], _).
%= Rest = [a,c]
?- ord_list_to_assoc([a-1, b-2], _A), is_assoc(_A), \+ is_assoc(_), map_assoc(integer, _A), del_max_assoc(_A, K, V, _B),
%= K = b, V = 2, Old = 1, L = [a-new]
   get_assoc(a, _B, Old, _C, new), assoc_to_list(_C, L).
%= K = b, V = 2, Old = 1, L = [a-new]
?- letters(_T), is_rbtree(_T), rb_visit(_T, Pairs), rb_size(_T, N), rb_min(_T, Min, _), rb_max(_T, Max, _), rb_fold(add_value, _T, 0, S).
%= Pairs = [a-1,b-2,c-3,d-4], N = 4, Min = a, Max = d, S = 10
?- letters(_T), findall(K-N, (rb_in(K, _, _T), rb_next(_T, K, N, _)), Next), rb_previous(_T, c, P, V), \+ rb_previous(_T, a, _, _).
%= Next = [a-b,b-c,c-d], P = b, V = 2
?- letters(_A), rb_insert(_A, a, 9, _B), \+ rb_insert_new(_B, a, 0, _), \+ rb_update(_B, z, 0, _), rb_update(_B, b, Old, 7, _C),
%= Old = 2, Gone = 3, Pairs = [a-18,b-7]
   rb_delete(_C, c, Gone, _D), rb_del_max(_D, _, _, _E), rb_apply(_E, a, doubled, _F), rb_visit(_F, Pairs).
%= Old = 2, Gone = 3, Pairs = [a-18,b-7]
?- letters(_A), rb_map(_A, doubled, _B), rb_partial_map(_B, [a, c], doubled, _C), rb_map(_C, integer), rb_visit(_C, Pairs).
%= Pairs = [a-4,b-4,c-12,d-8]
?- letters(_A), rb_clone(_A, _B, [_, _-x|_]), rb_lookup(b, V, _B), rb_new(_E), rb_empty(_E), \+ rb_empty(_A).
%= V = x
?- occurrences_of_term(f(_), g(f(a), _, f(f(b))), A), occurrences_of_var(_X, f(_X, _, g(_X)), B), free_of_var(_, f(_X)).
%= A = 4, B = 2
?- contains_term(f(X), g(f(a), f(b))), \+ free_of_term(a, [a]), contains_var(a, [a]), \+ sub_var(a, _).
%= X = a
?- mapsubterms(doubled, f(1, g(2, a), [3]), A), foldsubterms(add_number, f(1, g(2, _)), 0, B), mapargs(doubled, f(1, 2), C).
%= A = f(2,g(4,a),[6]), B = 3, C = f(2,4)
?- foldsubterms(count_atom, f(a, g(b, 1)), T, 0, N), same_functor(f(a), _F), _F = f(b), subsumes(f(X), f(1)), variant(f(_), f(_)).
%= T = f(0,g(1,1)), N = 2, X = 1
?- varnumbers(f('$VAR'(0), '$VAR'(1), '$VAR'(0)), f(a, b, X)), max_var_number(f('$VAR'(3)), -1, Max).
%= X = a, Max = 3
?- varnumbers_names(f('$VAR'('B'), '$VAR'('A'), '$VAR'('B')), f(1, 2, X), Names).
%= X = 1, Names = ['A'=2,'B'=1]
?- catch(resource_error(fuel), error(A, _), true), catch(existence_error(key, k, s), error(B, _), true).
%= A = resource_error(fuel), B = existence_error(key,k,s)
?- randset(5, 5, All), randseq(3, 1000000000, _S), is_set(_S), length(_S, N), random(3, 4, X), maybe(1.0), \+ maybe(0, 5).
%= All = [1,2,3,4,5], N = 3, X = 3
?- random_select(X, [a], Rest), random_select(b, L, []), random_numlist(1.0, 1, 3, Ns), \+ random_select(_, [], _).
%= X = a, Rest = [], L = [b], Ns = [1,2,3]
?- phrase((xinteger(X), eol, prolog_var_name(V), ` `, alpha_to_lower(L), eol), `fF\n_a1 Q`), phrase(xinteger(255), Codes).
%= X = 255, V = '_a1', L = 113, Codes = [102,102]
?- findall(L-R, phrase(sequence(digit, L), `12`, R), All).
%= All = [[49,50]-[],[49]-[50],[]-[49,50]]
?- findall(L-R, phrase(sequence(integer, `,`, L), `1,2`, R), All), findall(L-R, phrase(sequence(integer, `,`, L), `1,`, R), Cut).
%= All = [[1,2]-[]], Cut = []
?- phrase(sequence(`[`, integer, `,`, `]`, L), `[1,22]`), phrase(sequence(`[`, integer, `,`, `]`, [3, 4]), _C), atom_codes(A, _C).
%= L = [1,22], A = '[3,4]'
?- phrase(optional(integer(A), {A = none}), ``), phrase(foreach(member(_X, [1, 2]), integer(_X), `-`), _C), atom_codes(B, _C).
%= A = none, B = '1-2'
?- del_vertices([a-[b, c], b-[c], c-[]], [b], A), complement([a-[b], b-[], c-[c]], B), ugraph_union([a-[b], b-[]], [b-[c], c-[]], C).
%= A = [a-[c],c-[]], B = [a-[c],b-[a,c],c-[a,b]], C = [a-[b],b-[c],c-[]]
?- compose([a-[b], b-[c], c-[]], [b-[d], c-[d, e], d-[], e-[]], G).
%= G = [a-[d],b-[d,e],c-[],d-[],e-[]]
?- \+ nth0(-1, [a], _), \+ nth1(-1, [a], _).
%= true

% An unbound tree is an error, and not a search without end.
?- forall(member(_G, [get_assoc(a, _, _), del_assoc(a, _, _, _), min_assoc(_, _, _), max_assoc(_, _, _), rb_min(_, _, _)]), catch(_G, error(instantiation_error, _), true)).
%= true
