% Reads and evaluates arithmetic with a grammar over character codes.
rounds(300).
run(Value) :- atom_codes('12 * (3 + 45) - (6 + 7 * (8 - 90)) * 2 + ', Part), copies(100, Part, Text), sum(Value, Text, []).

copies(0, _, [0'1]) :- !.
copies(N, Part, Text) :- prefix_of(Part, Rest, Text), M is N - 1, copies(M, Part, Rest).

prefix_of([], Rest, Rest).
prefix_of([C|Cs], Rest, [C|Text]) :- prefix_of(Cs, Rest, Text).

sum(Value) --> product(First), more_terms(First, Value).

more_terms(Left, Value) --> [0'+], !, product(Right), { Sum is Left + Right }, more_terms(Sum, Value).
more_terms(Left, Value) --> [0'-], !, product(Right), { Rest is Left - Right }, more_terms(Rest, Value).
more_terms(Value, Value) --> [].

product(Value) --> factor(Left), ( [0'*] -> product(Right), { Value is Left * Right } ; { Value = Left } ).

factor(Value) --> blanks, primary(Value), blanks.

primary(Value) --> [0'(], sum(Value), [0')].
primary(Value) --> digit(First), digits(First, Value).

digits(Known, Value) --> digit(Digit), !, { Next is 10 * Known + Digit }, digits(Next, Value).
digits(Value, Value) --> [].

digit(Digit) --> [Code], { Code >= 0'0, Code =< 0'9, Digit is Code - 0'0 }.

blanks --> [32], !, blanks.
blanks --> [].
