% Grammar rules over lists of codes. Each takes the list and its rest as its last two arguments.

%! eos(List, Rest)
%! remainder(Codes, List, Rest)
% The end of the input, and all that is left of it.
eos([], []).
remainder(Codes, Codes, []).

%! blank(List, Rest)
%! blanks(List, Rest)
%! white(List, Rest)
%! whites(List, Rest)
%! blanks_to_nl(List, Rest)
% One or any number of space characters. `white` leaves out line breaks. blanks_to_nl//0 goes to the end of the line.
blank --> code_of(space, _).
blanks --> blank, !, blanks.
blanks --> [].
white --> code_of(white, _).
whites --> white, !, whites.
whites --> [].
blanks_to_nl --> [10], !.
blanks_to_nl --> blank, !, blanks_to_nl.
blanks_to_nl --> eos.

code_of(Type, Code) --> [Code], { nonvar(Code), code_type(Code, Type) }.

codes_of(Type, [Code|Codes]) --> code_of(Type, Code), !, codes_of(Type, Codes).
codes_of(_, []) --> [].

%! nonblank(Code, List, Rest)
%! nonblanks(Codes, List, Rest)
%! digit(Code, List, Rest)
%! digits(Codes, List, Rest)
% One such code, or as many as there are.
nonblank(Code) --> code_of(graph, Code).
nonblanks(Codes) --> codes_of(graph, Codes).
digit(Code) --> [Code], { code_type(Code, digit) }.
digits(Codes) --> codes_of(digit, Codes).

%! string(Codes, List, Rest)
%! string_without(Ends, Codes, List, Rest)
% As few codes as will do, or all up to the first that is in the text Ends.
string([]) --> [].
string([Code|Codes]) --> [Code], string(Codes).
string_without(Ends, Codes) --> { text_to_string(Ends, Text), string_codes(Text, Stops) }, codes_before(Stops, Codes).

codes_before(Stops, [Code|Codes]) --> [Code], { \+ memberchk(Code, Stops) }, !, codes_before(Stops, Codes).
codes_before(_, []) --> [].

%! integer(Integer, List, Rest)
%! number(Number, List, Rest)
%! float(Float, List, Rest)
%! atom(Atom, List, Rest)
% Reads a number with an optional sign, or writes one that is given. atom//1 only writes.
integer(Integer) --> ( { nonvar(Integer) } -> atom(Integer) ; signed_digits(Codes), { number_codes(Integer, Codes) } ).
number(Number) -->
    (   { nonvar(Number) } -> atom(Number)
    ;   signed_digits(Whole),
        ( `.`, digit(First) -> digits(Others), { Fraction = [0'., First|Others] } ; { Fraction = [] } ),
        ( ( `e` ; `E` ), signed_digits(Power) -> { Exponent = [0'e|Power] } ; { Exponent = [] } ),
        { append([Whole, Fraction, Exponent], Codes), number_codes(Number, Codes) }
    ).
float(Float) --> ( { nonvar(Float) } -> atom(Float) ; number(Number), { Float is float(Number) } ).
atom(Atom, List, Rest) :- nonvar(Atom), format(codes(List, Rest), "~w", [Atom]).

signed_digits(Codes) --> ( `-` -> { Codes = [0'-|Digits] } ; ( `+` -> [] ; [] ), { Codes = Digits } ), digits(Digits), { Digits = [_|_] }.

%! eol(List, Rest)
% A line break, or the end of the input.
eol --> `\n`, !.
eol --> `\r\n`, !.
eol --> eos.

%! alpha_to_lower(Lower, List, Rest)
% A letter, digit or underscore, whose lower case is Lower.
alpha_to_lower(Lower) -->
    [Code],
    {   var(Code) -> Code = Lower
    ;   code_type(Code, csym), char_code(Char, Code), downcase_atom(Char, Small), atom_codes(Small, [Lower|_])
    }.

%! xdigit(Weight, List, Rest)
%! xdigits(Weights, List, Rest)
%! xinteger(Integer, List, Rest)
% Hexadecimal digits. xinteger//1 also writes a number that is given.
xdigit(Weight) --> [Code], { code_type(Code, xdigit(Weight)) }.
xdigits([Weight|Weights]) --> xdigit(Weight), !, xdigits(Weights).
xdigits([]) --> [].
xinteger(Integer, List, Rest) :- integer(Integer), !, format(codes(List, Rest), "~16r", [Integer]).
xinteger(Integer) --> xdigit(First), xdigits(Weights), { foldl('$library':with_xdigit, Weights, First, Integer) }.

with_xdigit(Weight, Before, After) :- After is Before * 16 + Weight.

%! prolog_var_name(Name, List, Rest)
% The name of a variable, as an atom.
prolog_var_name(Name) --> ( code_of(upper, First) -> [] ; `_`, { First = 0'_ } ), codes_of(csym, Codes), { atom_codes(Name, [First|Codes]) }.
