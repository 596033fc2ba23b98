% Sets that keep their members on backtracking. Variants count as one member.

% A set is `nb_set(Table, Size)`. Each argument of Table is unbound or holds `member(Hash, Term)`, and a search goes on
% to the next argument until it finds the term or a free place.

%! empty_nb_set(Set)
% Makes an empty set, or tests for one.
empty_nb_set(Set) :- ( var(Set) -> functor(Table, slots, 8), Set = nb_set(Table, 0) ; size_nb_set(Set, 0) ).

%! add_nb_set(Term, Set)
%! add_nb_set(Term, Set, IsNew)
% Adds a copy of Term, unless Set has it already or IsNew is `false`. Term may have no constraints.
add_nb_set(Term, Set) :- add_nb_set(Term, Set, _).
add_nb_set(Term, Set, IsNew) :-
    variant_hash(Term, Digits), term_hash(Digits, Hash), arg(1, Set, Table), nb_set_place(Table, Hash, Term, Position, Slot),
    (   Slot = member(_, _) -> IsNew = false
    ;   IsNew = true, nb_setarg(Position, Table, member(Hash, Term)),
        arg(2, Set, Size), Larger is Size + 1, nb_setarg(2, Set, Larger),
        functor(Table, _, Room), ( 2 * Larger > Room -> grow_nb_set(Set, Table, Room) ; true )
    ).

nb_set_place(Table, Hash, Term, Position, Slot) :- functor(Table, _, Room), nb_set_probe(Table, Room, Hash, Hash, Term, Position, Slot).

nb_set_probe(Table, Room, Step, Hash, Term, Position, Slot) :-
    Here is Step mod Room + 1, arg(Here, Table, Found),
    (   var(Found) -> Position = Here, Slot = free
    ;   Found = member(Hash, Known), Known =@= Term -> Position = Here, Slot = Found
    ;   nb_set_probe(Table, Room, Here, Hash, Term, Position, Slot)
    ).

grow_nb_set(Set, Table, Room) :-
    More is 4 * Room, functor(Larger, slots, More), Table =.. [_|Slots], nb_set_move(Slots, Larger), nb_setarg(1, Set, Larger).

nb_set_move([], _).
nb_set_move([Slot|Slots], Table) :-
    ( var(Slot) -> true ; Slot = member(Hash, Term), nb_set_place(Table, Hash, Term, Position, _), arg(Position, Table, Slot) ),
    nb_set_move(Slots, Table).

%! size_nb_set(Set, Size)
%! nb_set_to_list(Set, Members)
%! gen_nb_set(Set, Member)
% The number of members, and the members in the standard order.
size_nb_set(Set, Size) :- arg(2, Set, Size).
nb_set_to_list(Set, Members) :-
    arg(1, Set, Table), findall(Term, ( arg(_, Table, Slot), nonvar(Slot), Slot = member(_, Term) ), Found), sort(Found, Members).
gen_nb_set(Set, Member) :- nb_set_to_list(Set, Members), member(Member, Members).
