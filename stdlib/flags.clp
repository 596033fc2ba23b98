% Flags, and what a script knows of its command line.

%! current_prolog_flag(Flag, Value)
% Flag is `argv`, `double_quotes`, one that describes the engine, such as `bounded`, or one that the program has set.
current_prolog_flag(Flag, Value) :-
    (   var(Flag) -> ( fixed_flag(Flag, Value) ; changeable_flag(Flag, Value), \+ fixed_flag(Flag, _) )
    ;   fixed_flag(Flag, Fixed) -> Value = Fixed
    ;   once(changeable_flag(Flag, Set)), Value = Set
    ).

changeable_flag(Flag, Value) :-
    '$flags'(Flag, Pairs),
    ( member(Flag-Value, Pairs) ; default_flag(Flag, Value), \+ memberchk(Flag-_, Pairs) ).

fixed_flag(occurs_check, true).
fixed_flag(bounded, false).
fixed_flag(max_integer, 9223372036854775807).
fixed_flag(min_integer, -9223372036854775808).
fixed_flag(max_tagged_integer, 576460752303423487).
fixed_flag(min_tagged_integer, -576460752303423488).
fixed_flag(max_arity, unbounded).
fixed_flag(max_char_code, 0x10ffff).
fixed_flag(integer_rounding_function, toward_zero).
fixed_flag(char_conversion, false).
fixed_flag(character_escapes, true).
fixed_flag(back_quotes, codes).
fixed_flag(unknown, error).
fixed_flag(iso, false).
fixed_flag(threads, false).
fixed_flag(encoding, utf8).
fixed_flag(dialect, swi).
fixed_flag(version, 90004).
fixed_flag(version_data, swi(9, 0, 4, [])).

default_flag(debug, false).
default_flag(optimise, false).
default_flag(autoload, true).
default_flag(verbose, silent).
default_flag(generate_debug_info, true).
default_flag(last_call_optimisation, true).

%! main
% Calls the program's main/1 on the `argv` flag.
main :- current_prolog_flag(argv, Arguments), '$in_program'(main(Arguments)).

%! argv_options(Arguments, Positional, Options)
% Options holds `name(Value)` for each `--name=value`, `name(true)` for `--name` or each letter of `-abc`, and
% `name(false)` for `--no-name`. Positional holds the other arguments, and all after `--`.
argv_options([], [], []).
argv_options([Argument|Arguments], Positional, Options) :-
    (   Argument == '--' -> Positional = Arguments, Options = []
    ;   atom_concat('--', Long, Argument)
    ->  long_argv_option(Long, Option), Options = [Option|Others], argv_options(Arguments, Positional, Others)
    ;   atom_chars(Argument, [-|Letters]), Letters = [First|_], char_type(First, csymf)
    ->  findall(Option, ( member(Letter, Letters), Option =.. [Letter, true] ), Options, Others),
        argv_options(Arguments, Positional, Others)
    ;   Positional = [Argument|Others], argv_options(Arguments, Others, Options)
    ).

long_argv_option(Long, Option) :-
    (   sub_atom(Long, Before, 1, After, =)
    ->  sub_atom(Long, 0, Before, _, Name), sub_atom(Long, _, After, 0, Text),
        ( atom_number(Text, Value) -> true ; Value = Text )
    ;   atom_concat('no-', Name, Long) -> Value = false
    ;   Name = Long, Value = true
    ),
    atomic_list_concat(Words, -, Name),
    atomic_list_concat(Words, '_', Functor),
    Option =.. [Functor, Value].

%! prolog_load_context(Key, Value)
% While a file loads, Key is `file`, `source`, `directory`, `dialect` or `module`.
prolog_load_context(Key, Value) :-
    '$source_files'([File|_], _, Module),
    load_context_value(Key, File, Module, Value).

load_context_value(file, File, _, File).
load_context_value(source, File, _, File).
load_context_value(directory, File, _, Directory) :- file_directory_name(File, Directory).
load_context_value(dialect, _, _, swi).
load_context_value(module, _, Module, Module).

%! source_file(File)
% File has been loaded.
source_file(File) :- '$source_files'(_, Files, _), member(File, Files).
