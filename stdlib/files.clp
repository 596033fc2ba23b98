% The names of files, and finding them.

%! file_base_name(Path, Name)
%! file_directory_name(Path, Directory)
% Name is the last part of Path, and Directory is what comes before it.
file_base_name(Path, Name) :- split_path(Path, _, Last), same_path_text(Last, Name).
file_directory_name(Path, Directory) :- split_path(Path, Above, _), same_path_text(Above, Directory).

split_path(Path, Directory, Name) :-
    atom_chars(Path, Chars),
    reverse(Chars, Backwards),
    without_slashes(Backwards, Trimmed),
    (   append(Last, [/|Rest], Trimmed)
    ->  without_slashes(Rest, Above), ( Above == [] -> Directory = (/) ; reversed_atom(Above, Directory) ), reversed_atom(Last, Name)
    ;   Trimmed == [], Chars \== [] -> Directory = (/), Name = (/)
    ;   Directory = '.', reversed_atom(Trimmed, Name)
    ).

without_slashes(Chars, Rest) :- ( Chars = [/|More] -> without_slashes(More, Rest) ; Rest = Chars ).
reversed_atom(Backwards, Atom) :- reverse(Backwards, Chars), atom_chars(Atom, Chars).
same_path_text(Atom, Text) :- ( var(Text) -> Text = Atom ; atom_string(Given, Text), Given == Atom ).

%! file_name_extension(Base, Extension, Name)
% Name is Base with Extension, which is added only if Base lacks it.
file_name_extension(Base, Extension, Name) :-
    (   var(Name)
    ->  dotted_extension(Extension, Dotted),
        ( sub_atom(Base, _, _, 0, Dotted) -> atom_string(Name, Base) ; atom_concat(Base, Dotted, Name) )
    ;   atom_chars(Name, Chars),
        reverse(Chars, Backwards),
        (   once(append(Last, ['.'|Rest], Backwards)), \+ memberchk(/, Last)
        ->  reversed_atom(Rest, Stem), reversed_atom(Last, Found)
        ;   atom_chars(Stem, Chars), Found = ''
        ),
        ( var(Extension) -> Extension = Found ; dotted_extension(Extension, Dotted), dotted_extension(Found, Dotted) ),
        same_path_text(Stem, Base)
    ).

dotted_extension(Extension, Dotted) :-
    ( atom_chars(Extension, [First|_]), First \== '.' -> Dot = '.' ; Dot = '' ),
    atom_concat(Dot, Extension, Dotted).

%! directory_file_path(Directory, File, Path)
% Path is File in Directory, or File itself if that is absolute.
directory_file_path(Directory, File, Path) :-
    (   nonvar(Directory), nonvar(File)
    ->  (   ( is_absolute_file_name(File) ; atom_string(Directory, ".") ) -> Prefix = ''
        ;   directory_prefix(Directory, Prefix)
        ),
        atom_concat(Prefix, File, Path)
    ;   nonvar(Directory) -> directory_prefix(Directory, Prefix), once(atom_concat(Prefix, File, Path))
    ;   nonvar(File) -> atom_concat(/, File, Suffix), once(atom_concat(Directory, Suffix, Path))
    ;   split_path(Path, Directory, File)
    ).

directory_prefix(Directory, Prefix) :- ( sub_atom(Directory, _, 1, 0, /) -> Prefix = Directory ; atom_concat(Directory, /, Prefix) ).

%! is_absolute_file_name(Path)
% Path starts at the root.
is_absolute_file_name(Path) :- atomic(Path), sub_atom(Path, 0, 1, _, /).

%! prolog_to_os_filename(Path, Native)
% The two are the same.
prolog_to_os_filename(Path, Path).

%! absolute_file_name(File, Path)
%! absolute_file_name(File, Path, Options)
% Path leads to File from the root. File may be `a/b`, or `Alias(Name)` for the program's file_search_path/2. Options
% are `extensions(List)`, `file_type(Type)`, `access(Mode)`, `relative_to(Place)`, `solutions(all)` and
% `file_errors(fail)`. While a file loads, a relative name is first tried beside it.
absolute_file_name(File, Path) :- ( atomic(File) -> '$absolute_path'(File, Path) ; absolute_file_name(File, Path, []) ).
absolute_file_name(File, Path, Options) :-
    (   is_list(Path), \+ is_list(Options) -> absolute_file_name(File, Options, Path)
    ;   findall(Found, acceptable_path(File, Options, Found), All), list_to_set(All, [First|Others])
    ->  ( option(solutions(all), Options) -> member(Path, [First|Others]) ; Path = First )
    ;   \+ option(file_errors(fail), Options), existence_error(source_sink, File)
    ).

acceptable_path(File, Options, Path) :-
    searched_name(File, Name),
    start_of_search(Options, Directory),
    directory_file_path(Directory, Name, Base),
    option(file_type(Type), Options, txt),
    (   option(extensions(Extensions), Options) -> true
    ;   memberchk(Type, [prolog, source]) -> Extensions = [clp, pl, prolog]
    ;   Extensions = []
    ),
    ( member(Extension, Extensions) ; Extension = '' ),
    file_name_extension(Base, Extension, Whole),
    '$absolute_path'(Whole, Path),
    option(access(Mode), Options, none),
    ( Type == directory -> exists_directory(Path) ; Mode == none -> true ; \+ exists_directory(Path) ),
    ( is_list(Mode) -> forall(member(Each, Mode), access_file(Path, Each)) ; access_file(Path, Mode) ).

