% Errors, terms, text and the database: the built-ins that are best written in the language.

%! must_be(Type, Term)
% Throws an error unless Term is of Type: `integer`, `nonneg`, `positive_integer`, `number`, `atom`, `atomic`,
% `callable`, `compound`, `boolean`, `var`, `nonvar`, `ground`, `list`, `list(Type)`, `oneof(List)` or `between(L, H)`.
must_be(Type, Term0) :-
    '$force'(Term0, Term),
    (   is_of_type(Type, Term) -> true
    ;   Type == var -> throw(error(uninstantiation_error(Term), _))
    ;   ( var(Term) ; Type == ground ; Type == list, '$skip_list'(Term, _, Tail), var(Tail) ) -> instantiation_error(Term)
    ;   Type = list(Inner) -> must_be(list, Term), forall(member(Item, Term), must_be(Inner, Item))
    ;   ( Type = oneof(_) ; Type = between(_, _), number(Term) ) -> domain_error(Type, Term)
    ;   ( Type == nonneg ; Type == positive_integer ), \+ integer(Term) -> type_error(integer, Term)
    ;   type_error(Type, Term)
    ).

%! is_of_type(Type, Term)
% Like must_be/2, but fails.
is_of_type(integer, X) :- integer(X).
is_of_type(nonneg, X) :- integer(X), X >= 0.
is_of_type(positive_integer, X) :- integer(X), X > 0.
is_of_type(number, X) :- number(X).
is_of_type(atom, X) :- atom(X).
is_of_type(atomic, X) :- atomic(X).
is_of_type(string, X) :- string(X).
is_of_type(callable, X) :- callable(X).
is_of_type(compound, X) :- compound(X).
is_of_type(boolean, X) :- ( X == true -> true ; X == false ).
is_of_type(var, X) :- var(X).
is_of_type(nonvar, X) :- nonvar(X).
is_of_type(ground, X) :- ground(X).
is_of_type(any, _).
is_of_type(list, X) :- is_list(X).
is_of_type(list(Type), X) :- is_list(X), forall(member(Item, X), is_of_type(Type, Item)).
is_of_type(oneof(List), X) :- nonvar(X), memberchk(X, List).
is_of_type(between(Low, High), X) :- number(X), X >= Low, X =< High.

%! type_error(Type, Culprit)
%! domain_error(Domain, Culprit)
%! existence_error(Kind, Culprit)
%! instantiation_error(Culprit)
%! permission_error(:Action, Kind, Culprit)
%! existence_error(Kind, Culprit, Set)
%! uninstantiation_error(Culprit)
%! representation_error(Limit)
%! resource_error(Resource)
%! syntax_error(Culprit)
% Throws the standard error of that name.
type_error(Type, Culprit) :- throw(error(type_error(Type, Culprit), _)).
domain_error(Domain, Culprit) :- throw(error(domain_error(Domain, Culprit), _)).
existence_error(Kind, Culprit) :- throw(error(existence_error(Kind, Culprit), _)).
instantiation_error(_) :- throw(error(instantiation_error, _)).
permission_error(Action, Kind, Culprit) :- throw(error(permission_error(Action, Kind, Culprit), _)).
existence_error(Kind, Culprit, Set) :- throw(error(existence_error(Kind, Culprit, Set), _)).
uninstantiation_error(Culprit) :- throw(error(uninstantiation_error(Culprit), _)).
representation_error(Limit) :- throw(error(representation_error(Limit), _)).
resource_error(Resource) :- throw(error(resource_error(Resource), _)).
syntax_error(Culprit) :- throw(error(syntax_error(Culprit), _)).

%! assertion(:Goal)
% Throws an error unless Goal has a proof. Binds nothing.
assertion(Goal) :- ( \+ \+ Goal -> true ; throw(error(assertion_failed(Goal), _)) ).

%! apply(:Goal, Arguments)
% Calls Goal with Arguments added.
apply(Goal, Arguments) :- Goal =.. Parts, append(Parts, Arguments, All), Whole =.. All, call(Whole).

%! ^(Variables, :Goal)
% Calls Goal. Inside bagof/3 and setof/3 it keeps Variables from splitting the answers.
_ ^ Goal :- call(Goal).

%! plus(A, B, Sum)
% A + B = Sum, where any two are given.
plus(A, B, Sum) :- ( var(A) -> A is Sum - B ; var(B) -> B is Sum - A ; Sum is A + B ).

%! divmod(Dividend, Divisor, Quotient, Remainder)
% The results of `div` and `mod`.
divmod(Dividend, Divisor, Quotient, Remainder) :- Quotient is Dividend div Divisor, Remainder is Dividend mod Divisor.

