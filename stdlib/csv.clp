% Tables in CSV files.

%! csv_read_file(File, Rows)
%! csv_read_file(File, Rows, Options)
%! csv_read_stream(Stream, Rows, Options)
% Rows holds `row(Field, ...)` for each record. Options are `separator(Code)`, which is a tab for a `.tsv` file,
% `functor(Name)`, `arity(N)`, `match_arity(B)`, `convert(B)`, `strip(B)`, `case(C)`, `ignore_quotes(B)`,
% `skip_header(Lead)` and those of open/4.
csv_read_file(File, Rows) :- csv_read_file(File, Rows, []).
csv_read_file(File, Rows, Given) :-
    open_csv_file(File, Given, Options, Stream),
    csv_read_and_close(Stream, Rows, Options).
csv_read_stream(Stream, Rows, Options) :- '$csv_rows'(Stream, 0xffffffff, Rows, Options).

csv_file_options(File, Given, Options) :-
    (   atomic(File), file_name_extension(_, Extension, File), downcase_atom(Extension, tsv)
    ->  append(Given, [separator(0'\t)], Options)
    ;   Options = Given
    ).

open_csv_file(File, Given, Options, Stream) :-
    csv_file_options(File, Given, Options),
    ( compound(File) -> absolute_file_name(File, Path, [access(read)]) ; Path = File ),
    open(Path, read, Stream, Options).

csv_read_and_close(Stream, Rows, Options) :-
    call_cleanup('$library':csv_read_stream(Stream, Rows, Options), '$library':close(Stream)).

%! csv_read_file_row(File, Row, Options)
% Row is each record in turn, of any arity. The option `line(N)` gives its number.
csv_read_file_row(File, Row, Given) :-
    option(line(Number), Given, _),
    open_csv_file(File, Given, Options, Stream),
    call_cleanup('$library':csv_numbered_row(Stream, [match_arity(false)|Options], Number, Row), '$library':close(Stream)).

% Rows are read 256 at a time, since each reading must first set up its parser.
csv_numbered_row(Stream, Options, Number, Row) :-
    between(0, inf, Batch),
    '$csv_rows'(Stream, 256, Rows, Options),
    ( Rows == [] -> !, fail ; nth1(Position, Rows, Row), Number is 256 * Batch + Position ).

%! csv_options(Compiled, Options)
%! csv_read_row(Stream, Row, Compiled)
% Reads the next record, or `end_of_file`.
csv_options(Options, Options) :- must_be(list, Options).
csv_read_row(Stream, Row, Options) :-
    '$csv_rows'(Stream, 1, Rows, Options),
    ( Rows = [Next] -> Row = Next ; Row = end_of_file ).

%! csv_write_file(File, Rows)
%! csv_write_file(File, Rows, Options)
% Like csv_write_stream/3, for a file.
csv_write_file(File, Rows) :- csv_write_file(File, Rows, []).
csv_write_file(File, Rows, Given) :-
    csv_file_options(File, Given, Options),
    % A bad row is found before the file is emptied.
    csv_write_stream(string(Text), Rows, Options),
    open(File, write, Stream, Options),
    catch(write(Stream, Text), Error, ( close(Stream, [force(true)]), throw(Error) )),
    close(Stream).

%! csv(Rows, Codes, Rest)
%! csv(Rows, Options, Codes, Rest)
% The nonterminals csv//1 and csv//2, which write Rows if it is ground, and otherwise read all the codes.
csv(Rows, Codes, Rest) :- csv(Rows, [], Codes, Rest).
csv(Rows, Options, Codes, Rest) :-
    (   ground(Rows), var(Codes) -> csv_write_stream(codes(Codes, Rest), Rows, Options)
    ;   open_string(Codes, Stream), csv_read_and_close(Stream, Rows, Options), Rest = []
    ).
