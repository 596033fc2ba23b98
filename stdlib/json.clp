% JSON.

%! atom_json_term(Text, Term, Options)
% Reads Text if it is given, and otherwise writes Term as `as(atom)`, `as(string)`, `as(codes)` or `as(chars)` says.
atom_json_term(Text, Term, Options) :-
    (   nonvar(Text)
    ->  ( Text == [] -> Source = "[]" ; Source = Text ),
        open_string(Source, Stream),
        call_cleanup('$library':json_read(Stream, Term, Options), '$library':close(Stream))
    ;   option(as(Form), Options, atom),
        must_be(oneof([atom, string, codes, chars]), Form),
        Target =.. [Form, Text],
        json_write(Target, Term, Options)
    ).

%! is_json_term(Term)
%! is_json_term(Term, Options)
% json_write/3 can write Term.
is_json_term(Term) :- is_json_term(Term, []).
is_json_term(Term, Options) :-
    ground(Term),
    catch(json_write(string(_), Term, [width(0)|Options]), error(type_error(_, _), _), fail).
