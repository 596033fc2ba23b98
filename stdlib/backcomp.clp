% Names from older Prologs.

%! concat(A, B, Joined)
%! string_to_list(String, Codes)
%! substring(Text, Position, Length, Part)
% Old forms of atom_concat/3, string_codes/2 and sub_string/5. Position counts from 1.
concat(A, B, Joined) :- atom_concat(A, B, Joined).
string_to_list(String, Codes) :- string_codes(String, Codes).
substring(Text, Position, Length, Part) :- Before is Position - 1, sub_string(Text, Before, Length, _, Part).

%! checklist(:Test, List)
%! sublist(:Test, List, Kept)
%! proper_list(Term)
%! merge_set(A, B, Union)
%! free_variables(Term, Variables)
%! hash_term(Term, Hash)
% Old names for maplist/2, include/3, is_list/1, ord_union/3, term_variables/2 and term_hash/2.
checklist(Test, List) :- maplist(Test, List).
sublist(Test, List, Kept) :- include(Test, List, Kept).
proper_list(Term) :- is_list(Term).
merge_set(A, B, Union) :- ord_union(A, B, Union).
free_variables(Term, Variables) :- term_variables(Term, Variables).
hash_term(Term, Hash) :- term_hash(Term, Hash).

%! merge(A, B, Merged)
% Merges two sorted lists, and keeps duplicates.
merge(A, B, Merged) :- append(A, B, Both), msort(Both, Merged).

%! write_ln(Term)
%! display(Term)
%! displayq(Term)
%! flush
% Old names for writeln/1, for writing without operators, and for flush_output/0.
write_ln(Term) :- writeln(Term).
display(Term) :- write_term(Term, [ignore_ops(true)]).
displayq(Term) :- write_term(Term, [ignore_ops(true), quoted(true)]).
flush :- flush_output.

%! read_term_from_atom(Text, Term, Options)
% Like term_to_atom/2.
read_term_from_atom(Text, Term, _) :- term_to_atom(Term, Text).

%! sformat(String, Format)
%! sformat(String, Format, Arguments)
% Like format/2, into a string.
sformat(String, Format) :- sformat(String, Format, []).
sformat(String, Format, Arguments) :- format(string(String), Format, Arguments).

%! format_to_chars(Format, Arguments, Codes)
%! write_to_chars(Term, Codes)
%! atom_to_chars(Term, Codes)
%! number_to_chars(Number, Codes)
%! with_output_to_chars(:Goal, Codes)
%! read_from_chars(Codes, Term)
% Writing to a list of codes, and reading from one.
format_to_chars(Format, Arguments, Codes) :- format(codes(Codes), Format, Arguments).
write_to_chars(Term, Codes) :- format(codes(Codes), "~w", [Term]).
atom_to_chars(Term, Codes) :- write_to_chars(Term, Codes).
number_to_chars(Number, Codes) :- write_to_chars(Number, Codes).
with_output_to_chars(Goal, Codes) :- with_output_to(codes(Codes), Goal).
read_from_chars(Codes, Term) :- atom_to_term(Codes, Term, _).

%! writef(Format)
%! writef(Format, Arguments)
%! swritef(String, Format)
%! swritef(String, Format, Arguments)
% Writes Format, in which `%w %q %p %t %d %s %n` take an argument, `%r` repeats one, and `%8l`, `%8r` and `%8c` align
% one in that many columns. `\n` and `\l` break the line.
writef(Format) :- writef(Format, []).
writef(Format, Arguments) :- must_be(list, Arguments), text_to_string(Format, Text), string_codes(Text, Codes), writef_codes(Codes, Arguments).
swritef(String, Format) :- swritef(String, Format, []).
swritef(String, Format, Arguments) :- with_output_to(string(String), '$library':writef(Format, Arguments)).

writef_codes([], _).
writef_codes([Code|Codes], Arguments) :-
    (   Code =:= 0'%, writef_directive(Arguments, Later, Codes, Rest) -> true
    ;   Later = Arguments,
        ( Code =:= 0'\\, writef_escape(Meant, Codes, Rest) -> true ; Meant = Code, Rest = Codes ), format("~c", [Meant])
    ),
    writef_codes(Rest, Later).

writef_escape(Code) --> [Letter], { memberchk(Letter-Code, [0'n-10, 0'l-10, 0'r-13, 0't-9, 0'\\-0'\\, 0'%-0'%]) }.
writef_escape(Code) --> digit(First), digits(Others), { number_codes(Code, [First|Others]) }.

writef_directive([Term|Later], Later) -->
    [Letter], { memberchk(Letter-Format, [0'w-"~w", 0'q-"~q", 0'p-"~p", 0't-"~p", 0'd-"~k", 0's-"~s", 0'n-"~c"]), format(Format, [Term]) }.
writef_directive([Term, Times|Later], Later) --> `r`, { forall(between(1, Times, _), write(Term)) }.
writef_directive(Later, Later) --> `f`, { flush_output }.
writef_directive([Term|Later], Later) -->
    digit(First), digits(Others), [Letter],
    {   memberchk(Letter-Format, [0'l-"~w~t~*|", 0'r-"~t~w~*|", 0'c-"~t~w~t~*|", 0'L-"~w~t~*|", 0'R-"~t~w~*|", 0'C-"~t~w~t~*|"]),
        number_codes(Width, [First|Others]), format(string(Text), Format, [Term, Width]), write(Text)
    }.
