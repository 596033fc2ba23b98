% Global counters.

%! flag(Key, Old, New)
%! get_flag(Key, Value)
%! set_flag(Key, Value)
% Old is the value of a global counter, at first 0, which then becomes the value of the expression New, or the atom New.
flag(Key, Old, New) :- flag_variable(Key, Variable), flag_value(Variable, Old), store_flag(Variable, New).
get_flag(Key, Value) :- flag_variable(Key, Variable), flag_value(Variable, Value).
set_flag(Key, Value) :- flag_variable(Key, Variable), store_flag(Variable, Value).

flag_variable(Key, Variable) :-
    ( compound(Key) -> functor(Key, Name, Arity), atomic_list_concat([Name, /, Arity], Text) ; Text = Key ),
    '$join_text'(atom, '$flag ', Text, Variable).

flag_value(Variable, Value) :- ( '$global'(Variable, Stored) -> Value = Stored ; Value = 0 ).

store_flag(Variable, New) :- ( atom(New) -> Value = New ; Value is New ), nb_setval(Variable, Value).

%! gensym(Base, Atom)
%! reset_gensym(Base)
%! reset_gensym
% Atom is Base followed by the next number. Resetting starts from 1 again, for one base or for all.
gensym(Base, Atom) :- gensym_counter(Base, Key), flag(Key, Last, Last + 1), Next is Last + 1, atom_concat(Base, Next, Atom).
reset_gensym(Base) :- gensym_counter(Base, Key), set_flag(Key, 0).
reset_gensym :- flag('gensym era', Era, Era + 1).

gensym_counter(Base, Key) :- get_flag('gensym era', Era), atomic_list_concat([gensym, Era, Base], ' ', Key).
