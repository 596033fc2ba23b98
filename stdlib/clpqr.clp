% The predicates that library(clpq) and library(clpr) add.

%! inf(Expression, Bound)
%! sup(Expression, Bound)
% The greatest lower or least upper bound of Expression, attained or not. Fails if there is none.
inf(Expression, Bound) :- bounds([min(Expression)], [Value]), Value \== inf, {Bound = Value}.
sup(Expression, Bound) :- bounds([max(Expression)], [Value]), Value \== sup, {Bound = Value}.

%! inf(Expression, Bound, Variables, Vertex)
%! sup(Expression, Bound, Variables, Vertex)
% The same, for a bound that is attained where Variables have the values in Vertex.
inf(Expression, Bound, Variables, Vertex) :- inf(Expression, Bound), clpqr_vertex(minimize(Expression), Variables, Vertex).
sup(Expression, Bound, Variables, Vertex) :- sup(Expression, Bound), clpqr_vertex(maximize(Expression), Variables, Vertex).

clpqr_vertex(Goal, Variables, Vertex) :- findall(Variables, ( call('$library':Goal), model(Variables) -> true ), [Vertex]).

%! bb_inf(Integers, Expression, Bound)
%! bb_inf(Integers, Expression, Bound, Vertex)
%! bb_inf(Integers, Expression, Bound, Vertex, Tolerance)
% Like inf/2 and inf/4, where the variables in Integers take whole values. Tolerance is ignored, as solving is exact.
bb_inf(Integers, Expression, Bound) :-
    must_be(list, Integers), findall(Least, ( clpqr_whole(Integers), inf(Expression, Least) ), [Found]), {Bound = Found}.
bb_inf(Integers, Expression, Bound, Vertex) :-
    bb_inf(Integers, Expression, Bound), clpqr_vertex(( clpqr_whole(Integers), minimize(Expression) ), Integers, Values),
    findall(Whole, ( member(Value, Values), Whole is round(Value) ), Vertex).
bb_inf(Integers, Expression, Bound, Vertex, _) :- bb_inf(Integers, Expression, Bound, Vertex).

clpqr_whole([]).
clpqr_whole([Value|Values]) :- {Value = to_real(_)}, clpqr_whole(Values).

%! dump(Variables, Names, Constraints)
% Constraints is a list of what is known of Variables, with Names in their places.
dump(Variables, Names, Constraints) :-
    must_be(list(var), Variables), project(Variables, {Formula}), copy_term(Variables-Formula, Names-Named, _),
    clpqr_conjuncts(Named, Constraints, []).

clpqr_conjuncts(true) --> !.
clpqr_conjuncts((First, Second)) --> !, clpqr_conjuncts(First), clpqr_conjuncts(Second).
clpqr_conjuncts(Constraint) --> [Constraint].
