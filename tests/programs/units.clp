% Units of tests. `consort test` runs them, and so does the query.
double(X, Y) :- Y is 2 * X.
helper(outer).

:- begin_tests(kinds, [setup(assertz(ready(yes))), cleanup(retractall(ready(_)))]).
helper(inner).
test(plain) :- double(2, 4), ready(yes).
test(own_helper, X == inner) :- helper(X).
test(check, [true(X =:= 4), nondet]) :- member(X, [4, 5]).
test(failing, fail) :- double(2, 5).
test(throwing, throws(ball(_))) :- throw(ball(1)).
test(error, error(instantiation_error)) :- double(_, _).
test(all, all(X == [2, 1])) :- member(X, [2, 1]).
test(set, set(X == [1, 2])) :- member(X, [2, 1, 2]).
test(each, [forall(member(X-Y, [1-2, 2-4])), Z == Y]) :- double(X, Z).
test(around, [setup(X = 1), cleanup(X == 1)]) :- X == 1.
test(blocked, blocked(later)) :- fail.
test(conditional, condition(fail)) :- fail.
:- end_tests(kinds).

?- run_tests, run_tests(kinds:plain), helper(X).
%= X = outer
?- run_tests(missing).
%= error