searched_name(File, Name) :-
    (   var(File) -> instantiation_error(File)
    ;   atomic(File) -> Name = File
    ;   File = Above/Last -> searched_name(Above, Directory), atomic_list_concat([Directory, Last], /, Name)
    ;   File =.. [Alias, Inner]
    ->  current_predicate(file_search_path/2),
        '$in_program'(file_search_path(Alias, Place)),
        searched_name(Place, Directory), searched_name(Inner, Last), directory_file_path(Directory, Last, Name)
    ;   type_error(file_name, File)
    ).

start_of_search(Options, Directory) :-
    (   option(relative_to(Place), Options)
    ->  ( exists_file(Place) -> file_directory_name(Place, Directory) ; Directory = Place )
    ;   ( prolog_load_context(directory, Directory) ; Directory = '.' )
    ).

%! exists_source(File)
% File is a program that could be loaded.
exists_source(library(Name)) :- !, '$has_library'(Name).
exists_source(File) :- absolute_file_name(File, _, [file_type(prolog), access(read), file_errors(fail)]).

%! tmp_file_stream(Encoding, File, Stream)
%! tmp_file_stream(File, Stream, Options)
% Stream writes a new temporary file. Encoding may be `text` or `binary`. Options are `encoding(E)` and `extension(E)`.
tmp_file_stream(First, Second, Third) :-
    (   nonvar(First) -> open_temporary_file(Second, Third, [encoding(First)]) ; open_temporary_file(First, Second, Third) ).

open_temporary_file(File, Stream, Options) :-
    option(encoding(Encoding), Options, text),
    option(extension(Extension), Options, ''),
    tmp_file(stream, Base),
    file_name_extension(Base, Extension, File),
    '$temporary_file'(File),
    ( Encoding == binary -> Setting = type(binary) ; Setting = encoding(Encoding) ),
    open(File, write, Stream, [Setting]).

%! ensure_directory(Directory)
% Makes Directory unless it exists.
ensure_directory(Directory) :- ( exists_directory(Directory) -> true ; make_directory(Directory) ).

%! expand_file_name(Pattern, Paths)
% Paths are the files that match Pattern, in order, or Pattern itself if it has no wildcard. `~` is the home directory.
expand_file_name(Pattern, Paths) :-
    atomic_list_concat([Given|Parts], /, Pattern),
    ( Given == '~', getenv('HOME', Home) -> First = Home ; First = Given ),
    (   has_wildcard(Pattern)
    ->  findall(Path, matching_path([First|Parts], '', Path), Found), sort(Found, Paths)
    ;   atomic_list_concat([First|Parts], /, Path), Paths = [Path]
    ).

has_wildcard(Pattern) :- member(Wildcard, [*, ?, '[', '{']), sub_atom(Pattern, _, _, _, Wildcard), !.

matching_path([Part|Parts], Prefix, Path) :-
    (   has_wildcard(Part)
    ->  atom_concat(Prefix, '.', Directory), exists_directory(Directory), access_file(Directory, read),
        directory_files(Directory, Names), member(Name, Names),
        ( sub_atom(Name, 0, 1, _, '.') -> sub_atom(Part, 0, 1, _, '.'), Name \== '.', Name \== '..' ; true ),
        wildcard_match(Part, Name)
    ;   Name = Part
    ),
    atom_concat(Prefix, Name, Longer),
    ( Parts == [] -> access_file(Longer, exist), Path = Longer ; atom_concat(Longer, /, Inner), matching_path(Parts, Inner, Path) ).

%! wildcard_match(Pattern, Text)
% Text matches Pattern, which may hold `*`, `?`, `[a-z]`, `{one,two}` and backslashes.
wildcard_match(Pattern, Text) :- atom_chars(Pattern, Wild), atom_chars(Text, Chars), once(wildcards_match(Wild, Chars)).

wildcards_match([], []).
wildcards_match([Next|Wild], Chars) :-
    (   Next == (*) -> append(_, Rest, Chars), wildcards_match(Wild, Rest)
    ;   Next == (?) -> Chars = [_|Rest], wildcards_match(Wild, Rest)
    ;   Next == (\), Wild = [Char|After] -> Chars = [Char|Rest], wildcards_match(After, Rest)
    ;   Next == '[', append(Set, [']'|After], Wild) -> Chars = [Char|Rest], in_wildcard_set(Set, Char), wildcards_match(After, Rest)
    ;   Next == '{', append(Inside, ['}'|After], Wild)
    ->  atom_chars(Choices, Inside), atomic_list_concat(Each, ',', Choices), member(Choice, Each),
        atom_chars(Choice, Start), append(Start, After, Chosen), wildcards_match(Chosen, Chars)
    ;   Chars = [Next|Rest], wildcards_match(Wild, Rest)
    ).

in_wildcard_set([Low, -, High|Rest], Char) :- !, ( Low @=< Char, Char @=< High -> true ; in_wildcard_set(Rest, Char) ).
in_wildcard_set([First|Rest], Char) :- ( First == Char -> true ; in_wildcard_set(Rest, Char) ).
