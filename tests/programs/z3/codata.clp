:- codata stream(T) ---> next(T, stream(T)).
:- codata colist ---> stop ; more(int, colist).

:- func from(int) = stream(int), ones = stream(int), rest(stream(T)) = stream(T).
from(N) := next(N, from(N + 1)).
ones := next(1, ones).
rest(next(_, S)) := S.

:- func take(int, stream(T)) = list(T), nth(stream(T), int) = T.
take(N, next(X, S)) := (N =< 0 -> [] ; [X|take(N - 1, S)]).
nth(next(X, S), I) := (I =< 0 -> X ; nth(S, I - 1)).

:- func each((A -> B), stream(A)) = stream(B), sums(stream(int), stream(int)) = stream(int).
each(F, next(X, S)) := next(call(F, X), each(F, S)).
sums(next(X, S), next(Y, T)) := next(X + Y, sums(S, T)).

% These look into their own results.
:- func fibs = stream(int), naturals = stream(int).
fibs := next(0, next(1, sums(fibs, rest(fibs)))).
naturals := next(0, sums(ones, naturals)).

:- func down(int) = colist.
down(N) := (N = 0 -> stop ; more(N, down(N - 1))).

?- {L = take(5, from(3))}.
%= L = [3,4,5,6,7]
?- take(4, each(lambda(_X, _X * _X), from(3)), L).
%= L = [9,16,25,36]
?- {L = take(10, fibs)}.
%= L = [0,1,1,2,3,5,8,13,21,34]
?- {X = nth(naturals, 6)}.
%= X = 6
?- {nth(from(K), 3) = 10}.
%= K = 7
?- {ones = from(1)}.
%= false
?- {ones \= from(1)}.
%= true
?- {rest(from(0)) = from(1)}.
%= true
?- {down(2) = more(2, more(1, stop))}.
%= true
?- {down(-1) = more(-1, stop)}.
%= false
?- \+ \+ {_S = next(1, _S)}.
%= true
?- {_S = next(1, _S), nth(_S, 3) = 2}.
%= false
?- forall N:int, K:int :: {N >= 0} => {nth(from(K), N) = K + N}.
%= true
?- forall S:stream(int) :: {nth(S, 0) = nth(S, 1)}.
%= false

% No function can tell two ways to write one value apart.
:- codata count ---> none ; more(count).
:- func endless = count.
endless := more(endless).

?- forall F:(count -> int) :: {call(F, endless) = call(F, more(endless))}.
%= unknown
