% The types of characters.

%! char_type(Char, Type)
%! code_type(Code, Type)
% Type is `alpha`, `alnum`, `csym`, `csymf`, `digit`, `decimal`, `space`, `white`, `punct`, `graph`, `print`, `cntrl`,
% `ascii`, `upper`, `lower`, `period`, `quote`, `newline`, `end_of_line`, `end_of_file`, `prolog_var_start`,
% `prolog_atom_start`, `prolog_identifier_continue`, `prolog_symbol`, `digit(Weight)`, `xdigit(Weight)`,
% `decimal(Weight)`, `upper(Lower)`, `lower(Upper)`, `to_lower(Upper)`, `to_upper(Lower)` or `paren(Close)`.
% In `to_lower(Upper)`, the character is the lower case of Upper. Either argument may be unbound.
char_type(Char, Type) :- ( nonvar(Char), atom(Type) -> '$character_class'(Char, Type) ; character_type(Char, Type, char) ).
code_type(Code, Type) :- ( nonvar(Code), atom(Type) -> '$character_class'(Code, Type) ; character_type(Code, Type, code) ).

character_type(Character, Type, Form) :-
    (   var(Type) -> must_be(nonvar, Character), each_character_type(Type), character_type(Character, Type, Form)
    ;   other_character(Type, Other, Forward, OtherCode, Backward, Code)
    ->  (   var(Other) -> some_character(Character, Forward, Form), character_in_form(Form, OtherCode, Other)
        ;   var(Character), Backward \== none -> '$character_class'(Other, Backward), character_in_form(Form, Code, Character)
        ;   character_code(Other, OtherCode), some_character(Character, Forward, Form) *-> true
        ;   % A character is the lower or upper case of itself if it has that case already.
            nonvar(Character), Backward \== none, character_code(Character, Code), '$character_class'(Other, Backward)
        )
    ;   var(Character), has_weight(Type, Weight, Radix), integer(Weight)
    ->  Weight >= 0, Weight < Radix, Code is Weight + 0'0 + (Weight // 10) * (0'a - 0'0 - 10), character_in_form(Form, Code, Character)
    ;   some_character(Character, Type, Form)
    ).

% A type that names another character, the same with a code, and the type of that other character.
other_character(upper(Other), Other, upper(OtherCode), OtherCode, lower(Code), Code).
other_character(lower(Other), Other, lower(OtherCode), OtherCode, upper(Code), Code).
other_character(to_lower(Other), Other, to_lower(OtherCode), OtherCode, to_upper(Code), Code).
other_character(to_upper(Other), Other, to_upper(OtherCode), OtherCode, to_lower(Code), Code).
other_character(paren(Other), Other, paren(OtherCode), OtherCode, none, _).

has_weight(digit(Weight), Weight, 10).
has_weight(xdigit(Weight), Weight, 16).

some_character(Character, Type, Form) :-
    (   nonvar(Character) -> '$character_class'(Character, Type)
    ;   Type == end_of_file -> ( Form == code -> Character = -1 ; Character = end_of_file )
    ;   ( is_ascii_type(Type) -> Last = 127 ; Last = 0x10ffff ),
        between(0, Last, Code), '$character_class'(Code, Type), character_in_form(Form, Code, Character)
    ).

is_ascii_type(Type) :- functor(Type, Name, _), memberchk(Name, [ascii, digit, xdigit, white, period, quote, paren, newline, end_of_line]).

character_code(Character, Code) :- ( integer(Character) -> Code = Character ; char_code(Character, Code) ).

character_in_form(code, Code, Code).
character_in_form(char, Code, Char) :- char_code(Char, Code).

each_character_type(Type) :-
    member(Type, [
        alnum, alpha, csym, csymf, prolog_var_start, prolog_atom_start, prolog_identifier_continue, prolog_symbol, decimal,
        decimal(_), ascii, white, cntrl, digit, print, space, graph, upper, lower, punct, end_of_file, end_of_line, newline,
        period, quote, upper(_), lower(_), to_lower(_), to_upper(_), paren(_), digit(_), xdigit(_)
    ]).
