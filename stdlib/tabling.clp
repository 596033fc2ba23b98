% Runs the clauses of a tabled predicate, and combines its answers by their modes.

%! tnot(:Goal)
% The same as `\+ Goal`.
tnot(Goal) :- \+ Goal.

% One round of a table's evaluation. It fails when there are no more proofs.
'$tabulate'(Constraints, Predicate, Goal, Modes, Template) :-
    ( Constraints == [] -> true ; call(Constraints) ),
    '$untabled'(Predicate, Goal),
    record_answer(Modes, Template).

record_answer([], Template) :- '$add_answer'(Template), record_answer([], Template).
record_answer([Mode|Modes], Template) :-
    '$settle_answer'(Template, [Indexed|Values]),
    (   '$best_answer'(Indexed, [Indexed|Old]) -> combined_values([Mode|Modes], Old, Values, New), New \=@= Old
    ;   New = Values
    ),
    '$replace_answer'([Indexed|New]),
    fail.

combined_values([], [], [], []).
combined_values([Mode|Modes], [Old|Olds], [Value|Values], [New|News]) :-
    combined_value(Mode, Old, Value, New),
    combined_values(Modes, Olds, Values, News).

combined_value(min, Old, Value, New) :- ( Value @< Old -> New = Value ; New = Old ).
combined_value(max, Old, Value, New) :- ( Value @> Old -> New = Value ; New = Old ).
combined_value(first, Old, _, Old).
combined_value(last, _, Value, Value).
combined_value(lattice(Join), Old, Value, New) :- once(call(Join, Old, Value, New)).
combined_value(po(Order), Old, Value, New) :- ( call(Order, Old, Value) -> New = Old ; New = Value ).
