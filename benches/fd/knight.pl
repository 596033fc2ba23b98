% The first 300 closed tours of a knight on a board of six by six, with circuit/1.
run(Last) :- findall(Next, limit(300, tour(6, Next)), Tours), last(Tours, Last).

tour(N, Next) :- Squares is N * N, length(Next, Squares), foldl(moves(N), Next, 0, _), circuit(Next), label(Next).

moves(N, Successor, Square, Later) :-
    Later is Square + 1, findall(To, jump(N, Square, To), [First|Others]), foldl(or, Others, First, Domain), Successor in Domain.

or(Value, Domain, Domain \/ Value).

jump(N, Square, To) :-
    member(DX/DY, [1/2, 2/1, -1/2, -2/1, 1/(-2), 2/(-1), -1/(-2), -2/(-1)]),
    X is Square mod N + DX, Y is Square // N + DY, X >= 0, X < N, Y >= 0, Y < N, To is Y * N + X + 1.
