% A free-variable tableau prover with iterative deepening, and a propositional one that splits on atoms.
:- op(400, fy, ~).
:- op(500, xfy, &).
:- op(600, xfy, v).
:- op(650, xfy, ==>).
:- op(700, xfy, <==>).

rounds(6).
run(Depths-Verdict) :-
    findall(Depth, ( theorem(F), nnf(~F, [], Normal), deepen(Normal, 0, Depth) ), Depths),
    pigeons(6, Clauses),
    ( satisfiable(Clauses) -> Verdict = sat ; Verdict = unsat ).

theorem(((p <==> q) <==> r) <==> (p <==> (q <==> r))).
theorem(((((a <==> b) <==> c) <==> d) <==> e) <==> (e <==> (d <==> (c <==> (b <==> a))))).
theorem(ex(Y, all(X, f(Y) ==> f(X)))).
theorem(ex(X, all(Y, all(Z, (p(Y) ==> q(Z)) ==> (p(X) ==> q(X)))))).
theorem(~ex(X, all(Y, f(Y, X) <==> ~f(Y, Y)))).
theorem(all(X, all(Y, all(Z, r(X, Y) & r(Y, Z) ==> r(X, Z)))) & r(a, b) & r(b, c) & r(c, d) ==> r(a, d)).
theorem(all(X, n(X) ==> n(s(X))) & n(o) ==> n(s(s(s(s(s(o))))))).

nnf(~ ~A, Free, N) :- !, nnf(A, Free, N).
nnf(~all(X, A), Free, N) :- !, nnf(ex(X, ~A), Free, N).
nnf(~ex(X, A), Free, N) :- !, nnf(all(X, ~A), Free, N).
nnf(~(A v B), Free, N) :- !, nnf(~A & ~B, Free, N).
nnf(~(A & B), Free, N) :- !, nnf(~A v ~B, Free, N).
nnf(~(A ==> B), Free, N) :- !, nnf(A & ~B, Free, N).
nnf(~(A <==> B), Free, N) :- !, nnf(A & ~B v ~A & B, Free, N).
nnf(A ==> B, Free, N) :- !, nnf(~A v B, Free, N).
nnf(A <==> B, Free, N) :- !, nnf(A & B v ~A & ~B, Free, N).
nnf(all(X, A), Free, all(X, N)) :- !, nnf(A, [X|Free], N).
nnf(ex(X, A), Free, N) :- !, copy_term(A, Name), numbervars(Name, 0, _), copy_term(X-A-Free, skolem(Name, Free)-B-Free), nnf(B, Free, N).
nnf(A & B, Free, M & N) :- !, nnf(A, Free, M), nnf(B, Free, N).
nnf(A v B, Free, M v N) :- !, nnf(A, Free, M), nnf(B, Free, N).
nnf(Literal, _, Literal).

deepen(F, Limit, Limit) :- refute(F, [], [], [], Limit), !.
deepen(F, Limit, Depth) :- Next is Limit + 1, deepen(F, Next, Depth).

refute(A & B, Rest, Path, Free, Limit) :- !, refute(A, [B|Rest], Path, Free, Limit).
refute(A v B, Rest, Path, Free, Limit) :- !, refute(A, Rest, Path, Free, Limit), refute(B, Rest, Path, Free, Limit).
refute(all(X, A), Rest, Path, Free, Limit) :-
    !, Limit > 0, Less is Limit - 1,
    copy_term(X-A-Free, Y-B-Free), append(Rest, [all(X, A)], Later), refute(B, Later, Path, [Y|Free], Less).
refute(Literal, _, Path, _, _) :- opposite(Literal, Other), ( identical(Other, Path) -> ! ; closes(Other, Path) ).
refute(Literal, [Next|Rest], Path, Free, Limit) :- refute(Next, Rest, [Literal|Path], Free, Limit).

opposite(~Atom, Atom) :- !.
opposite(Atom, ~Atom).

identical(X, [Y|Ys]) :- ( X == Y -> true ; identical(X, Ys) ).

closes(X, [Y|Ys]) :- ( unify_with_occurs_check(X, Y) ; closes(X, Ys) ).

pigeons(Holes, Clauses) :-
    findall(Clause, ( between(0, Holes, P), findall(in(P, H), between(1, Holes, H), Clause) ), Housed),
    findall([~in(P, H), ~in(Q, H)], ( between(1, Holes, H), between(0, Holes, P), between(0, Holes, Q), P < Q ), Apart),
    append(Housed, Apart, Clauses).

satisfiable([]).
satisfiable([Clause|Clauses]) :-
    (   member([Unit], Clauses) -> Literal = Unit
    ;   Clause = [First|_], ( Literal = First ; opposite(First, Literal) )
    ),
    opposite(Literal, Other), assign([Clause|Clauses], Literal, Other, Rest), satisfiable(Rest).

assign([], _, _, []).
assign([Clause|Clauses], True, False, Result) :-
    (   identical(True, Clause) -> Result = Rest
    ;   without(Clause, False, Shorter), Shorter \== [], Result = [Shorter|Rest]
    ),
    assign(Clauses, True, False, Rest).

without([], _, []).
without([X|Xs], Y, Zs) :- ( X == Y -> Zs = Xs ; Zs = [X|Rest], without(Xs, Y, Rest) ).
