% Changing terms in place, and cleaning up.

twin(pair(A, B), pair(A, B)).
churn(0) :- !.
churn(N) :- numlist(1, 50, _), M is N - 1, churn(M).
log(X) :- nb_getval(log, Xs), nb_setval(log, [X|Xs]).
logged(Goal, Log) :- nb_setval(log, []), ignore(catch(Goal, Ball, log(caught(Ball)))), nb_getval(log, Newest), reverse(Newest, Log).
cleaned(Goal) :- setup_call_catcher_cleanup(true, Goal, Reason, log(Reason)).

?- T = count(0), (between(1, 3, _I), nb_setarg(1, T, _I), fail ; true).
%= T = count(3)
?- T = f(a), (setarg(1, T, b), fail ; true).
%= T = f(a)
?- P = pair(1, 2), twin(P, Q), setarg(1, Q, x).
%= P = pair(1,2), Q = pair(x,2)
?- _T = all([]), forall(between(1, 300, _I), (churn(100), arg(1, _T, _Old), _F is _I / 2.0, nb_setarg(1, _T, [_F|_Old]))), _T = all(_L), sum_list(_L, S).
%= S = 22575.0
?- _T = box(none), functor(_A, cells, 3), nb_setarg(1, _T, _A), forall(between(1, 3, _I), (arg(1, _T, _B), nb_setarg(_I, _B, v(_I)), churn(3000))), _T = box(C).
%= C = cells(v(1),v(2),v(3))
?- _In = f(a), _Out = g([_In]), setarg(1, _In, h(X)), term_variables(_Out, Vs), \+ X = _Out, copy_term(_Out, _Copy), _Copy \== _Out.
%= Vs = [X]
?- T = f(a), setarg(1, T, g(T)).
%= error
?- T = f(a), forall S :: setarg(1, T, S).
%= error
?- nb_setval(tally, n(0)), forall(between(1, 5, _), (nb_getval(tally, _T), arg(1, _T, _N), churn(2000), _M is _N + 1, nb_setarg(1, _T, _M))).
%= true
?- nb_getval(tally, T).
%= T = n(5)
?- setarg(2, f(a), b).
%= false
?- _S = stack([]), numlist(1, 100000, _L), foldl([_X, _S0, _S0]>>(arg(1, _S0, _Old), setarg(1, _S0, [_X|_Old])), _L, _S, _), _S = stack([Top|_]).
%= Top = 100000

?- findall(_More, (call_cleanup(member(_, [7, 8]), _Done = yes), (var(_Done) -> _More = yes ; _More = no)), L).
%= L = [yes,no]
?- catch(call_cleanup(throw(first), throw(second)), Ball, true).
%= Ball = first
?- logged(cleaned(true), A), logged(cleaned(fail), B), logged(cleaned(throw(x)), C).
%= A = [exit], B = [fail], C = [exception(x),caught(x)]
?- logged((once(cleaned(member(_, [1, 2]))), log(after)), A), logged((cleaned(member(_, [1, 2])), throw(y)), B).
%= A = [!,after], B = [external_exception(y),caught(y)]
?- logged((cleaned(member(_X, [1, 2])), once(member(_, [a, b])), log(_X), fail), L).
%= L = [1,exit,2]
?- logged((call_cleanup(member(_, [1, 2]), log(outer)), call_cleanup(member(_, [1, 2]), log(inner))), L).
%= L = [inner,outer]
?- logged((call_cleanup(member(_, [1, 2]), throw(late)), !), L).
%= L = [caught(late)]
?- logged(call_cleanup(call_cleanup(member(_, [1, 2]), log(inner)), log(outer)), L).
%= L = [inner,outer]
?- once(fair(call_cleanup(between(1, inf, X), true))).
%= X = 1
?- T = s(0), once(call_cleanup(member(_, [1, 2]), (nb_setarg(1, T, f(1.5)), churn(9000)))), churn(9000).
%= T = s(f(1.5))
?- nb_setval(k, s(0)), once(call_cleanup(member(_, [1, 2]), (nb_getval(k, _S), nb_setarg(1, _S, 1)))), nb_getval(k, V).
%= V = s(1)
?- T = t(0), duplicate_term(T, D), setarg(1, D, z).
%= T = t(0), D = t(z)
?- catch(call_with_time_limit(0.05, (repeat, fail)), A, true), call_with_time_limit(50, member(B, [1, 2])), churn(9000).
%= A = time_limit_exceeded, B = 1
?- catch(call_with_time_limit(0.05, call_with_time_limit(50, (repeat, fail))), Ball, true), churn(9000).
%= Ball = time_limit_exceeded
