% Streams: what is built on the primitives in `src/builtins/streams/`.

%! with_output_to(Target, :Goal)
% Proves Goal once, and sends what it writes to the current output to `atom(A)`, `string(S)`, `codes(Cs)`,
% `codes(Cs, Tail)`, `chars(Cs)`, `chars(Cs, Tail)` or a stream.
with_output_to(Target, Goal) :-
    '$redirect',
    (   catch(Goal, Ball, ( '$redirected'(_), throw(Ball) )) -> '$redirected'(Text), write(Target, Text)
    ;   '$redirected'(_), fail
    ).

%! stream_property(Stream, Property)
% Property is `input`, `output`, `alias(A)`, `file_name(F)`, `mode(M)`, `type(T)`, `encoding(E)`, `bom(B)`,
% `position(P)`, `end_of_stream(E)`, `eof_action(A)`, `reposition(B)`, `buffer(B)`, `file_no(N)` or `tty(true)`.
stream_property(Stream, Property) :-
    (   var(Stream), nonvar(Property), Property = alias(Alias), atom(Alias) -> once(listed_stream_property(Stream, Property))
    ;   nonvar(Stream), nonvar(Property), Property \= alias(_) -> once(listed_stream_property(Stream, Property))
    ;   listed_stream_property(Stream, Property)
    ).

listed_stream_property(Stream, Property) :-
    ( var(Stream) -> '$streams'(Streams), member(Stream, Streams), is_stream(Stream) ; true ),
    '$stream_properties'(Stream, Properties),
    member(Property, Properties).

%! stream_position_data(Field, Position, Value)
% Field is `char_count`, `line_count`, `line_position` or `byte_count`.
stream_position_data(char_count, Position, Value) :- arg(1, Position, Value).
stream_position_data(line_count, Position, Value) :- arg(2, Position, Value).
stream_position_data(line_position, Position, Value) :- arg(3, Position, Value).
stream_position_data(byte_count, Position, Value) :- arg(4, Position, Value).

%! current_stream(File, Mode, Stream)
% Stream is open on File, to `read` or `write`.
current_stream(File, Mode, Stream) :-
    stream_property(Stream, file_name(File)),
    ( stream_property(Stream, input) -> Mode = read ; Mode = write ).

%! copy_stream_data(From, To)
%! copy_stream_data(From, To, Length)
% Copies the rest of From, or this many characters.
copy_stream_data(From, To) :- read_string(From, 4096, Text), ( Text == "" -> true ; write(To, Text), copy_stream_data(From, To) ).
copy_stream_data(From, To, Length) :- must_be(nonneg, Length), read_string(From, Length, Text), write(To, Text).

%! read_clause(Stream, Term, Options)
% Like read_term/3, but reports a syntax error and reads on.
read_clause(Stream, Term, Options) :-
    Error = error(syntax_error(_), _),
    catch(read_term(Stream, Term, Options), Error, ( print_message(error, Error), read_clause(Stream, Term, Options) )).

%! portray_clause(Stream, Clause, Options)
% Like portray_clause/2.
portray_clause(Stream, Clause, _) :- portray_clause(Stream, Clause).

%! prompt1(Text)
% Shows Text if standard input is a terminal.
prompt1(Text) :- ( stream_property(user_input, tty(true)) -> write(user_output, Text) ; true ).

%! see(Source)
%! tell(Target)
%! append(Target)
% Makes a stream, a file or `user` current. A file is opened unless one of these has opened it already.
see(Source) :- switch_stream(input, read, Source).
tell(Target) :- switch_stream(output, write, Target).
append(Target) :- switch_stream(output, append, Target).

%! seen
%! told
% Closes the current input or output, and goes back to the one before.
seen :- leave_stream(input).
told :- leave_stream(output).

%! seeing(Stream)
%! telling(Stream)
% Stream is the current input or output, or `user` for the standard one.
seeing(Stream) :- current_input(Current), ( Current == user_input -> Stream = user ; Stream = Current ).
telling(Stream) :- current_output(Current), ( Current == user_output -> Stream = user ; Stream = Current ).

switch_stream(Direction, Mode, Name) :-
    opened_by_name(Opened),
    (   Name == user -> standard_stream(Direction, Stream)
    ;   is_stream(Name) -> Stream = Name
    ;   atomic(Name), member(opened(Direction, Name, Stream, _), Opened), is_stream(Stream) -> true
    ;   open(Name, Mode, Stream),
        stream_in_use(Direction, Before),
        nb_setval('$opened_by_name', [opened(Direction, Name, Stream, Before)|Opened])
    ),
    use_stream(Direction, Stream).

leave_stream(Direction) :-
    stream_in_use(Direction, Stream),
    opened_by_name(Opened),
    ( selectchk(opened(_, _, Stream, Before), Opened, Others) -> nb_setval('$opened_by_name', Others) ; true ),
    ( is_stream(Before) -> use_stream(Direction, Before) ; true ),
    close(Stream).

opened_by_name(Opened) :- ( '$global'('$opened_by_name', Known) -> Opened = Known ; Opened = [] ).

standard_stream(input, user_input).
standard_stream(output, user_output).

stream_in_use(input, Stream) :- current_input(Stream).
stream_in_use(output, Stream) :- current_output(Stream).

use_stream(input, Stream) :- set_input(Stream).
use_stream(output, Stream) :- set_output(Stream).

%! get0(Code)
%! get0(Stream, Code)
%! put(Code)
%! put(Stream, Code)
%! ttyflush
% Old names for get_code, put_code and flush_output.
get0(Code) :- get_code(Code).
get0(Stream, Code) :- get_code(Stream, Code).
put(Code) :- put_code(Code).
put(Stream, Code) :- put_code(Stream, Code).
ttyflush :- flush_output(user_output).

%! get(Code)
%! get(Stream, Code)
%! get_single_char(Code)
% Reads the next character that is not blank, or -1. The last reads it from standard input, with the rest of its line.
get(Code) :- get(current_input, Code).
get(Stream, Code) :- get_code(Stream, Next), ( Next >= 0, code_type(Next, space) -> get(Stream, Code) ; Code = Next ).
get_single_char(Code) :-
    read_string(user_input, "\n", " \t\r", End, Line),
    ( string_code(1, Line, First) -> Code = First ; Code = End ).

%! skip(Char)
%! skip(Stream, Char)
% Reads up to and including Char, which may be a code.
skip(Char) :- skip(current_input, Char).
skip(Stream, Char) :- ( integer(Char) -> Code = Char ; char_code(Char, Code) ), skip_to_code(Stream, Code).

skip_to_code(Stream, Code) :- get_code(Stream, Next), ( ( Next == Code ; Next == -1 ) -> true ; skip_to_code(Stream, Code) ).
