% A library's name is the program's own once the program assumes it.
linked(Edges) :- edges([], Edges).
supposed(Edges) :- edges([], assumed) => linked(Edges).

?- supposed(Edges).
%= Edges = assumed
?- linked(_).
%= false

% The libraries load on demand.
?- vertices([a-[]], Vertices), phrase(integer(N), `42`).
%= Vertices = [a], N = 42

% An extensible predicate keeps its own answers.
?- last([1], assumed) => last([1], Last).
%= Last = assumed
%= Last = 1

?- assertz(read(dune)), read(X), assertz(close(k)), close(k).
%= X = dune
