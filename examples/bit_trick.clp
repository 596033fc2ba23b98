% Finds bit tricks by counterexample-guided synthesis. The solver fills in a few lines of code so that they fit the
% inputs so far, and then looks for an input on which they are wrong. When there is none, the code is proved right.

% A line is line(Operator, Left, Right). Each part is a number that picks from a list.
operators(A, B, [A + B, A - B, bvand(A, B), bvor(A, B), bvxor(A, B), bvashr(A, B)]).

picked([Last], _, _, Last) :- !.
picked([First|Rest], Position, Choice, (Choice:bv(3) = Position -> First ; Later)) :-
    Next is Position + 1,
    picked(Rest, Next, Choice, Later).

% Each line adds a value that later lines may use.
execute(line(Operator, Left, Right), Values, More) :-
    picked(Values, 0, Left, A), picked(Values, 0, Right, B), operators(A, B, Results), picked(Results, 0, Operator, Result),
    {Value:bv(32) = Result},
    append(Values, [Value], More).

output(Lines, Input, Output) :- foldl(execute, Lines, [Input, 1, 31], Values), last(Values, Output).

fits(Wanted, Lines, Input) :- call(Wanted, Input:bv(32), Result), output(Lines, Input, Output), {Output:bv(32) = Result}.

differs(Wanted, Lines, Input) :-
    {Input:bv(32)}, call(Wanted, Input, Result), output(Lines, Input, Output), {Output:bv(32) \= Result}.

refine(Wanted, Length, Inputs, Lines) :-
    length(Guess, Length), maplist([line(_, _, _)]>>true, Guess),
    once((maplist(fits(Wanted, Guess), Inputs), model(Guess))),
    (   differs(Wanted, Guess, Input), model(Input)
    ->  refine(Wanted, Length, [Input|Inputs], Lines)
    ;   Lines = Guess
    ).

% The shortest code, as an expression in X.
trick(Wanted, X, Expression) :-
    between(1, 4, Length), refine(Wanted, Length, [0], Lines), !,
    foldl(written, Lines, [X, 1, 31], Expressions), last(Expressions, Expression).

written(line(Operator, Left, Right), Values, More) :-
    chosen(Left, Values, A), chosen(Right, Values, B), operators(A, B, Results), chosen(Operator, Results, Result),
    append(Values, [Result], More).

chosen(Choice, Items, Item) :- ( nth0(Choice, Items, Item) -> true ; last(Items, Item) ).

% What is wanted, said the slow way.
magnitude(X, (bvslt(X, 0) -> 0 - X ; X)).

without_lowest_bit(X, Result) :- numlist(0, 31, Bits), reverse(Bits, Downwards), foldl(cleared(X), Downwards, 0, Result).
cleared(X, Bit, Otherwise, (extract(Bit, Bit, X) = 1 -> X - Value ; Otherwise)) :- Value is 1 << Bit.

% Several tricks are as short, such as bvand(X, X - 1) and bvand(X - 1, X), so these only put each to use.
% To see one, ask trick(magnitude, x, Trick).
?- trick(without_lowest_bit, 44:bv(32), _Trick), {Y = _Trick}.
%= Y = 40
?- trick(magnitude, -5:bv(32), _Trick), {Y = _Trick}.
%= Y = 5