%! option(Option, Options)
%! option(Option, Options, Default)
% Options holds Option, as `Name(Value)` or `Name = Value`. If it has none of that name, Value is Default.
option(Option, Options) :- given_option(Option, Options, Value), arg(1, Option, Value).
option(Option, Options, Default) :- ( given_option(Option, Options, Value) -> true ; Value = Default ), arg(1, Option, Value).

given_option(Option, Options, Value) :-
    functor(Option, Name, 1), Given =.. [Name, Value], ( memberchk(Given, Options) -> true ; memberchk(Name = Value, Options) ).

%! debug(Topic)
%! nodebug(Topic)
%! debug(Topic, Format, Arguments)
% Turns a topic on or off, and writes a line to the error stream if it is on.
debug(Topic) :- assertz('$debugging'(Topic)).
nodebug(Topic) :- retractall('$debugging'(Topic)).
debug(Topic, Format, Arguments) :-
    ( \+ '$in_program'('$debugging'(Topic)) -> true ; format(user_error, "% ", []), format(user_error, Format, Arguments), nl(user_error) ).

'$debugging'(_) :- fail.

%! unify_with_occurs_check(A, B)
% The same as `A = B`.
unify_with_occurs_check(Term, Term).

%! \=@=(A, B)
% A and B differ in more than the names of their variables.
A \=@= B :- \+ A =@= B.

%! subsumes_term(General, Specific)
% Binding only variables of General can make it Specific.
subsumes_term(General, Specific) :-
    \+ \+ ( term_variables(Specific, Before), General = Specific, term_variables(Before, After), Before == After ).

%! numbervars(Term, Start, End)
% Binds Term's variables to `'$VAR'(Start)` and so on, which write as capital letters.
numbervars(Term, Start, End) :- term_variables(Term, Variables), number_variables(Variables, Start, End).

number_variables([], End, End).
number_variables(['$VAR'(Number)|Rest], Number, End) :- Next is Number + 1, number_variables(Rest, Next, End).

%! compound_name_arguments(Term, Name, Arguments)
%! compound_name_arity(Term, Name, Arity)
% Like `=..` and functor/3, for compounds.
compound_name_arguments(Term, Name, Arguments) :- Term =.. [Name|Arguments], must_be(compound, Term).
compound_name_arity(Term, Name, Arity) :- functor(Term, Name, Arity), must_be(compound, Term).

%! atom_concat(A, B, Joined)
%! string_concat(A, B, Joined)
% Joined is A followed by B. Given only Joined, gives each way to split it.
atom_concat(A, B, Joined) :- nonvar(A), nonvar(B), !, '$join_text'(atom, A, B, Joined).
atom_concat(A, B, Joined) :- split_text(sub_atom, A, B, Joined).
string_concat(A, B, Joined) :- nonvar(A), nonvar(B), !, '$join_text'(string, A, B, Joined).
string_concat(A, B, Joined) :- split_text(sub_string, A, B, Joined).

split_text(Part, A, B, Joined) :-
    (   nonvar(B) -> text_part(Part, Joined, Length, _, 0, B), text_part(Part, Joined, 0, Length, _, A)
    ;   text_part(Part, Joined, 0, Length, _, A), text_part(Part, Joined, Length, _, 0, B)
    ).

text_part(sub_atom, Text, Before, Length, After, Part) :- sub_atom(Text, Before, Length, After, Part).
text_part(sub_string, Text, Before, Length, After, Part) :- sub_string(Text, Before, Length, After, Part).

%! concat_atom(List, Atom)
%! concat_atom(List, Separator, Atom)
% The same as atomic_list_concat.
concat_atom(List, Atom) :- atomic_list_concat(List, Atom).
concat_atom(List, Separator, Atom) :- atomic_list_concat(List, Separator, Atom).

%! string_code(Position, Text, Code)
% Code stands at this position in Text, counting from 1.
string_code(Position, Text, Code) :- Before is Position - 1, sub_atom(Text, Before, 1, _, Char), char_code(Char, Code).

%! normalize_space(Target, Text)
% Writes Text to a target of with_output_to/2, trimmed and with single spaces.
normalize_space(Target, Text) :-
    split_string(Text, " \t\n\r", " \t\n\r", Words),
    atomic_list_concat(Words, ' ', Joined),
    atom_string(Joined, String),
    deliver(Target, String).

%! char_type(Char, Type)
%! code_type(Code, Type)
% The character is `alpha`, `alnum`, `digit`, `digit(Weight)`, `xdigit(Weight)`, `space`, `white`, `punct`, `graph`,
% `csym`, `csymf`, `end_of_line`, `upper`, `lower`, `upper(Lower)`, `lower(Upper)`, `to_lower(L)` or `to_upper(U)`.
char_type(Char, Type) :- ( var(Char) -> between(0, 255, Code), char_code(Char, Code) ; true ), has_type(Type, Char, char).
code_type(Code, Type) :- ( var(Code) -> between(0, 255, Code) ; true ), has_type(Type, Code, code).

