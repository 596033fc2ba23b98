% Choosing among the proofs of a goal.

%! limit(Count, :Goal)
% The first Count proofs of Goal. Count may be `infinite`.
limit(Count, Goal) :- Count == infinite, !, call(Goal).
limit(Count, Goal) :- Count > 0, call_nth(Goal, Position), ( Position =:= Count -> ! ; true ).

%! distinct(:Goal)
%! distinct(Witness, :Goal)
% The proofs of Goal, without those that give Witness a value, and constraints, that it has had.
distinct(Goal) :- distinct(Goal, Goal).
distinct(Witness, Goal) :-
    flag('distinct number', Number, Number + 1),
    (   call(Goal),
        copy_term(Witness, Plain, Goals), copy_term(Plain, Pattern),
        \+ ( '$in_program'('$distinct'(Number, Pattern, Seen)), Seen =@= Plain-Goals ),
        assertz('$distinct'(Number, Plain, Plain-Goals))
    ;   retractall('$distinct'(Number, _, _)), fail
    ).

'$distinct'(_, _, _) :- fail.

%! call_nth(:Goal, Position)
%! offset(Count, :Goal)
% Position counts the proofs of Goal from 1. offset/2 skips the first Count of them.
call_nth(Goal, Position) :-
    ( var(Position) -> true ; must_be(integer, Position), Position > 0 -> true ; domain_error(not_less_than_one, Position) ),
    flag('call_nth number', Number, Number + 1), atom_concat('call_nth ', Number, Counter),
    call(Goal),
    flag(Counter, Before, Before + 1),
    ( var(Position) -> Position is Before + 1 ; Position =:= Before + 1, ! ).
offset(Count, Goal) :- ( Count < 0 -> domain_error(not_less_than_zero, Count) ; true ), call_nth(Goal, Position), Position > Count.

%! order_by(Orders, :Goal)
% The proofs of Goal, sorted by a list of `asc(Key)` and `desc(Key)`.
order_by(Orders, Goal) :-
    must_be(list, Orders), term_variables(Goal, Variables),
    findall(Orders-Variables, Goal, Found),
    sort_by(Orders, 1, Found, Sorted),
    member(Orders-Variables, Sorted).

sort_by([], _, Found, Found).
sort_by([Order|Orders], Position, Found, Sorted) :-
    Next is Position + 1, sort_by(Orders, Next, Found, Later),
    ( Order = asc(_) -> Direction = (@=<) ; Order = desc(_) -> Direction = (@>=) ; domain_error(order_specifier, Order) ),
    keyed_by(Later, Position, Keyed), sort(1, Direction, Keyed, Ordered), pairs_values(Ordered, Sorted).

keyed_by([], _, []).
keyed_by([Orders-Values|Found], Position, [Key-(Orders-Values)|Keyed]) :- nth1(Position, Orders, Key), keyed_by(Found, Position, Keyed).

%! reduced(:Goal)
%! reduced(Witness, :Goal, Options)
% The same as distinct/1 and distinct/2.
reduced(Goal) :- distinct(Goal).
reduced(Witness, Goal, _) :- distinct(Witness, Goal).

%! group_by(Key, Template, :Goal, Bag)
% Like bagof/3, once for each value of Key alone.
group_by(Key, Template, Goal, Bag) :-
    term_variables(Key, Own), term_variables(Own-Goal, All), append(Own, Others, All), bagof(Template, Others^Goal, Bag).

%! findnsols(Count, Template, :Goal, List)
%! findnsols(Count, Template, :Goal, List, Tail)
% Like findall/3, but gives Count proofs at a time, and the next ones on backtracking.
findnsols(Count, Template, Goal, List) :- findnsols(Count, Template, Goal, List, []).
findnsols(Limit, Template, Goal, List, Tail) :-
    ( nonvar(Limit), Limit = count(Count) -> true ; Count = Limit ), must_be(nonneg, Count),
    flag('findnsols number', Number, Number + 1), copy_term(Template-Goal, Found-Copy),
    (   Count =:= 0 -> true
    ;   ( fill_chunk(Number, Count, Found, Copy) *-> true ; true )
    ;   \+ \+ '$in_program'('$chunk'(Number, _))
    ),
    findall(Answer, retract('$chunk'(Number, Answer)), Chunk),
    pairs_keys_values(Chunk, Answers, Constraints), maplist('$library':maplist(call), Constraints), append(Answers, Tail, List).

fill_chunk(Number, Count, Template, Goal) :-
    call_nth(Goal, Position), copy_term(Template, Plain, Goals), assertz('$chunk'(Number, Plain-Goals)), Position mod Count =:= 0.

'$chunk'(_, _) :- fail.
