% Assertions and messages.

%! assertion(:Goal)
% Throws an error unless Goal has a proof. Binds nothing.
assertion(Goal) :- ( \+ \+ Goal -> true ; throw(error(assertion_failed(Goal), _)) ).

%! debug(Topic)
%! nodebug(Topic)
%! debugging(Topic)
%! debugging(Topic, IsOn)
%! debug(Topic, Format, Arguments)
% Turns a topic on or off, tests it, and writes a line to the error stream if it is on.
debug(Topic) :- assertz('$debugging'(Topic)).
nodebug(Topic) :- retractall('$debugging'(Topic)).
debugging(Topic) :- ( ground(Topic) -> \+ \+ '$in_program'('$debugging'(Topic)) ; '$in_program'('$debugging'(Topic)) ).
debugging(Topic, IsOn) :- ( debugging(Topic) *-> IsOn = true ; IsOn = false ).
debug(Topic, Format, Arguments) :-
    (   \+ debugging(Topic) -> true
    ;   print_message_lines(user_error, '% ', [Format-Arguments])
    ).

'$debugging'(_) :- fail.

%! print_message(Kind, Message)
% Writes Message to the error stream, unless Kind is `silent` or `informational`, or the program's
% `message_hook(Message, Kind, Lines)` succeeds.
print_message(Kind, Message) :-
    message_lines(Message, Lines),
    (   current_predicate(message_hook/3), '$in_program'(message_hook(Message, Kind, Lines)) -> true
    ;   memberchk(Kind, [silent, informational]) -> true
    ;   format(atom(Prefix), "~w: ", [Kind]), print_message_lines(user_error, Prefix, Lines)
    ).

message_lines(Message, Lines) :-
    (   var(Message) -> Lines = ['~q'-[Message]]
    ;   Message = format(Format, Arguments) -> Lines = [Format-Arguments]
    ;   Message = error(_, _) -> '$describe'(Message, Text), Lines = ['~w'-[Text]]
    ;   current_predicate(prolog:message/3), phrase(prolog:message(Message), Own) -> Lines = Own
    ;   Lines = ['~q'-[Message]]
    ).

%! message_to_string(Message, String)
% String has the words that print_message/2 would write. A program adds its own with `prolog:message//1`.
message_to_string(Message, String) :- message_lines(Message, Lines), with_output_to(string(String), '$library':write_message(Lines, '')).

%! print_message_lines(Stream, Prefix, Lines)
% Writes each line after Prefix. Lines is a list of `Format-Arguments`, `Format`, `ansi(Style, Format, Arguments)`
% and `nl`.
print_message_lines(Stream, Given, Lines) :-
    must_be(list, Lines),
    ( Given = kind(Kind) -> format(atom(Prefix), "~w: ", [Kind]) ; Prefix = Given ),
    with_output_to(string(Text), '$library':write_message(Lines, Prefix)),
    format(Stream, "~w~w~n", [Prefix, Text]).

write_message([], _).
write_message([Part|Parts], Prefix) :-
    (   Part == nl -> nl, write(Prefix)
    ;   Part == flush -> true
    ;   ( Part = Format-Arguments ; Part = ansi(_, Format, Arguments) ) -> format(Format, Arguments)
    ;   format(Part, [])
    ),
    write_message(Parts, Prefix).

%! ansi_format(Style, Format, Arguments)
% Like format/2. Style is ignored.
ansi_format(_, Format, Arguments) :- format(Format, Arguments).
