% Reading lines and whole files.

%! read_line_to_string(Stream, Line)
%! read_line_to_codes(Stream, Line)
% Reads a line without its LF or CRLF, or `end_of_file`.
read_line_to_string(Stream, Line) :-
    read_string(Stream, "\n", "\r", End, Text),
    ( End == -1, Text == "" -> Line = end_of_file ; Line = Text ).
read_line_to_codes(Stream, Line) :-
    read_line_to_string(Stream, Text),
    ( Text == end_of_file -> Line = Text ; string_codes(Text, Codes), Line = Codes ).

%! read_line_to_codes(Stream, Line, Tail)
% Reads a line with its line break. At the end of the stream, Tail is `[]`.
read_line_to_codes(Stream, Line, Tail) :-
    read_string(Stream, "\n", "", End, Text),
    ( End == -1 -> Tail = [], write(codes(Line), Text) ; writeln(codes(Line, Tail), Text) ).

%! read_stream_to_codes(Stream, Codes)
%! read_stream_to_codes(Stream, Codes, Tail)
% Reads the rest of Stream.
read_stream_to_codes(Stream, Codes) :- read_string(Stream, _, Text), string_codes(Text, Read), Codes = Read.
read_stream_to_codes(Stream, Codes, Tail) :- read_stream_to_codes(Stream, Read), append(Read, Tail, Codes).

%! read_file_to_string(File, String, Options)
%! read_file_to_codes(File, Codes, Options)
%! read_file_to_terms(File, Terms, Options)
% Reads a whole file. Options are `tail(Tail)` for a list, and those of absolute_file_name/3, open/4 and read_term/3.
read_file_to_string(File, String, Options) :- reading_file(File, Options, Stream, read_string(Stream, _, String)).
read_file_to_codes(File, Codes, Options) :-
    (   option(tail(Tail), Options) -> reading_file(File, Options, Stream, read_stream_to_codes(Stream, Codes, Tail))
    ;   reading_file(File, Options, Stream, read_stream_to_codes(Stream, Codes))
    ).
read_file_to_terms(File, Terms, Options) :-
    option(tail(Tail), Options, []),
    reading_file(File, Options, Stream, read_remaining_terms(Stream, Options, Terms, Tail)).

reading_file(File, Options, Stream, Read) :-
    ( atomic(File), access_file(File, exist) -> Path = File ; absolute_file_name(File, Path, [access(read)|Options]) ),
    open(Path, read, Stream, Options),
    call_cleanup('$library':Read, '$library':close(Stream)).

read_remaining_terms(Stream, Options, Terms, Tail) :-
    read_term(Stream, Term, Options),
    ( Term == end_of_file -> Terms = Tail ; Terms = [Term|Rest], read_remaining_terms(Stream, Options, Rest, Tail) ).

%! phrase_from_file(:Body, File)
%! phrase_from_file(:Body, File, Options)
%! phrase_from_stream(:Body, Stream)
% The grammar body Body describes the codes of the file, or the rest of the stream. They are all read first.
phrase_from_file(Body, File) :- phrase_from_file(Body, File, []).
phrase_from_file(Body, File, Options) :- read_file_to_codes(File, Codes, Options), phrase(Body, Codes).
phrase_from_stream(Body, Stream) :- read_stream_to_codes(Stream, Codes), phrase(Body, Codes).

%! stream_to_lazy_list(Stream, Codes)
% The same as read_stream_to_codes/2.
stream_to_lazy_list(Stream, Codes) :- read_stream_to_codes(Stream, Codes).
