% Other ways to load files, and declarations that change nothing here.

%! [|](File, Files)
%! load_files(Files, Options)
% Like consult/1. `[File, ...]` is a goal. With the option `if(not_loaded)` or `if(changed)`, like ensure_loaded/1.
'[|]'(File, Files) :- consult([File|Files]).
load_files(Files, Options) :- ( memberchk(if(When), Options), When \== true -> ensure_loaded(Files) ; consult(Files) ).

%! load_test_files(Options)
% Loads the `.plt` file beside each file that has been loaded.
load_test_files(_) :-
    findall(File, source_file(File), Files),
    forall(( member(File, Files), file_name_extension(Base, _, File), file_name_extension(Base, plt, Tests), exists_file(Tests) ),
           ensure_loaded(Tests)).

%! det(Predicates)
%! license(Name)
%! predicate_options(Predicate, Position, Options)
%! set_test_options(Options)
% Succeed. They are for SWI-Prolog's checks and reports.
det(_).
license(_).
predicate_options(_, _, _).
set_test_options(_).
