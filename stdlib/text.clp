% Joining and taking apart atoms and strings.

%! atom_concat(A, B, Joined)
%! string_concat(A, B, Joined)
% Joined is A followed by B. Given only Joined, gives each way to split it.
atom_concat(A, B, Joined) :- nonvar(A), nonvar(B), !, '$join_text'(atom, A, B, Joined).
atom_concat(A, B, Joined) :- split_text(sub_atom, A, B, Joined).
string_concat(A, B, Joined) :- nonvar(A), nonvar(B), !, '$join_text'(string, A, B, Joined).
string_concat(A, B, Joined) :- split_text(sub_string, A, B, Joined).

split_text(Part, A, B, Joined) :-
    (   nonvar(B) -> text_part(Part, Joined, Length, _, 0, B), text_part(Part, Joined, 0, Length, _, A)
    ;   text_part(Part, Joined, 0, Length, _, A), text_part(Part, Joined, Length, _, 0, B)
    ).

text_part(sub_atom, Text, Before, Length, After, Part) :- sub_atom(Text, Before, Length, After, Part).
text_part(sub_string, Text, Before, Length, After, Part) :- sub_string(Text, Before, Length, After, Part).

%! concat_atom(List, Atom)
%! concat_atom(List, Separator, Atom)
% The same as atomic_list_concat.
concat_atom(List, Atom) :- atomic_list_concat(List, Atom).
concat_atom(List, Separator, Atom) :- atomic_list_concat(List, Separator, Atom).

%! string_code(Position, Text, Code)
% Code stands at this position in Text, counting from 1.
string_code(Position, Text, Code) :-
    '$natural'(Position), Before is Position - 1, sub_atom(Text, Before, 1, _, Char), char_code(Char, Code).

%! normalize_space(Target, Text)
% Writes Text to a target of with_output_to/2, trimmed and with single spaces.
normalize_space(Target, Text) :-
    split_string(Text, " \t\n\r", " \t\n\r", Words),
    atomic_list_concat(Words, ' ', Joined),
    format(Target, "~w", [Joined]).

%! get_string_code(Position, Text, Code)
% Like string_code/3, but a position outside Text is an error.
get_string_code(Position, Text, Code) :-
    must_be(integer, Position), string_length(Text, Length),
    ( between(1, Length, Position) -> string_code(Position, Text, Code) ; domain_error(range(1, Length), Position) ).

%! atomic_concat(A, B, Atom)
%! atomics_to_string(List, String)
%! atomics_to_string(List, Separator, String)
% Joins constants.
atomic_concat(A, B, Atom) :- atomic_list_concat([A, B], Atom).
atomics_to_string(List, String) :- atomics_to_string(List, '', String).
atomics_to_string(List, Separator, String) :- atomic_list_concat(List, Separator, Atom), atom_string(Atom, String).

%! atom_prefix(Atom, Prefix)
% Atom starts with Prefix.
atom_prefix(Atom, Prefix) :- sub_atom(Atom, 0, _, _, Prefix), !.

%! sub_atom_icasechk(Text, Before, Part)
% Part first stands in Text after this many characters, in either case.
sub_atom_icasechk(Text, Before, Part) :- downcase_atom(Text, Whole), downcase_atom(Part, Lower), sub_atom(Whole, Before, _, _, Lower), !.

%! term_string(Term, String, Options)
% Like term_string/2. Writing takes the options of write_term/2, and reading takes `variable_names(Bindings)`.
term_string(Term, String, Options) :-
    (   nonvar(String) -> atom_to_term(String, Term, Bindings), ignore(option(variable_names(Bindings), Options))
    ;   merge_options(Options, [quoted(true)], All), format(string(String), "~W", [Term, All])
    ).
