% The occurs check skips old cells. This binds random variables to large terms, and term_variables/2 is the oracle.

near(List, Item) :- length(List, Length), random_member(Reach, [2, 6, Length]), Last is min(Reach, Length), random_between(1, Last, N), nth1(N, List, Item).

holds(Term, Variable) :- term_variables(Term, Variables), member(Own, Variables), Own == Variable, !.

bind(Variable, Term) :-
    (   nonvar(Variable) -> true
    ;   holds(Term, Variable) -> flag(refused, N, N + 1), ( Variable = Term -> throw(cyclic) ; true )
    ;   Variable = Term -> true
    ;   throw(refused)
    ).

step(grow, Terms, Variables, [f(A, New, B)|Terms], [New|Variables]) :- near(Terms, A), near(Terms, B).
step(leaf, Terms, Variables, [g(New)|Terms], [New|Variables]).
step(bind, Terms, Variables, Terms, Variables) :- near(Variables, Variable), near(Terms, Term), bind(Variable, Term).
step(alias, Terms, Variables, Terms, Variables) :- near(Variables, A), near(Variables, B), ( var(A), var(B) -> A = B ; true ).
step(detour, Terms, Variables, Terms, Variables) :- \+ \+ walk(3, Terms, Variables).

% Binds old variables to younger terms, oldest last.
unwind(0, _, _, [Term], [Variable]) :- !, length(Term, 70), Term = [Variable|_].
unwind(Count, Hole, Holes, [Term|Terms], [New|Variables]) :-
    Less is Count - 1, Box = box(Inner), unwind(Less, Inner, [Box, Hole|Holes], Terms, Variables),
    Terms = [Last|_], Term = f(New, Last),
    ( random_between(1, 6, 1) -> near(Variables, Young), near([Box, Hole|Holes], Old), bind(Young, g(Old)) ; true ),
    bind(Hole, Term).

walk(0, _, _) :- !.
walk(Count, Terms, Variables) :-
    random_member(Step, [grow, grow, grow, leaf, bind, bind, bind, alias, grow, detour]),
    step(Step, Terms, Variables, More, Others),
    Less is Count - 1,
    walk(Less, More, Others).

?- set_random(seed(1)), forall(between(1, 400, _), ( length(_L, 70), _L = [_V|_], walk(40, [_L], [_V]) )), flag(refused, _N, _N), _N > 500.
%= true
?- flag(refused, _, 0), forall(between(1, 400, _), unwind(12, _, [], _, _)), flag(refused, _N, _N), _N > 100.
%= true
