% Finding and counting the parts of a term.

%! sub_term(Part, Term)
%! sub_var(Part, Term)
% Part is Term, or stands in it at any depth. sub_var/2 compares with `==`, and succeeds once.
sub_term(Term, Term).
sub_term(Part, Term) :- compound(Term), arg(_, Term, Argument), sub_term(Part, Argument).
sub_var(Part, Term) :- sub_term(Found, Term), Found == Part, !.

%! contains_term(Part, Term)
%! contains_var(Part, Term)
%! free_of_term(Part, Term)
%! free_of_var(Part, Term)
% Whether some part of Term unifies with Part or, for the `var` forms, is identical to it.
contains_term(Part, Term) :- sub_term(Part, Term), !.
contains_var(Part, Term) :- sub_var(Part, Term).
free_of_term(Part, Term) :- \+ sub_term(Part, Term).
free_of_var(Part, Term) :- \+ sub_var(Part, Term).

%! occurrences_of_term(Part, Term, Count)
%! occurrences_of_var(Part, Term, Count)
% How many parts of Term do so.
occurrences_of_term(Part, Term, Count) :- findall(x, sub_term(Part, Term), Found), length(Found, Count).
occurrences_of_var(Part, Term, Count) :- findall(x, ( sub_term(Any, Term), Any == Part ), Found), length(Found, Count).

%! sub_term_shared_variables(Part, Term, Variables)
% Variables is the ordered set of Part's variables that also stand elsewhere in Term.
sub_term_shared_variables(Part, Term, Variables) :-
    term_variables(Part, Own), include('$library':stands_outside(Part, Term), Own, Shared), sort(Shared, Variables).

stands_outside(Part, Term, Variable) :- occurrences_of_var(Variable, Part, Inside), occurrences_of_var(Variable, Term, All), All > Inside.
