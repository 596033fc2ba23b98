% The global constraints of library(clpfd), which has no operators here.

%! chain(Variables, Relation)
% Each variable stands in Relation to the next: `#=`, `#=<`, `#>=`, `#<` or `#>`.
chain(Variables, Relation) :-
    fd_operands(Variables), must_be(ground, Relation),
    ( memberchk(Relation, [#=, #=<, #>=, #<, #>]) -> true ; domain_error(chain_relation, Relation) ),
    ( Variables = [First|Rest] -> foldl('$library':fd_link(Relation), Rest, First, _) ; true ).

fd_link(Relation, Next, Previous, Next) :- Constraint =.. [Relation, Previous, Next], fd{Constraint}.

fd_operands(Terms) :- must_be(list, Terms), maplist('$library':fd_operand, Terms).

fd_operand(Term) :- fd{in(Term, ..(inf, sup))}.

%! lex_chain(Lists)
% Each list is the same as the next, or comes before it in lexicographic order.
lex_chain(Lists) :- must_be(list(list), Lists), fd{lex_chain(Lists)}.

%! global_cardinality(Variables, Pairs)
%! global_cardinality(Variables, Pairs, Options)
% Each variable equals a key of the `Key-Count` pairs, and Count of them equal Key. The option `consistency(value)`
% propagates less, and faster. With `cost(Cost, Matrix)`, Cost sums an entry of each variable's row, that for its key.
global_cardinality(Variables, Pairs) :- global_cardinality(Variables, Pairs, []).

global_cardinality(Variables, Pairs, Options) :-
    must_be(list, Options),
    (   memberchk(consistency(value), Options) -> fd{global_cardinality(Variables, Pairs, [consistency(value)])}
    ;   fd{global_cardinality(Variables, Pairs)}
    ),
    (   memberchk(cost(Cost, Matrix), Options)
    ->  must_be(list(list(integer)), Matrix), pairs_keys(Pairs, Keys),
        maplist('$library':fd_key_cost(Keys), Variables, Matrix, Costs), sum(Costs, #=, Cost)
    ;   true
    ).

fd_key_cost(Keys, Variable, Row, Cost) :- transpose([Keys, Row], Entries), tuples_in([[Variable, Cost]], Entries).

%! circuit(Successors)
% Going from each position to the one that stands there, counting from 1, visits them all in one cycle.
circuit(Successors) :- must_be(list, Successors), fd{circuit(Successors)}.

%! cumulative(Tasks)
%! cumulative(Tasks, Options)
% The needs of the `task(Start, Length, End, Need, Name)` terms that run at any one time add up to at most 1, or to the
% integer in the option `limit(Limit)`. Lengths are positive. Starts and lengths must have bounds already.
cumulative(Tasks) :- cumulative(Tasks, [limit(1)]).

cumulative(Tasks, Options) :-
    must_be(list, Tasks), foldl('$library':fd_numbered, Tasks, Numbered, 1, _), fd{cumulative(Numbered, Options)}.

fd_numbered(task(Start, Length, End, Need, _), task(Start, Length, End, Need, Number), Number, Next) :- Next is Number + 1.

%! serialized(Starts, Lengths)
% Of any two tasks, one ends by the time that the other starts. Lengths are integers.
serialized(Starts, Lengths) :- must_be(list(integer), Lengths), fd{serialized(Starts, Lengths)}.

%! disjoint2(Rectangles)
% No two overlap. Each is a term such as `r(X, Width, Y, Height)`, with any name.
disjoint2(Rectangles) :- must_be(list, Rectangles), fd{disjoint2(Rectangles)}.

%! automaton(Signature, Nodes, Arcs)
%! automaton(Sequence, Template, Signature, Nodes, Arcs, Counters, Initials, Finals)
% The integers in Signature lead from a `source(Node)` in Nodes to a `sink(Node)`, along `arc(From, Integer, To)` terms.
% Counters is a list of variables, whose values go from Initials to Finals. An arc with a fourth argument sets them to
% that list of expressions, over the counters and the variables of Template, which stands for the item of Sequence.
automaton(Signature, Nodes, Arcs) :- automaton(Signature, _, Signature, Nodes, Arcs, [], [], _).

automaton(Sequence, Template, Signature, Nodes, Arcs, Counters, Initials, Finals) :-
    maplist(must_be(list), [Signature, Nodes, Arcs, Counters, Initials]),
    ( var(Sequence) -> Sequence = Signature ; must_be(list, Sequence) ),
    maplist('$library':fd_arc(Counters), Arcs, Moves, Updates),
    findall(Node, ( member([From, _, To], Moves), member(Node, [From, To]) ; member(End, Nodes), arg(1, End, Node) ), All),
    sort(All, Names), foldl('$library':fd_named, Names, Pairs, 0, _), list_to_assoc(Pairs, Numbers),
    maplist('$library':fd_move(Numbers), Moves, Rows),
    fd_state(source, Nodes, Numbers, First), fd_state(sink, Nodes, Numbers, Last),
    foldl('$library':fd_transition, Signature, Steps, First, Last),
    (   Counters == [] -> tuples_in(Steps, Rows), Finals = Initials
    ;   list_to_set(Updates, Kinds), maplist('$library':fd_kind(Kinds), Rows, Updates, Marked),
        maplist('$library':fd_marked, Steps, Taken, Tuples), tuples_in(Tuples, Marked),
        term_variables(Template-Counters, Own), term_variables(Own-Kinds, Used), append(Own, Outer, Used),
        foldl('$library':fd_counted(Outer, Template-Counters-Kinds), Sequence, Taken, Initials, Finals)
    ).

fd_arc(Counters, Arc, [From, Label, To], Update) :-
    must_be(nonvar, Arc),
    ( Arc = arc(From, Label, To) -> Update = Counters ; Arc = arc(From, Label, To, Update) ),
    must_be(ground, From-To), must_be(integer, Label), same_length(Counters, Update).

fd_named(Name, Name-Number, Number, Next) :- Next is Number + 1.

fd_move(Numbers, [From, Label, To], [Source, Label, Target]) :- get_assoc(From, Numbers, Source), get_assoc(To, Numbers, Target).

fd_state(Role, Nodes, Numbers, State) :-
    End =.. [Role, Name],
    findall([Number], ( member(End, Nodes), get_assoc(Name, Numbers, Number) ), Rows),
    tuples_in([[State]], Rows).

fd_transition(Label, [From, Label, To], From, To).

fd_kind(Kinds, Row, Update, [Kind|Row]) :- once(( nth1(Kind, Kinds, Other), Other == Update )).

fd_marked(Step, Kind, [Kind|Step]).

% Each expression is worked out for every kind of update, and the arc that is taken picks one.
fd_counted(Outer, Pattern, Item, Kind, Before, After) :-
    copy_term_nat(Outer-Pattern, Outer-(Item-Before-Kinds)),
    transpose(Kinds, Choices), maplist('$library':fd_picked(Kind), Choices, After).

fd_picked(Kind, Expressions, Value) :- maplist(#=, Values, Expressions), element(Kind, Values, Value).

%! zcompare(Order, A, B)
% Like compare/3 on integers, in every direction. Order is bound once the bounds of A and B decide it.
zcompare(Order, A, B) :-
    (   integer(A), integer(B) -> compare(Order, A, B)
    ;   fd_operands([A, B]),
        (   nonvar(Order) -> fd_ordered(Order, A, B)
        ;   A == B -> Order = (=)
        ;   ( ground(A-B) ; '$is_guarded'(fd, A-B, true) ) -> fd_ordered(Order, A, B)
        ;   #<==>(#<(A, B), IsLess), freeze(IsLess, '$library':fd_order_if(IsLess, <, Order)),
            #<==>(#>(A, B), IsMore), freeze(IsMore, '$library':fd_order_if(IsMore, >, Order)),
            when(( nonvar(Order) ; ?=(A, B) ), clpfd:zcompare(Order, A, B))
        )
    ).

fd_order_if(0, _, _).
fd_order_if(1, Order, Order).

fd_ordered(<, A, B) :- #<(A, B).
fd_ordered(=, A, B) :- #=(A, B).
fd_ordered(>, A, B) :- #>(A, B).

%! fd_var(Term)
%! fd_degree(Variable, Degree)
% Term is a variable that these constraints know, and Degree of them can still fail on Variable.
fd_var(Term) :- fd:'$known'(Term).

fd_degree(Variable, Degree) :- fd:'$degree'(Variable, Degree).
