% The recorded database: chains of terms, each under a key.

%! recorda(Key, Term)
%! recordz(Key, Term)
%! recorda(Key, Term, Reference)
%! recordz(Key, Term, Reference)
% Adds a copy of Term at the front or the back of a chain. Key is an atom, an integer, or a compound of which only the
% name and arity count. Term may have no constraints.
recorda(Key, Term) :- recorda(Key, Term, _).
recordz(Key, Term) :- recordz(Key, Term, _).
recorda(Key, Term, Reference) :- new_record(Key, Term, Reference, Record), asserta(Record).
recordz(Key, Term, Reference) :- new_record(Key, Term, Reference, Record), assertz(Record).

new_record(Key, Term, Reference, '$record'(Plain, Number, Term)) :-
    record_key(Key, Plain), must_be(var, Reference), flag('record number', Number, Number + 1), Reference = record(Number).

record_key(Key, Plain) :-
    (   compound(Key) -> functor(Key, Name, Arity), functor(Plain, Name, Arity)
    ;   ( atom(Key) ; integer(Key) ) -> Plain = Key
    ;   must_be(nonvar, Key), type_error(key, Key)
    ).

'$record'(_, _, _) :- fail.

%! recorded(Key, Term)
%! recorded(Key, Term, Reference)
% Term is recorded under Key.
recorded(Key, Term) :- recorded(Key, Term, _).
recorded(Key, Term, Reference) :-
    ( var(Key) -> Plain = Key ; record_key(Key, Plain) ),
    ( var(Reference) -> true ; record_number(Reference, Number) ),
    '$in_program'('$record'(Plain, Number, Term)), Reference = record(Number).

%! erase(Reference)
%! instance(Reference, Term)
% Removes a record, or gives its term.
erase(Reference) :-
    record_number(Reference, Number), ( retract('$record'(_, Number, _)) -> true ; existence_error(db_reference, Reference) ).
instance(Reference, Term) :- record_number(Reference, Number), '$in_program'('$record'(_, Number, Found)), !, Term = Found.

record_number(Reference, Number) :-
    must_be(nonvar, Reference), ( Reference = record(Number), integer(Number) -> true ; type_error(db_reference, Reference) ).

%! current_key(Key)
% Something is recorded under Key.
current_key(Key) :- distinct(Key, '$library':recorded(Key, _)).
