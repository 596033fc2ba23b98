% Text of several lines, templates and encodings.

%! string_lines(String, Lines)
% String is Lines, each followed by a line break. In a String that is given, the last break is optional.
string_lines(String, Lines) :-
    (   var(String) -> must_be(list, Lines), append(Lines, [""], Parts), atomics_to_string(Parts, "\n", String)
    ;   split_string(String, "\n", "", Parts), ( Lines \== Parts, append(Whole, [""], Parts) -> Lines = Whole ; Lines = Parts )
    ).

%! indent_lines(Prefix, Text, Indented)
%! indent_lines(:Test, Prefix, Text, Indented)
% Puts Prefix before each line that is not blank, or for which `call(Test, Line)` holds.
indent_lines(Prefix, Text, Indented) :- indent_lines('$library':is_filled_line(" \t"), Prefix, Text, Indented).
indent_lines(Test, Prefix, Text, Indented) :-
    split_string(Text, "\n", "", Parts), ( append(Lines, [""], Parts) -> End = [""] ; Lines = Parts, End = [] ),
    maplist('$library':indented_line(Test, Prefix), Lines, New), append(New, End, All), atomics_to_string(All, "\n", Indented).

indented_line(Test, Prefix, Line, New) :- ( call(Test, Line) -> string_concat(Prefix, Line, New) ; New = Line ).

is_filled_line(Blanks, Line) :- \+ split_string(Line, "", Blanks, [""]).

%! dedent_lines(Text, Dedented, Options)
% Removes the indentation that all lines share, but for blank ones. `chars(Text)` says what indents, and `tab(Width)`
% counts a tab as spaces up to the next stop.
dedent_lines(Text, Dedented, Options) :-
    option(chars(Given), Options, " \t"), text_to_string(Given, Blanks), string_codes(Blanks, Codes), option(tab(Width), Options, none),
    split_string(Text, "\n", "", Lines), maplist('$library':line_parts(Codes, Width), Lines, Parts),
    findall(Indent, member(Indent-[_|_], Parts), Indents),
    ( Indents = [First|Others] -> foldl('$library':common_prefix, Others, First, Shared) ; Shared = [] ),
    maplist('$library':dedented_line(Shared), Parts, New), atomics_to_string(New, "\n", Dedented).

line_parts(Blanks, Width, Line, Indent-Rest) :- string_codes(Line, Codes), line_indent(Codes, Blanks, Width, 0, Indent, Rest).

line_indent([Code|Codes], Blanks, Width, Column, Indent, Rest) :-
    memberchk(Code, Blanks), !, Next is Column + 1,
    (   Code =:= 0'\t, integer(Width) -> Indent = [0'\s|More], ( Next mod Width =:= 0 -> Left = Codes ; Left = [Code|Codes] )
    ;   Indent = [Code|More], Left = Codes
    ),
    line_indent(Left, Blanks, Width, Next, More, Rest).
line_indent(Rest, _, _, _, [], Rest).

common_prefix([Item|As], [Item|Bs], Prefix) :- !, Prefix = [Item|More], common_prefix(As, Bs, More).
common_prefix(_, _, []).

dedented_line(Shared, Indent-Rest, Line) :-
    ( Rest \== [], append(Shared, Left, Indent) -> append(Left, Rest, Codes), string_codes(Line, Codes) ; Line = "" ).

%! interpolate_string(:Template, String, Bindings, Options)
% Fills in each `{Name}` or `{Name,Default}` from a list of `Name = Value`. With `goals(true)`, `{@Goal}` stands for
% what Goal writes.
interpolate_string(Qualified, String, Bindings, Options) :-
    strip_module(Qualified, Module, Template), text_to_string(Template, Text), string_codes(Text, Codes),
    with_output_to(string(String), '$library':write_template(Codes, Module, Bindings, Options)).

write_template([], _, _, _).
write_template([Code|Codes], Module, Bindings, Options) :-
    (   Code =:= 0'{, append(Field, [0'}|Rest], Codes), template_field(Field, Module, Bindings, Options, Value) -> write(Value)
    ;   format("~c", [Code]), Rest = Codes
    ),
    write_template(Rest, Module, Bindings, Options).

template_field([0'@|Codes], Module, Bindings, Options, Value) :-
    !, option(goals(true), Options), catch(atom_to_term(Codes, Goal, Variables), error(syntax_error(_), _), fail),
    maplist('$library':template_binding(Bindings), Variables), format(string(Value), "~@", [Module:Goal]).
template_field(Field, _, Bindings, _, Value) :-
    ( append(Codes, [0',|Default], Field) -> true ; Codes = Field ),
    Codes = [First|_], code_type(First, prolog_var_start), forall(member(Code, Codes), code_type(Code, csym)), atom_codes(Name, Codes),
    ( nonvar(Default), \+ memberchk(Name = _, Bindings) -> string_codes(Value, Default) ; template_binding(Bindings, Name = Value) ).

template_binding(Bindings, Name = Value) :- ( memberchk(Name = Found, Bindings) -> Value = Found ; existence_error(template_var, Name) ).

%! string_bytes(Text, Bytes, Encoding)
% Bytes encode Text, in `utf8`, `ascii`, `iso_latin_1` or `octet`. Either may be given.
string_bytes(Text, Bytes, Encoding) :-
    must_be(oneof([utf8, ascii, iso_latin_1, octet]), Encoding),
    (   nonvar(Text) -> text_to_string(Text, String), string_codes(String, Codes), encoded_text(Encoding, Codes, Found), Bytes = Found
    ;   must_be(list(between(0, 255)), Bytes), encoded_text(Encoding, Codes, Bytes), string_codes(Text, Codes)
    ).

encoded_text(Encoding, Codes, Bytes) :-
    (   Encoding == utf8, utf8_codes(Codes, Bytes, []) -> true
    ;   Encoding \== utf8, Codes = Bytes, \+ ( member(Code, Codes), ( Encoding == ascii -> Code > 127 ; Code > 255 ) ) -> true
    ;   representation_error(encoding)
    ).

%! utf8_codes(Codes, Bytes, Rest)
% A grammar rule for the bytes of Codes in UTF-8.
utf8_codes([Code|Codes]) --> utf8_code(Code), !, utf8_codes(Codes).
utf8_codes([]) --> [].

utf8_code(Code) --> [Code], { Code < 0x80 }, !.
utf8_code(Code) -->
    { nonvar(Code), !, Later is 1 + min(1, Code >> 11) + min(1, Code >> 16), First is 0xff80 >> Later /\ 0xff \/ (Code >> (6 * Later)) },
    [First], utf8_tail(Later, Code).
utf8_code(Code) -->
    [First], { First >= 0xc0, First < 0xf8, Later is 6 - msb(First xor 0xff), High is First /\ (0x3f >> Later) },
    utf8_value(Later, High, Code).

utf8_tail(0, _) --> !.
utf8_tail(Count, Code) --> { Less is Count - 1, Byte is 0x80 \/ (Code >> (6 * Less) /\ 0x3f) }, [Byte], utf8_tail(Less, Code).

utf8_value(0, Code, Code) --> !.
utf8_value(Count, High, Code) --> [Byte], { Byte >> 6 =:= 2, Less is Count - 1, More is High << 6 \/ (Byte /\ 0x3f) }, utf8_value(Less, More, Code).
