% Lambda expressions.

%! >>(Parameters, :Body)
%! >>(Parameters, :Body, A)
%! >>(Parameters, :Body, A, B)
%! >>(Parameters, :Body, A, B, C)
%! >>(Parameters, :Body, A, B, C, D)
%! >>(Parameters, :Body, A, B, C, D, E)
% `[X, ...]>>Body` calls a copy of Body with the arguments for its parameters. In `Free/[X, ...]>>Body` the variables
% of Free are not copied. Nor are variables that a solver constrains.
>>(Parameters, Body) :- lambda(Parameters, Body, []).
>>(Parameters, Body, A) :- lambda(Parameters, Body, [A]).
>>(Parameters, Body, A, B) :- lambda(Parameters, Body, [A, B]).
>>(Parameters, Body, A, B, C) :- lambda(Parameters, Body, [A, B, C]).
>>(Parameters, Body, A, B, C, D) :- lambda(Parameters, Body, [A, B, C, D]).
>>(Parameters, Body, A, B, C, D, E) :- lambda(Parameters, Body, [A, B, C, D, E]).

lambda(Head, Body, Arguments) :-
    ( nonvar(Head), Head = Free/Parameters -> true ; Free = [], Parameters = Head ),
    '$copy_unconstrained'(Free-Parameters-Body, Free-Own-Goal),
    bind_parameters(Own, Arguments, Extra),
    ( Extra == [] -> call(Goal) ; apply(Goal, Extra) ).

bind_parameters([Parameter|Parameters], [Argument|Arguments], Extra) :- !, Parameter = Argument, bind_parameters(Parameters, Arguments, Extra).
bind_parameters(_, Extra, Extra).
