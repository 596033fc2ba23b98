% Streams, and sending text to them.

%! with_output_to(Target, :Goal)
% Proves Goal once, and sends what it writes to `atom(A)`, `string(S)`, `codes(Cs)`, `chars(Cs)`, `user_output` or
% `user_error`.
with_output_to(Target, Goal) :-
    '$redirect',
    (   catch(Goal, Ball, ( '$redirected'(_), throw(Ball) )) -> '$redirected'(Text), deliver(Target, Text)
    ;   '$redirected'(_), fail
    ).

deliver(Target, _) :- var(Target), !, instantiation_error(Target).
deliver(atom(Atom), Text) :- !, atom_string(Made, Text), Atom = Made.
deliver(string(String), Text) :- !, String = Text.
deliver(codes(Codes), Text) :- !, string_codes(Text, Codes).
deliver(codes(Codes, Tail), Text) :- !, string_codes(Text, Own), append(Own, Tail, Codes).
deliver(chars(Chars), Text) :- !, string_chars(Text, Chars).
deliver(user_output, Text) :- !, write(Text).
deliver(user_error, Text) :- !, '$write_error'(Text).
deliver(Target, _) :- existence_error(stream, Target).

%! format(Format)
%! format(Target, Format, Arguments)
% Like format/2, with no arguments or with a target of with_output_to/2.
format(Format) :- format(Format, []).
format(Target, Format, Arguments) :- to(Target, format(Format, Arguments)).

%! write(Target, Term)
%! writeln(Target, Term)
%! writeq(Target, Term)
%! write_term(Target, Term, Options)
%! put_char(Target, Char)
%! tab(Target, Count)
%! nl(Target)
%! flush_output(Target)
% Like the predicate with one argument less, for `user_output` or `user_error`.
write(Target, Term) :- to(Target, write(Term)).
writeln(Target, Term) :- to(Target, writeln(Term)).
writeq(Target, Term) :- to(Target, writeq(Term)).
write_term(Target, Term, Options) :- to(Target, write_term(Term, Options)).
put_char(Target, Char) :- to(Target, put_char(Char)).
tab(Target, Count) :- to(Target, tab(Count)).
nl(Target) :- to(Target, nl).
flush_output(_) :- flush_output.

to(Target, Goal) :- ( Target == user_output -> call('$library':Goal) ; with_output_to(Target, '$library':Goal) ).

%! current_output(Target)
% Target is `user_output`.
current_output(user_output).

%! put(Code)
%! ttyflush
% Old names for writing a character by its code, and for flush_output/0.
put(Code) :- ( integer(Code) -> char_code(Char, Code) ; Char = Code ), put_char(Char).
ttyflush :- flush_output.
