% Comparing, mapping and folding whole terms.

%! variant(A, B)
%! subsumes_chk(General, Specific)
%! subsumes(General, Specific)
% Other names for `=@=` and subsumes_term/2. subsumes/2 also unifies the two.
variant(A, B) :- A =@= B.
subsumes_chk(General, Specific) :- subsumes_term(General, Specific).
subsumes(General, Specific) :- subsumes_term(General, Specific), General = Specific.

%! cyclic_term(Term)
% Fails, since no term is cyclic.
cyclic_term(_) :- fail.

%! term_variables(Term, Variables, Tail)
% Like term_variables/2, as a difference list.
term_variables(Term, Variables, Tail) :- term_variables(Term, Found), append(Found, Tail, Variables).

%! same_functor(A, B)
%! same_functor(A, B, Arity)
%! same_functor(A, B, Name, Arity)
% A and B have this name and arity.
same_functor(A, B) :- same_functor(A, B, _, _).
same_functor(A, B, Arity) :- same_functor(A, B, _, Arity).
same_functor(A, B, Name, Arity) :-
    ( var(A) -> functor(B, Name, Arity), functor(A, Name, Arity) ; functor(A, Name, Arity), functor(B, Name, Arity) ).

%! mapargs(:Goal, Before, After)
% The two have one functor, and `call(Goal, Old, New)` holds for the arguments at each position.
mapargs(Goal, Before, After) :- same_functor(Before, After), Before =.. [_|Old], After =.. [_|New], maplist(Goal, Old, New).

%! mapsubterms(:Goal, Before, After)
%! mapsubterms_var(:Goal, Before, After)
% Replaces each outermost part Old for which `call(Goal, Old, New)` holds. Only the second calls Goal on variables.
mapsubterms(Goal, Before, After) :- fold_part(Before, nonvar, map(Goal), After, [], _).
mapsubterms_var(Goal, Before, After) :- fold_part(Before, any, map(Goal), After, [], _).

%! foldsubterms(:Goal, Term, Start, End)
%! foldsubterms(:Goal, Before, After, Start, End)
% Threads a value through the outermost parts for which `call(Goal, Part, State0, State)` holds. The longer form
% replaces them too, by `call(Goal, Old, New, State0, State)`.
foldsubterms(Goal, Term, Start, End) :- fold_part(Term, nonvar, fold(Goal), _, Start, End).
foldsubterms(Goal, Before, After, Start, End) :- fold_part(Before, nonvar, both(Goal), After, Start, End).

fold_part(Old, Visited, Step, New, Start, End) :-
    (   var(Old), Visited == nonvar -> New = Old, End = Start
    ;   fold_step(Step, Old, New, Start, End) -> true
    ;   compound(Old) -> Old =.. [Name|Olds], fold_parts(Olds, Visited, Step, News, Start, End), New =.. [Name|News]
    ;   New = Old, End = Start
    ).

fold_parts([], _, _, [], End, End).
fold_parts([Old|Olds], Visited, Step, [New|News], Start, End) :-
    fold_part(Old, Visited, Step, New, Start, Next), fold_parts(Olds, Visited, Step, News, Next, End).

fold_step(map(Goal), Old, New, State, State) :- call(Goal, Old, New).
fold_step(fold(Goal), Part, Part, Start, End) :- call(Goal, Part, Start, End).
fold_step(both(Goal), Old, New, Start, End) :- call(Goal, Old, New, Start, End).

%! term_hash(Term, Depth, Range, Hash)
% Like term_hash/2 for the top Depth levels of Term, with Hash below Range.
term_hash(Term, Depth, Range, Hash) :-
    must_be(nonneg, Depth), must_be(positive_integer, Range),
    top_levels(Depth, Term, Top), term_hash(Top, Whole), ( var(Whole) -> true ; Hash is Whole mod Range ).

top_levels(Depth, Term, Top) :-
    (   Depth =:= 0 -> Top = []
    ;   compound(Term) -> Less is Depth - 1, mapargs('$library':top_levels(Less), Term, Top)
    ;   Top = Term
    ).

%! term_size(Term, Cells)
% About how many words of memory Term takes, if none of its parts are shared.
term_size(Term, Cells) :- add_cells(Term, 0, Cells).

add_cells(Term, Before, After) :-
    (   compound(Term) -> Term =.. [_|Arguments], length(Arguments, Arity), Own is Before + Arity + 1, foldl('$library':add_cells, Arguments, Own, After)
    ;   string(Term) -> string_length(Term, Length), After is Before + 3 + (Length + 1) // 8
    ;   float(Term) -> After is Before + 3
    ;   rational(Term, Numerator, Denominator), Bits is msb(abs(Numerator) * Denominator + 1), ( Bits > 56 ; Denominator > 1 )
    ->  After is Before + 3 + Bits // 64
    ;   After = Before
    ).

%! term_subsumer(A, B, General)
% General is the most specific term of which both A and B are instances.
term_subsumer(A, B, General) :- generalised(A, B, Found, t, _), General = Found.

generalised(A, B, General, Seen0, Seen) :-
    (   A == B -> General = A, Seen = Seen0
    ;   compound(A), compound(B), same_functor(A, B)
    ->  A =.. [Name|As], B =.. [_|Bs], foldl('$library':generalised, As, Bs, Parts, Seen0, Seen), General =.. [Name|Parts]
    ;   get_assoc(A-B, Seen0, Known) -> General = Known, Seen = Seen0
    ;   put_assoc(A-B, Seen0, General, Seen)
    ).

%! term_factorized(Term, Skeleton, Bindings)
% Skeleton has a variable for each compound that stands in Term more than once, and Bindings has `Variable = Compound`.
term_factorized(Term, Skeleton, Bindings) :-
    note_compounds(Term, t, Seen), assoc_to_list(Seen, Pairs), convlist('$library':factor_binding(Seen), Pairs, Found),
    factored(Seen, Term, Skeleton), Bindings = Found.

note_compounds(Term, Seen0, Seen) :-
    (   \+ compound(Term) -> Seen = Seen0
    ;   get_assoc(Term, Seen0, _) -> put_assoc(Term, Seen0, repeated(_), Seen)
    ;   put_assoc(Term, Seen0, single, Seen1), Term =.. [_|Arguments], foldl('$library':note_compounds, Arguments, Seen1, Seen)
    ).

factor_binding(Seen, Term-repeated(Variable), Variable = Factored) :- mapargs('$library':factored(Seen), Term, Factored).

factored(Seen, Term, Factored) :-
    (   \+ compound(Term) -> Factored = Term
    ;   get_assoc(Term, Seen, repeated(Variable)) -> Factored = Variable
    ;   mapargs('$library':factored(Seen), Term, Factored)
    ).
