% Workloads whose time should grow in step with their size, and whose memory should not grow unless it must.

churn(0) :- !.
churn(N) :- wrap(N, Term), Term = f(_, [_|_]), M is N - 1, churn(M).
wrap(N, f(N, [N, g(N)])).

lists(N) :- numlist(1, N, Xs), reverse(Xs, Ys), append(Xs, Ys, Zs), msort(Zs, Sorted), length(Sorted, _).

grammar(N) :- length(Xs, N), maplist(=(a), Xs), phrase(items(Tree), Xs), phrase(items(Tree), _).
items([item(X)|Xs]) --> [X], items(Xs).
items([]) --> [].

% A queue of unbound variables, as a difference list.
queue(N) :- fill(N, Q-Q, Full), drain(N, Full).
fill(0, Q, Q) :- !.
fill(N, Front-[f(_)|Back], Q) :- M is N - 1, fill(M, Front-Back, Q).
drain(0, _) :- !.
drain(N, [_|Front]-Back) :- M is N - 1, drain(M, Front-Back).

% A state that gains a variable at each step, inside a record, on the way down and on the way back.
state(N) :- descend(s(N, [])), ascend(N, _).
descend(s(0, _)) :- !.
descend(State) :- step(State, Next), descend(Next).
step(s(N, Seen), s(M, [_|Seen])) :- M is N - 1.
ascend(0, s([])) :- !.
ascend(N, s(Seen)) :- M is N - 1, ascend(M, s(Earlier)), Seen = [_|Earlier].

deep(N) :- nest(N, Term), copy_term(Term, Copy), Copy = Term, term_to_atom(Term, Text), term_to_atom(Read, Text), Read = Term.
nest(0, _) :- !.
nest(N, f(Term)) :- M is N - 1, nest(M, Term).

:- theory ring.
ring{X + Y = Y + X}.
ring{X + 0 ==> X}.
goals(N) :- forall(between(1, N, I), ring{a + (f(I) + 0) = f(I) + a}).