has_type(Type, Character, _) :- atom(Type), !, '$character_class'(Character, Type).
has_type(Type, Character, Form) :-
    must_be(compound, Type),
    ( integer(Character) -> char_code(Char, Character) ; Char = Character ),
    has_value(Type, Char, Form).

has_value(digit(Weight), Char, _) :- '$character_class'(Char, digit), atom_number(Char, Weight).
has_value(xdigit(Weight), Char, _) :- downcase_atom(Char, Lower), once(sub_atom('0123456789abcdef', Weight, 1, _, Lower)).
has_value(upper(Lower), Char, Form) :- '$character_class'(Char, upper), downcase_atom(Char, Other), in_form(Form, Other, Lower).
has_value(lower(Upper), Char, Form) :- '$character_class'(Char, lower), upcase_atom(Char, Other), in_form(Form, Other, Upper).
has_value(to_lower(Lower), Char, Form) :- downcase_atom(Char, Other), in_form(Form, Other, Lower).
has_value(to_upper(Upper), Char, Form) :- upcase_atom(Char, Other), in_form(Form, Other, Upper).

in_form(char, Char, Char).
in_form(code, Char, Code) :- char_code(Char, Code).

%! print_message(Kind, Message)
% Writes Message to the error stream, unless Kind is `silent` or `informational`.
print_message(Kind, Message) :-
    (   memberchk(Kind, [silent, informational]) -> true
    ;   nonvar(Message), Message = format(Format, Arguments)
    ->  format(user_error, "~w: ", [Kind]), format(user_error, Format, Arguments), nl(user_error)
    ;   nonvar(Message), Message = error(_, _) -> '$describe'(Message, Text), format(user_error, "~w: ~w~n", [Kind, Text])
    ;   format(user_error, "~w: ~q~n", [Kind, Message])
    ).

%! retractall(:Head)
% Erases every clause whose head unifies with Head, and makes an unknown predicate dynamic.
retractall(Head) :- '$make_dynamic'(Head), ( retract((Head :- _)), fail ; true ).

%! current_op(Priority, Type, Name)
% Name is an operator.
current_op(Priority, Type, Name) :- '$operators'(Operators), member(op(Priority, Type, Name), Operators).

%! nb_current(Name, Value)
% Like nb_getval/2, but fails if there is no such variable.
nb_current(Name, Value) :- '$global'(Name, Value).

%! flag(Name, Old, New)
% Old is the value of a global counter, at first 0, which then becomes the value of the expression New.
flag(Name, Old, New) :-
    atom_concat('$flag ', Name, Key),
    ( '$global'(Key, Stored) -> Old = Stored ; Old = 0 ),
    ( atom(New) -> Value = New ; Value is New ),
    nb_setval(Key, Value).

%! gensym(Base, Atom)
% Atom is Base followed by the next number.
gensym(Base, Atom) :- atom_concat('gensym ', Base, Name), flag(Name, Last, Last + 1), Next is Last + 1, atom_concat(Base, Next, Atom).

%! statistics(Key, Value)
% Key is `cputime` (seconds), `inferences`, or `runtime` or `walltime` (`[Total, SinceLastAsked]` in milliseconds).
% All times are wall-clock times.
statistics(Key, Seconds) :- ( Key == cputime ; Key == process_cputime ), !, Seconds is cputime.
statistics(inferences, Count) :- !, '$inferences'(Count).
statistics(Key, [Total, Since]) :-
    must_be(oneof([runtime, walltime]), Key),
    Total is truncate(cputime * 1000),
    atom_concat('statistics ', Key, Name),
    flag(Name, Last, Total),
    Since is Total - Last.

%! time(:Goal)
% Proves Goal once, and writes what that cost to the error stream.
time(Goal) :-
    Start is cputime, '$inferences'(Before),
    ( Goal -> Result = true ; Result = false ),
    Seconds is cputime - Start, '$inferences'(After), Count is After - Before,
    format(user_error, "% ~D inferences in ~3f s~n", [Count, Seconds]),
    Result == true.

%! garbage_collect
% Succeeds. Memory is collected as needed.
garbage_collect.

%! style_check(Style)
% Succeeds. The loader's warnings can't be turned off.
style_check(_).

%! duplicate_term(Term, Copy)
% The same as copy_term/2.
duplicate_term(Term, Copy) :- copy_term(Term, Copy).

%! ?=(A, B)
% A and B are identical, or do not unify.
?=(A, B) :- ( A == B -> true ; A \= B ).
