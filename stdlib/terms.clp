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
