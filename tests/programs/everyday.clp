% Arithmetic, terms and the smaller libraries.
error(Goal, Formal) :- catch(Goal, error(Formal, _), true).
add(N, Before, After) :- After is Before + N.

?- A is powm(3, 1000, 1007), B is lsb(12), C is getbit(5, 2), D is ceil(1.2), E is max(1, 1.0), F is float_integer_part(5r2).
%= A = 434, B = 2, C = 1, D = 2, E = 1.0, F = 2
?- A is round(1.0e9 * lgamma(0.5)), B is round(1.0e9 * erf(0.3)), C is round(1.0e12 * erfc(3)).
%= A = 572364943, B = 328626759, C = 22090497
?- error(_ is msb(0), A), error(_ is log(0), B), error(succ(-1, _), C).
%= A = domain_error(not_less_than_one,0), B = evaluation_error(float_overflow), C = domain_error(not_less_than_zero,-1)
?- nth_integer_root_and_remainder(3, -28, Root, Remainder), float_parts(0.3, Mantissa, _, Exponent).
%= Root = -3, Remainder = -1, Mantissa = 0.6, Exponent = -1
?- error(must_be(chars, [1]), A), error(must_be(list(integer), a), B), error(must_be(colour, 1), C), error(must_be(between(1, 3), 5), D).
%= A = type_error(char,1), B = type_error(list(integer),a), C = existence_error(type,colour), D = type_error(between(1,3),5)
?- sort([1, 1], >, [f(g(1)), f(g(2))], Sorted), error(compare(less, 1, 2), Formal).
%= Sorted = [f(g(2)),f(g(1))], Formal = domain_error(order,less)
?- term_subsumer(f(a, a, c), f(b, b, c), _General), _General =@= f(_X, _X, c).
%= true
?- term_factorized(f(g(a), g(a)), f(_A, _B), [_A = Shared]), _A == _B.
%= Shared = g(a)
?- unifiable(f(_X, a), f(1, _Y), _Bindings), _Bindings == [_Y = a, _X = 1].
%= true
?- _Term = f(_X, _, _X), numbervars(_Term, 0, End, [singletons(true)]), format(atom(Text), "~p", [_Term]).
%= End = 1, Text = 'f(A,_,A)'
?- term_hash(f(a), _A), term_hash(f(a), _A), term_hash(f(_), _B), var(_B), variant_sha1(f(_), _C), variant_sha1(f(_), _C).
%= true
?- recordz(key, b), recorda(key, a, _First), findall(_T, recorded(key, _T), Before), erase(_First), findall(_U, recorded(key, _U), After).
%= Before = [a,b], After = [b]
?- limit(2, findnsols(2, _N, between(1, inf, _N), Chunk)).
%= Chunk = [1,2]
%= Chunk = [3,4]
?- findnsols(3, _X, member(_X, [a, b, c, d]), Chunk).
%= Chunk = [a,b,c]
%= Chunk = [d]
?- group_by(Key, _Value, member(Key-_Value, [1-a, 2-b, 1-c]), Values).
%= Key = 1, Values = [a,c]
%= Key = 2, Values = [b]
?- aggregate_all(count, _X, member(_X, [a, a, b]), Count), bagof(_Y, user:(_Z^member(_Y-_Z, [1-a, 2-b])), Bag).
%= Count = 2, Bag = [1,2]
?- setof(_X, {_X}/member(_X-_, [1-a, 2-b]), Set), apply(user:add(1), [2, Sum]).
%= Set = [1,2], Sum = 3
?- maplist(\_X^_Y^(_Y is 2 * _X), [1, 2], Doubled).
%= Doubled = [2,4]
?- is_lambda([_X]>>true), lambda_calls([_Y]>>add(_Y), [1, 2, 3], Goal).
%= Goal = add(1,2,3)
?- call_dcg((add(1), add(2)), 0, Sum).
%= Sum = 3
?- merge_options([b = 2], [a(1), b(3)], Merged), select_option(a(A), Merged, Rest).
%= Merged = [a(1),b(2)], A = 1, Rest = [b(2)]
?- gensym(x, _), reset_gensym(x), gensym(x, Atom), flag(f(1), _, 5), get_flag(f(2), Value).
%= Atom = x1, Value = 5
?- getrand(_State), random(_X), setrand(_State), random(_X).
%= true
?- list_to_heap([1-a, 2-b, 3-c], _Heap), delete_from_heap(_Heap, Priority, b, _Less), heap_to_list(_Less, Pairs).
%= Priority = 2, Pairs = [1-a,3-c]
?- error(rb_visit(rb(_), _), Formal).
%= Formal = instantiation_error
