% Proves a loop safe for every n, and prints the invariant that shows it.
%
%     i = 0; written = 0
%     while i < n: written += 2; i += 1
%     assert written <= 2 * n

loop(N, 0, 0) :- {N >= 0}.
loop(N, I1, Written1) :- loop(N, I, Written), {I < N, I1 = I + 1, Written1 = Written + 2}.

% A search for a failing run would never end. horn/2 shows that there is none.
?- horn((loop(_N, _I, _Written), {_I >= _N, _Written > 2 * _N}), unreachable(_Invariants)),
   forall(member(_Invariant, _Invariants), (numbervars(_Invariant, 0, _), print(_Invariant), nl)).
%= true

% With room for one item less, some run does overflow.
?- horn((loop(_N, _I, _Written), {_I >= _N, _Written > 2 * _N - 1}), Verdict).
%= Verdict = reachable
