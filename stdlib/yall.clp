% Lambda expressions.

%! >>(Parameters, :Body)
%! >>(Parameters, :Body, A)
%! >>(Parameters, :Body, A, B)
%! >>(Parameters, :Body, A, B, C)
%! >>(Parameters, :Body, A, B, C, D)
%! >>(Parameters, :Body, A, B, C, D, E)
%! >>(Parameters, :Body, A, B, C, D, E, F)
%! >>(Parameters, :Body, A, B, C, D, E, F, G)
% `[X, ...]>>Body` calls a copy of Body with the arguments for its parameters. In `Free/[X, ...]>>Body` the variables
% of Free are not copied. Nor are variables that a solver constrains.
>>(Parameters, Body) :- lambda(Parameters, Body, []).
>>(Parameters, Body, A) :- lambda(Parameters, Body, [A]).
>>(Parameters, Body, A, B) :- lambda(Parameters, Body, [A, B]).
>>(Parameters, Body, A, B, C) :- lambda(Parameters, Body, [A, B, C]).
>>(Parameters, Body, A, B, C, D) :- lambda(Parameters, Body, [A, B, C, D]).
>>(Parameters, Body, A, B, C, D, E) :- lambda(Parameters, Body, [A, B, C, D, E]).
>>(Parameters, Body, A, B, C, D, E, F) :- lambda(Parameters, Body, [A, B, C, D, E, F]).
>>(Parameters, Body, A, B, C, D, E, F, G) :- lambda(Parameters, Body, [A, B, C, D, E, F, G]).

lambda(Head, Body, Arguments) :-
    ( nonvar(Head), Head = Free/Parameters -> true ; Free = [], Parameters = Head ),
    '$copy_unconstrained'(Free-Parameters-Body, Free-Own-Goal),
    bind_parameters(Own, Arguments, Extra),
    ( Extra == [] -> call(Goal) ; apply(Goal, Extra) ).

bind_parameters([Parameter|Parameters], [Argument|Arguments], Extra) :- !, Parameter = Argument, bind_parameters(Parameters, Arguments, Extra).
bind_parameters(Parameters, Extra, Extra) :- ( Parameters == [] -> true ; must_be(list_or_partial_list, Parameters) ).

%! /(Free, :Body)
%! /(Free, :Body, A)
%! /(Free, :Body, A, B)
%! /(Free, :Body, A, B, C)
%! /(Free, :Body, A, B, C, D)
%! /(Free, :Body, A, B, C, D, E)
%! /(Free, :Body, A, B, C, D, E, F)
%! /(Free, :Body, A, B, C, D, E, F, G)
% `Free/Body` is short for `Free/[]>>Body`.
/(Free, Body) :- lambda(Free/[], Body, []).
/(Free, Body, A) :- lambda(Free/[], Body, [A]).
/(Free, Body, A, B) :- lambda(Free/[], Body, [A, B]).
/(Free, Body, A, B, C) :- lambda(Free/[], Body, [A, B, C]).
/(Free, Body, A, B, C, D) :- lambda(Free/[], Body, [A, B, C, D]).
/(Free, Body, A, B, C, D, E) :- lambda(Free/[], Body, [A, B, C, D, E]).
/(Free, Body, A, B, C, D, E, F) :- lambda(Free/[], Body, [A, B, C, D, E, F]).
/(Free, Body, A, B, C, D, E, F, G) :- lambda(Free/[], Body, [A, B, C, D, E, F, G]).

%! \(:Body, A)
%! \(:Body, A, B)
%! \(:Body, A, B, C)
%! \(:Body, A, B, C, D)
%! ^(Parameter, :Body, A)
%! ^(Parameter, :Body, A, B)
%! ^(Parameter, :Body, A, B, C)
%! ^(Parameter, :Body, A, B, C, D)
% `\X^Y^Body` is like `[X, Y]>>Body`.
\(Body, A) :- lambda([], Body, [A]).
\(Body, A, B) :- lambda([], Body, [A, B]).
\(Body, A, B, C) :- lambda([], Body, [A, B, C]).
\(Body, A, B, C, D) :- lambda([], Body, [A, B, C, D]).
^(A, Body, A) :- call(Body).
^(A, Body, A, B) :- call(Body, B).
^(A, Body, A, B, C) :- call(Body, B, C).
^(A, Body, A, B, C, D) :- call(Body, B, C, D).

%! is_lambda(Term)
% Term is a lambda expression with `>>` or `/`.
is_lambda(Term) :- lambda_parts(Term, _, _).

lambda_parts(Term, Parameters, Body) :-
    nonvar(Term),
    (   Term = Head>>Body -> ( nonvar(Head), Head = Free/Parameters -> true ; Free = {}, Parameters = Head )
    ;   Term = Free/Body, Parameters = []
    ),
    nonvar(Free), ( Free = {} ; Free = {_} ), is_list(Parameters), ( var(Body) ; callable(Body) ), !.

%! lambda_calls(Call, Goal)
%! lambda_calls(Lambda, Arguments, Goal)
% Goal is what Lambda calls, given a list of Arguments or their number. Call is Lambda with its arguments added.
lambda_calls(Call, Goal) :- Call =.. [Name, Head, Body|Arguments], Lambda =.. [Name, Head, Body], lambda_calls(Lambda, Arguments, Goal).
lambda_calls(Lambda, Given, Goal) :-
    ( integer(Given) -> length(Arguments, Given) ; must_be(list, Given), Arguments = Given ),
    copy_term_nat(Lambda, Copy), ( Copy = _>>_ -> lambda_parts(Copy, Parameters, Body) ; lambda_parts(Lambda, Parameters, Body) ),
    ( append(Parameters, Extra, Arguments) -> true ; domain_error(lambda_parameters, Lambda) ),
    with_arguments(Body, Extra, Goal).

with_arguments(Body, Extra, Goal) :-
    (   nonvar(Body), Body = Module:Inner -> Goal = Module:Longer, with_arguments(Inner, Extra, Longer)
    ;   Body =.. Parts, append(Parts, Extra, All), Goal =.. All
    ).
