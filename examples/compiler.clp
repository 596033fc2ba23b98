% Proves that a compiler from expressions to a stack machine is correct, and finds the input on which a wrong one fails.
% `consort --explain examples/compiler.clp` shows the lemmas that the proof needs.
:- type expr ---> number(int) ; variable(int) ; plus(expr, expr) ; minus(expr, expr) ; times(expr, expr).
:- type step ---> push(int) ; load(int) ; add ; subtract ; multiply.

% What an expression means, given the value of each variable.
:- func value(expr, (int -> int)) = int.
value(number(N), _) := N.
value(variable(V), Memory) := call(Memory, V).
value(plus(A, B), Memory) := value(A, Memory) + value(B, Memory).
value(minus(A, B), Memory) := value(A, Memory) - value(B, Memory).
value(times(A, B), Memory) := value(A, Memory) * value(B, Memory).

% The machine. A step that lacks its operands empties the stack.
:- func after(step, (int -> int), list(int)) = list(int).
after(push(N), _, Stack) := [N|Stack].
after(load(V), Memory, Stack) := [call(Memory, V)|Stack].
after(add, _, [B, A|Stack]) := [A + B|Stack].
after(subtract, _, [B, A|Stack]) := [A - B|Stack].
after(multiply, _, [B, A|Stack]) := [A * B|Stack].
after(_, _, _) := [].

:- func run(list(step), (int -> int), list(int)) = list(int).
run([], _, Stack) := Stack.
run([Step|Steps], Memory, Stack) := run(Steps, Memory, after(Step, Memory, Stack)).

:- func then(list(step), list(step)) = list(step).
then([], Later) := Later.
then([Step|Steps], Later) := [Step|then(Steps, Later)].

:- func compile(expr) = list(step).
compile(number(N)) := [push(N)].
compile(variable(V)) := [load(V)].
compile(plus(A, B)) := then(compile(A), then(compile(B), [add])).
compile(minus(A, B)) := then(compile(A), then(compile(B), [subtract])).
compile(times(A, B)) := then(compile(A), then(compile(B), [multiply])).

% The bug: this one works out the right operand first, which matters only for a difference.
:- func hasty(expr) = list(step).
hasty(number(N)) := [push(N)].
hasty(variable(V)) := [load(V)].
hasty(plus(A, B)) := then(hasty(B), then(hasty(A), [add])).
hasty(minus(A, B)) := then(hasty(B), then(hasty(A), [subtract])).
hasty(times(A, B)) := then(hasty(B), then(hasty(A), [multiply])).

miscompiled(Expr) :-
    {Memory = lambda(_, 0), run(hasty(Expr), Memory, []) \= [value(Expr, Memory)]},
    once(model(Expr)).

?- forall E:expr, Memory:(int -> int) :: {run(compile(E), Memory, []) = [value(E, Memory)]}.
%= true
?- forall E:expr, Memory:(int -> int) :: {run(hasty(E), Memory, []) = [value(E, Memory)]}.
%= false
?- miscompiled(_Expr), once(sub_term(minus(_, _), _Expr)).
%= true
