% Rewriting terms and goals as the loader does.

%! expand_term(Term, Clause)
% Clause is what the loader makes of Term, by `term_expansion/2`, as a grammar rule, and by `goal_expansion/2`.
expand_term(Term, Clause) :-
    (   nonvar(Term), current_predicate(term_expansion/2), '$in_program'(term_expansion(Term, Own)) -> true ; Own = Term ),
    (   nonvar(Own), Own = (_ --> _) -> dcg_translate_rule(Own, Rule) ; Rule = Own ),
    (   current_predicate(goal_expansion/2), '$expand_goals'([goal_expansion], Rule, New) -> Clause = New ; Clause = Rule ).

%! expand_goal(Goal, Expanded)
% Applies the program's `goal_expansion/2` to Goal and to the goals inside it, for as long as that changes them.
expand_goal(Goal, Expanded) :-
    ( current_predicate(goal_expansion/2) -> rewritten_goal([goal_expansion], [], Goal, New) ; New = Goal ),
    Expanded = New.

'$expand_term'(Hooks, Term, Expanded) :- member(Hook, Hooks), call(Hook, Term, Expanded), !.

'$expand_goals'(Hooks, Item, Expanded) :-
    compound(Item), Item =.. [Neck|Parts], memberchk(Neck, [:-, =>]),
    append(Front, [Body], Parts), !,
    rewritten_goal(Hooks, [], Body, New), New \== Body,
    append(Front, [New], NewParts), Expanded =.. [Neck|NewParts].

% A goal is not rewritten again inside its own expansion, so that a hook may wrap it.
rewritten_goal(_, _, Goal, Goal) :- \+ callable(Goal), !.
rewritten_goal(Hooks, Open, Goal, New) :-
    \+ ( member(Earlier, Open), Earlier == Goal ),
    term_variables(Goal, Before),
    member(Hook, Hooks), call(Hook, Goal, Once),
    term_variables(Before, After), Before == After, Once \== Goal, !,
    rewritten_goal(Hooks, [Goal|Open], Once, New).
rewritten_goal(Hooks, Open, Goal, New) :-
    Goal =.. [Name|Arguments], '$goal_positions'(Goal, Positions),
    rewritten_arguments(Arguments, 1, Positions, Hooks, Open, NewArguments),
    New =.. [Name|NewArguments].

rewritten_arguments([], _, _, _, _, []).
rewritten_arguments([Argument|Arguments], Position, Positions, Hooks, Open, [New|News]) :-
    ( memberchk(Position, Positions) -> rewritten_goal(Hooks, Open, Argument, New) ; New = Argument ),
    Next is Position + 1,
    rewritten_arguments(Arguments, Next, Positions, Hooks, Open, News).
