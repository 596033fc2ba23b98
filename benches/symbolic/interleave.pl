% fair/1 for SWI-Prolog by miniKanren's interleaving, with clpfd for the braces. Load it with interpreter.clp.
:- use_module(library(clpfd)).
:- set_prolog_flag(occurs_check, true).

fair(Goal) :- answers(state(Goal, [Goal]), Goal).

% A stream is `empty`, state(Answer, Goals) or either(Stream, Stream). Each state has its own copy of the constraints.
answers(Stream, Answer) :-
    Stream \== empty,
    step(Stream, Found, Rest),
    ( Found = found(Answer) ; answers(Rest, Answer) ).

step(either(First, Second), Found, Rest) :- step(First, Found, Later), merged(Second, Later, Rest).
step(state(Answer, Goals), Found, Rest) :-
    (   Goals == []
    ->  Rest = empty, ( labelled(Answer) -> Found = found(Answer) ; Found = none )
    ;   Goals = [Goal|Later],
        findall(state(Answer, Next), reduced(Goal, Later, Next), States),
        reverse(States, Reversed), foldl(merged, Reversed, empty, Rest), Found = none
    ).

merged(First, Second, Stream) :- ( Second == empty -> Stream = First ; Stream = either(First, Second) ).

reduced((A, B), Later, Next) :- !, reduced(A, [B|Later], Next).
reduced((A ; B), Later, Next) :- !, ( reduced(A, Later, Next) ; reduced(B, Later, Next) ).
reduced(maplist(Goal, Items), Later, Next) :- !, foldl(applied(Goal), Items, Next, Later).
reduced({Constraint}, Later, Later) :- !, posted(Constraint).
reduced(Goal, Later, Later) :- memberchk(Goal, [true, _ = _, dif(_, _), freeze(_, _)]), !, call(Goal).
reduced(Goal, Later, [Body|Later]) :- clause(Goal, Body).

applied(Closure, Item, [Goal|Later], Later) :- Closure =.. Parts, append(Parts, [Item], All), Goal =.. All.

labelled(Term) :- term_variables(Term, All), include(fd_var, All, Numbers), label(Numbers).

posted(X:int) :- X in -99..99.
posted(X = Y) :- X #= Y.
posted(X \= Y) :- X #\= Y.
