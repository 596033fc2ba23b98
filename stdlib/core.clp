% Control, comparison and the steps that compiled code calls.
% Where a clause seems to call itself, its body compiles to instructions: the clause is there for call/N.

%! true
%! otherwise
% Succeeds.
otherwise.

%! fail
%! false
% Fails.

%! =(A, B)
% Unifies A and B, with the occurs check.

%! \+(:Goal)
%! not(:Goal)
% Goal has no proof.
not(Goal) :- \+ Goal.

%! once(:Goal)
% Proves Goal at most once.
once(Goal) :- call(Goal), !.

%! ignore(:Goal)
% Proves Goal once if it can, and succeeds either way.
ignore(Goal) :- ( Goal -> true ; true ).

%! forall(:Condition, :Action)
% Action holds for each proof of Condition.
forall(Condition, Action) :- \+ ( Condition, \+ Action ).

%! findall(Template, :Goal, List)
%! findall(Template, :Goal, List, Tail)
% List holds a copy of Template, with its constraints, for each proof of Goal.
findall(Template, Goal, List) :- findall(Template, Goal, List).
findall(Template, Goal, List, Tail) :- findall(Template, Goal, List, Tail).

%! catch(:Goal, Catcher, :Recovery)
% Proves Goal. If it throws a ball that unifies with Catcher, undoes it and proves Recovery.
catch(Goal, Catcher, Recovery) :- catch(Goal, Catcher, Recovery).

%! fair(:Goal)
% Proves Goal in rounds that go ever further, so that every finite proof comes, once.
fair(Goal) :- '$fair'(Goal).

'$fair'(Goal) :- '$begin_fair'(State), call(Goal), '$end_fair'(State).

%! repeat
% Succeeds any number of times.
repeat.
repeat :- repeat.

%! is(Value, Expression)
% Value is the result of Expression.
Value is Expression :- Value is Expression.

%! =:=(A, B)
%! =\=(A, B)
%! <(A, B)
%! =<(A, B)
%! >(A, B)
%! >=(A, B)
% Compares the values of two expressions.
A =:= B :- A =:= B.
A =\= B :- A =\= B.
A < B :- A < B.
A =< B :- A =< B.
A > B :- A > B.
A >= B :- A >= B.

%! ==(A, B)
%! \==(A, B)
%! @<(A, B)
%! @=<(A, B)
%! @>(A, B)
%! @>=(A, B)
% Compares by the standard order: variables, numbers, strings, atoms, symbols, compounds, foreign terms.
A == B :- A == B.
A \== B :- A \== B.
A @< B :- A @< B.
A @=< B :- A @=< B.
A @> B :- A @> B.
A @>= B :- A @>= B.

%! \=(A, B)
% A and B do not unify.
A \= B :- A \= B.

%! dif(A, B)
% A and B are different, and stay so.
dif(A, B) :- '$input'(0), \+ '$has_only_differences'(A-B), A \= B, !.
dif(A, B) :- '$add'(term{A \= B}).

%! var(Term)
%! nonvar(Term)
%! atom(Term)
%! number(Term)
%! integer(Term)
%! float(Term)
%! atomic(Term)
%! compound(Term)
%! callable(Term)
% Tests what Term is at this moment.
var(Term) :- var(Term).
nonvar(Term) :- nonvar(Term).
atom(Term) :- atom(Term).
number(Term) :- number(Term).
integer(Term) :- integer(Term).
float(Term) :- float(Term).
atomic(Term) :- atomic(Term).
compound(Term) :- compound(Term).
callable(Term) :- callable(Term).

%! arg(Position, Term, Argument)
% Argument stands at this position in Term, counting from 1.
arg(Position, Term, Argument) :-
    (   compound(Term) -> true ; '$force'(Term, Value), must_be(compound, Value) ),
    functor(Term, _, Arity),
    between(1, Arity, Position),
    Small is Position,
    '$argument'(Small, Term, Argument).

%! between(Low, High, Value)
% Value is an integer from Low to High, which may be `inf`.
between(Low, High, Value) :- integer(Low), integer(High), var(Value), !, Low =< High, count_up(Low, High, Value).
between(Low0, High0, Value) :-
    '$force'(Low0-High0, Low-High),
    '$integer'(Low),
    (   ( High == inf ; High == infinite )
    ->  ( var(Value) -> count_up(Low, Value) ; '$force'(Value, Known), '$integer'(Known), Known >= Low )
    ;   '$integer'(High),
        ( var(Value) -> between(Low, High, Value) ; '$force'(Value, Known), '$integer'(Known), Known >= Low, Known =< High )
    ).

count_up(Low, High, Value) :-
    (   Low =:= High -> Value = Low
    ;   Value = Low
    ;   Next is Low + 1, count_up(Next, High, Value)
    ).

