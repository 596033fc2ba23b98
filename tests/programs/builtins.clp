% Everyday built-ins and libraries.
:- dynamic count/1, fact/2.

error(Goal, Formal) :- catch(( Goal, Formal = none ), error(Formal, _), true).

% Arithmetic
?- A is 7 // -2, B is -7 div 2, C is -7 mod 2, D is -7 rem 2, E is 7 / 2, F is 8 / 2, G is 2 ** -1, H is 2 ^ 100.
%= A = -3, B = -4, C = 1, D = -1, E = 3.5, F = 4, G = 0.5, H = 1267650600228229401496703205376
?- A is 576460752303423487 + 1, B is -576460752303423488 - 1, C is 4294967296 * 4294967296, D is C // 4294967296.
%= A = 576460752303423488, B = -576460752303423489, C = 18446744073709551616, D = 4294967296
?- A is max(1, 2.0), B is truncate(1.0e20), C is round(-2.5), D is gcd(12, 18), E is 1 << 70, F is \ 5, G is 1r3 + 1r6, H is cot(0.5) * 0.
%= A = 2.0, B = 100000000000000000000, C = -3, D = 6, E = 1180591620717411303424, F = -6, G = 1r2, H = 0.0
?- error(_ is 1 / 0, A), error(_ is foo + 1, B), error(_ is _ + 1, C), error(_ is 2.5 mod 2, D), error(_ is 9 ** 9 ** 12, E).
%= A = evaluation_error(zero_divisor), B = type_error(evaluable,foo/0), C = instantiation_error, D = type_error(integer,2.5), E = resource_error(integer_size)
?- 1 =:= 1.0, 1 \== 1.0, 1.0 @< 1, X = "a", Y is X + 0.
%= X = "a", Y = 97

% Terms
?- functor(T, f, 2), T =.. L, copy_term(T-T, C).
%= T = f(_A,_B), L = [f,_A,_B], C = f(_C,_D)-f(_C,_D)
?- arg(N, f(a, b), X).
%= N = 1, X = a
%= N = 2, X = b
?- error(functor(_, f, 100000000000), A), error(arg(x, f(a), _), B), error(_ =.. _, C), error(atom_length(_, _), D).
%= A = resource_error(arity), B = type_error(integer,x), C = instantiation_error, D = instantiation_error
?- msort([b, 1, "s", f(x), 2.0, _, a, g(a, b), [1]], [_|L]), sort(0, @>=, [1, 3, 2, 3], M), predsort(compare, [c, a, b, a], N).
%= L = [1,2.0,"s",a,b,f(x),[1],g(a,b)], M = [3,3,2,1], N = [a,b,c]
?- keysort([b-1, a-2, b-0, a-1], L), pairs_keys_values(L, K, V).
%= L = [a-2,a-1,b-1,b-0], K = [a,a,b,b], V = [2,1,1,0]
?- X = f(X).
%= false
?- f(X, Y, X) = f(Y, g(Z), Z).
%= false
?- length(L, N), N >= 2, !.
%= L = [_A,_B], N = 2
?- dif(f(X, Y), f(1, 2)), X = 1.
%= X = 1, dif(Y, 2)
?- term_variables(f(X, g(Y, X)), Vs), subsumes_term(f(_), f(a)), f(X) =@= f(Y).
%= Vs = [X,Y]

% Text
?- atom_codes(A, "hi"), atom_chars(12, B), atom_number('0x1F', C), atom_string(D, "x y"), number_codes(E, " 12"), char_code(F, 233).
%= A = hi, B = ['1','2'], C = 31, D = 'x y', E = 12, F = é
?- atomic_list_concat([a, 1, "s"], -, A), atomic_list_concat(B, ',', 'x,,y'), split_string("a b  c", " ", "", C), upcase_atom(é, D).
%= A = 'a-1-s', B = [x,'',y], C = ["a","b","","c"], D = 'É'
?- sub_atom(banana, B, _, _, ana).
%= B = 1
%= B = 3
?- atom_concat(X, Y, ab).
%= X = '', Y = ab
%= X = a, Y = b
%= X = ab, Y = ''
?- term_to_atom(f('A b', "s", [1|a]), A), term_to_atom(T, 'g(P, Q, P)').
%= A = 'f(\'A b\',"s",[1|a])', T = g(_A,_B,_A)
?- format(atom(A), "~w ~q ~a ~2f ~d ~D ~s~n~8|x~t~20|~c~e", ['A', 'A', b, 3.14159, 42, 1234567, "cs", 65, 1.0]).
%= A = 'A \'A\' b 3.14 42 1,234,567 cs\n        x           A1.000000e+00'
?- format(string(S), "~t~w~6|~`-t~12|~ta~t~5+|", [hi]).
%= S = "    hi------  a  |"
?- with_output_to(string(S), writeq([- 1, -(1), -(-(1)), 1 - -1, - a, 1 - (2 - 3), (a, b), {x}, 'a b', [], '[]', {}, \+ a, f(:-), (a :- b), 2 ** 3, - (-)])).
%= S = "[-(1),-(1),- -(1),1- -1,-a,1-(2-3),(a,b),{x},'a b',[],[],{},\\+a,f(:-),(a:-b),2**3,- (-)]"
?- error(format("~d", [a]), A), error(format("~w ~w", [a]), B).
%= A = type_error(integer,a), B = format("not enough arguments")

