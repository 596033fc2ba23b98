% Naive reverse.
rounds(60000).
run(First) :- upto(1, 30, List), nrev(List, [First|_]).

upto(N, N, [N]) :- !.
upto(I, N, [I|Rest]) :- J is I + 1, upto(J, N, Rest).

nrev([], []).
nrev([X|Xs], Reversed) :- nrev(Xs, Front), join(Front, [X], Reversed).

join([], Ys, Ys).
join([X|Xs], Ys, [X|Zs]) :- join(Xs, Ys, Zs).
