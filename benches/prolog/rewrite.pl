% An innermost term rewriter, computing on unary numbers.
rounds(40).
run(Value) :- normal(plus(fact(s(s(s(s(s(z)))))), fib(times(s(s(s(z))), s(s(s(z)))))), Normal), count(Normal, 0, Value).

normal(Term, Term) :- atomic(Term), !.
normal(Term, Normal) :-
    Term =.. [Name|Args], normals(Args, Reduced), Inner =.. [Name|Reduced],
    ( rule(Inner, Next) -> normal(Next, Normal) ; Normal = Inner ).

normals([], []).
normals([Term|Terms], [Normal|Normals]) :- normal(Term, Normal), normals(Terms, Normals).

rule(plus(z, N), N).
rule(plus(s(M), N), s(plus(M, N))).
rule(times(z, _), z).
rule(times(s(M), N), plus(N, times(M, N))).
rule(fact(z), s(z)).
rule(fact(s(N)), times(s(N), fact(N))).
rule(fib(z), z).
rule(fib(s(z)), s(z)).
rule(fib(s(s(N))), plus(fib(s(N)), fib(N))).

count(z, N, N).
count(s(M), I, N) :- J is I + 1, count(M, J, N).