count_up(Low, Low).
count_up(Low, Value) :- Next is Low + 1, count_up(Next, Value).

'$integer'(Term) :- ( integer(Term) -> true ; must_be(integer, Term) ).

%! length(List, Length)
% List has this many items.
length(List, Length0) :-
    '$skip_list'(List, Known, Tail),
    (   Tail == [], var(Length0) -> Length0 = Known
    ;   '$force'(Length0, Length),
        (   nonvar(Length), \+ integer(Length) -> must_be(integer, Length)
        ;   Tail == [] -> Length = Known
        ;   nonvar(Tail) -> type_error(list, List)
        ;   var(Length) -> Tail \== Length, lengthen(Tail, Known, Length)
        ;   Length < 0 -> domain_error(not_less_than_zero, Length)
        ;   Missing is Length - Known, Missing >= 0, '$fresh_list'(Missing, Tail)
        )
    ).

lengthen([], Length, Length).
lengthen([_|Tail], Known, Length) :- Next is Known + 1, lengthen(Tail, Next, Length).

%! succ(A, B)
% B is A + 1, and neither is negative.
succ(A, B) :- integer(A), A >= 0, !, B is A + 1.
succ(A0, B0) :-
    '$force'(A0-B0, A-B),
    (   var(A) -> '$natural'(B), B > 0, A is B - 1
    ;   '$natural'(A), B is A + 1
    ).

'$natural'(Term) :- '$integer'(Term), ( Term >= 0 -> true ; domain_error(not_less_than_zero, Term) ).

%! phrase(:Body, List)
%! phrase(:Body, List, Rest)
% The grammar body Body describes List, up to Rest.
phrase(Body, List) :- phrase(Body, List, []).
phrase(Body, List, Rest) :-
    (   is_unknown_body(Body) -> must_be(nonvar, _)
    ;   nonvar(List), List \= [], List \= [_|_] -> type_error(list, List)
    ;   is_nonterminal(Body) -> call(Body, List, Rest)
    ;   '$grammar_goal'(Body, List, Rest, Goal), call(Goal)
    ).

is_unknown_body(Body) :- ( var(Body) -> true ; Body = _:Inner, is_unknown_body(Inner) ).

is_nonterminal(Body) :-
    callable(Body), ( Body = _:Inner -> is_nonterminal(Inner) ; functor(Body, Name, _), \+ grammar_connective(Name) ).

grammar_connective(',').
grammar_connective(;).
grammar_connective('|').
grammar_connective(->).
grammar_connective(*->).
grammar_connective(\+).
grammar_connective(=>).
grammar_connective(::).
grammar_connective(!).
grammar_connective({}).
grammar_connective([]).
grammar_connective('[|]').

'$wake'.

'$mismatch'(Goal) :- existence_error(matching_rule, Goal).

'$call_each'([]).
'$call_each'([Goal|Goals]) :- call(Goal), '$call_each'(Goals).

'$alternatives'([Goal]) :- !, call(Goal).
'$alternatives'([Goal|Goals]) :- ( call(Goal) ; '$alternatives'(Goals) ).

'$prune'(Guard, Goal) :- '$begin_pruning'(Guard, Outer), call(Goal), '$end_pruning'(Outer).

'$add_or_derive'(Atom) :- '$add'(Atom).
'$add_or_derive'(Atom) :- '$domain_term'(Atom, Domain, Body), '$in_program'('$derive'(Domain, Body)).

% A goal that is a term at run time is looked up in the program first.
'$in_program'(Goal) :- call(Goal).

% An instance of a disjunctive rule is not split inside its own cases. One whose variables are still open might
% differ from the enclosing one, so it is allowed once more, kept apart by dif/2.
'$new_split'(Rule, Instance) :-
    findall(x, ( '$in_program'('$splitting'(Rule, Open)), Open =@= Instance ), Alike),
    Alike \= [_, _|_],
    apart_from_splits(Rule, Instance, []).

apart_from_splits(Rule, Instance, Done) :-
    (   '$in_program'('$splitting'(Rule, Open)), \+ ( member(Seen, Done), Seen == Open )
    ->  dif(Open, Instance), apart_from_splits(Rule, Instance, [Open|Done])
    ;   true
    ).

'$splitting'(_, _) :- fail.
'$split'(_) :- fail.
'$derive'(_, _) :- fail.

% It has no cut or condition, which solvers could tell from the program's own.
'$observe'(Shown, Goal, Place) :-
    '$begin_call'(Call), '$port'(0, Shown, Place, Call),
    (   call(Goal) ; '$port'(3, Shown, Place, Call), fail ),
    '$port'(1, Shown, Place, Call),
    (   true ; '$port'(2, Shown, Place, Call), fail ).
