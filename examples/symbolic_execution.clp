% A symbolic executor for a small imperative language over 8-bit unsigned integers.
% Each path through a program is one proof, and a model of its constraints is a test input that takes that path.

% run(Statements, State, Fuel, Outcome): Outcome is returned(Value) or overflow(Expression).
run([return(E)|_], State, _, Outcome) :- evaluate(E, State, Value, Outcome = returned(Value), Outcome).
run([set(Name, E)|Rest], State, Fuel, Outcome) :- evaluate(E, State, Value, run(Rest, [Name-Value|State], Fuel, Outcome), Outcome).
run([if(Test, Then, Else)|Rest], State, Fuel, Outcome) :-
    symbolic(Test, State, Condition),
    ( {Condition}, append(Then, Rest, Next) ; {\+ Condition}, append(Else, Rest, Next) ),
    run(Next, State, Fuel, Outcome).
run([while(Test, Body)|Rest], State, Fuel, Outcome) :-
    succ(Less, Fuel),
    append(Body, [while(Test, Body)], Again),
    run([if(Test, Again, [])|Rest], State, Less, Outcome).

% Goes on with a goal where the expression can't overflow, and ends the path where it can.
evaluate(E, State, Value, Goal, Outcome) :-
    overflows(E, State, Overflow),
    symbolic(E, State, Term),
    ( {\+ Overflow, Value:bv(8) = Term}, call(Goal) ; {Overflow}, Outcome = overflow(E) ).

symbolic(N, _, N:bv(8)) :- integer(N), !.
symbolic(Name, State, Value:bv(8)) :- atom(Name), !, memberchk(Name-Value, State).
symbolic(E, State, Term) :- E =.. [Operator, A, B], symbolic(A, State, X), symbolic(B, State, Y), Term =.. [Operator, X, Y].

overflows(E, _, false) :- atomic(E), !.
overflows(E, State, (Left ; Right ; Own)) :-
    E =.. [Operator, A, B],
    overflows(A, State, Left), overflows(B, State, Right),
    symbolic(A, State, X), symbolic(B, State, Y),
    once(overflow(Operator, X, Y, Own)).

overflow(+, X, Y, bvuaddo(X, Y)).
overflow(-, X, Y, bvusubo(X, Y)).
overflow(*, X, Y, bvumulo(X, Y)).
overflow(div, _, Y, Y = 0).

% One test for each path. The least inputs are the easiest to read.
test_case(Name, Inputs, Outcome) :-
    program(Name, Inputs, Body),
    run(Body, Inputs, 3, Outcome),
    pairs_values(Inputs, Values), maplist(aim, Values, Aims),
    optimize(lex, Aims).

aim(Value, min(Value)) :- {Value:bv(8)}.

program(middle, [low-_, high-_], [if(low =< high, [return((low + high) div 2)], [return(0)])]).
program(safe_middle, [low-_, high-_], [if(low =< high, [return(low + (high - low) div 2)], [return(0)])]).
program(triple, [n-_], [set(sum, 0), while(n > 0, [set(sum, sum + 3), set(n, n - 1)]), return(sum)]).

?- test_case(middle, Inputs, Outcome).
%= Inputs = [low-0,high-0], Outcome = returned(0)
%= Inputs = [low-1,high-255], Outcome = overflow((low+high) div 2)
%= Inputs = [low-1,high-0], Outcome = returned(0)
?- test_case(safe_middle, _, overflow(_)).
%= false
?- test_case(triple, Inputs, Outcome).
%= Inputs = [n-2], Outcome = returned(6)
%= Inputs = [n-1], Outcome = returned(3)
%= Inputs = [n-0], Outcome = returned(0)
