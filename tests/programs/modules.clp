:- use_module(modules/shapes).
:- use_module(modules/colours, except([shade/1 as tone])).
:- multifile hook/1.

add(_, _, user).
reverse(_, user).
say :- assertz(said(user)).
hook(user).
shapes:kind(tall, 3).
square(2 by 2).

?- square(_S), total([_S, _S], T).
%= T = 8
?- add(1, 2, X), shapes:add(1, 2, Y), _M = shapes, _M:add(2, 2, Z), call(shapes:add(3), 3, W).
%= X = user, Y = 3, Z = 4, W = 6
?- shapes:name(A), colours:name(B), shapes:(name(C), scale(2, 3, D)).
%= A = shapes, B = colours, C = shapes, D = 6
?- catch(name(_), error(existence_error(_, P), context(_, Hint)), true).
%= P = name/1, Hint = "the modules shapes and colours each have their own; write shapes:name"
?- only_here(X), last([1, 2], Y).
%= X = 1, Y = 2
?- reversed([1, 2], A), lists:reverse([1, 2], B), reverse([1, 2], C).
%= A = [2,1], B = [2,1], C = user
?- twice(say), findall(X, said(X), L), X = x.
%= X = x, L = [user,user]
?- owner(a, A), owner(b:c, B), colours:owner(a, C).
%= A = user, B = b, C = colours
?- note(1), paint(2), notes(A), findall(_X, colours:noted(_X), B).
%= A = [1], B = [2]
?- assertz(size(3)), shapes:size(A), retract(shapes:size(B)), \+ size(_).
%= A = 3, B = 3
?- assertz(a:item(1)), assertz(b:item(2)), findall(_X, a:item(_X), A), retractall(a:item(_)), b:item(B).
%= A = [1], B = 2
?- phrase(digits(Ds), [1, 2]), phrase(shapes:(digit(D), [x]), [3, x]), lambdas(Ys).
%= Ds = [1,2], D = 3, Ys = [2,4]
?- tone(A), colour(B), square(_S), surface(_S, C).
%= A = dark, B = red, C = 4
?- findall(_X, hook(_X), A), added(B).
%= A = [shapes,user], B = 6
?- X is 1 + 2 * 3, Y = (a covers b), \+ current_op(_, _, by).
%= X = 7, Y = (a covers b)
?- premise => needs_premise.
%= true
?- local_assumption(X).
%= X = other
%= X = shapes
?- shapes:local_assumption(other), \+ colours:name(other).
%= true
?- clause(doubled(_, _), (_ -> findall(_, _ is 2 * _, _) ; _)), doubled(4, Y).
%= Y = 8
?- findall(_M, current_predicate(_M:name/1), Ms), predicate_property(colour(_), imported_from(M)).
%= Ms = [shapes,colours], M = colours
?- current_module(shapes), module_property(colours, exports(E)), strip_module(a:b:c, M, P), shapes:context_module(C).
%= E = [colour/1,shade/1,paint/1,surface/2], M = b, P = c, C = shapes
?- kinds(Ks), shapes:apply(scale, [2, 3, X]), shapes:aggregate(count, _K^_N^kind(_K, _N), C).
%= Ks = [flat,round,tall], X = 6, C = 3
?- catch(shapes:phrase(_, []), error(E, _), true).
%= E = instantiation_error