% Control
?- catch(( member(X, [1, 2, 3]), X > 1, throw(found(X)) ), found(Y), true).
%= Y = 2
?- ( member(X, [1, 2]) *-> Y = yes ; Y = no ).
%= X = 1, Y = yes
%= X = 2, Y = yes
?- call(( member(X, [1, 2]), ! ; X = 3 )).
%= X = 1
?- G = member(X), call(G, [a]), \+ \+ X = a.
%= G = member(a), X = a
?- error(call(1), A), error(call((true, 1)), B), error(nothing_here(1), C).
%= A = type_error(callable,1), B = type_error(callable,1), C = existence_error(procedure,nothing_here/1)
?- catch(call_cleanup(throw(a), assertz(count(1))), a, true), retract(count(N)).
%= N = 1
?- bagof(X, member(X-Y, [1-a, 2-b, 3-a]), L).
%= Y = a, L = [1,3]
%= Y = b, L = [2]
?- setof(Y-Xs, setof(X, member(X-Y, [2-a, 1-b, 1-a]), Xs), L), setof(X, Y^member(X-Y, [2-a, 1-b]), M).
%= L = [a-[1,2],b-[1]], M = [1,2]
?- aggregate_all(count, member(_, [a, b]), C), aggregate_all(max(X-Y), member(X-Y, [1-a, 3-b]), M), aggregate_all(sum(X), between(1, 4, X), S).
%= C = 2, M = 3-b, S = 10
?- forall(member(X, [1, 2]), X > 0), findall(X-Y, ( between(1, 2, X), succ(X, Y) ), L).
%= L = [1-2,2-3]

% The database, with the logical update view
?- assertz(fact(1, a)), assertz(fact(2, b)), fact(N, _), M is N + 10, assertz(fact(M, c)), fail ; findall(N, fact(N, _), L).
%= L = [1,2,11,12]
?- fact(N, _), retractall(fact(_, _)).
%= N = 1
%= N = 2
%= N = 11
%= N = 12
?- assertz((fact(X, Y) :- X > 0, Y = pos)), asserta(fact(0, zero)), clause(fact(1, Z), Body), fact(5, W).
%= Body = 1>0,Z=pos, W = pos
?- error(assertz(error(_, _)), A), error(assertz((a, 1)), B), error(assertz(atom(_)), C).
%= A = permission_error(modify,static_procedure,error/2), B = type_error(callable,1), C = permission_error(modify,static_procedure,atom/1)
?- nb_setval(k, 1), ( nb_setval(k, 2), fail ; nb_getval(k, V) ).
%= V = 2

% Lists and friends
?- append(X, [c], [a, b, c]), nth0(I, X, b), last(X, L), sum_list([1, 2.5], S), max_list([1, 3], M), numlist(1, 3, N).
%= X = [a,b], I = 1, L = b, S = 3.5, M = 3, N = [1,2,3]
?- foldl([X, A, B]>>(B is A + X), [1, 2, 3], 0, S), maplist([X, Y]>>(Y is X * X), [1, 2], Q), partition([X]>>(X < 2), Q, I, E).
%= S = 6, Q = [1,4], I = [1], E = [4]
?- permutation([1, 2, 3], P), P = [3|_].
%= P = [3,1,2]
%= P = [3,2,1]
?- list_to_assoc([a-1, b-2], _A), put_assoc(c, _A, 3, _B), assoc_to_keys(_B, K), get_assoc(b, _B, V).
%= K = [a,b,c], V = 2
?- flatten([a, [b, [c]], []], F), list_to_set([a, b, a], S), subtract([1, 2, 3], [2], D), ord_union([a, c], [b], U), sumlist([], Z).
%= F = [a,b,c], S = [a,b], D = [1,3], U = [a,b,c], Z = 0

% Grammar rules
digits([D|Ds]) --> [D], { code_type(D, digit) }, digits(Ds).
digits([]) --> [].
greeting, [rest] --> "hi", \+ "!", call(end).
end([], []).

?- phrase(digits(Ds), `12a`, Rest), !.
%= Ds = [49,50], Rest = [97]
?- phrase(greeting, `hi`, Rest).
%= Rest = [rest]

% Large terms
nest(0, z) :- !.
nest(N, s(T)) :- M is N - 1, nest(M, T).

?- nest(200000, _T), copy_term(_T, _C), _T == _C, term_to_atom(_T, _A), term_to_atom(_R, _A), _R = _T, assertz(count(_T)), count(_T).
%= true
?- term_to_atom(T, '[]'), format(atom(A), "~a~s.", [[], []]).
%= T = [], A = '[].'
?- foreach(member(_X, [1, 2]), dif(Y, _X)), member(Y, [1, 2, 3]), scanl(plus, [1, 2], 0, L), M is lcm(4, -6).
%= Y = 3, L = [0,1,3], M = 12
?- findall(_X, offset(1, limit(3, member(_X, [a, b, c, d]))), L), call_nth(sub_term(S, f(g(a))), 3).
%= L = [b,c], S = a
