% Between variables and `'$VAR'(N)`.

%! numbervars(Term)
% Like numbervars/3, from 0.
numbervars(Term) :- numbervars(Term, 0, _).

%! varnumbers(Term, Copy)
%! varnumbers(Term, Start, Copy)
%! varnumbers_names(Term, Copy, Bindings)
% Copy has a new variable for each `'$VAR'(N)` with N from Start, or from 0. varnumbers_names/3 takes `'$VAR'(Name)`
% with any Name, and lists each `Name = Variable` in order.
varnumbers(Term, Copy) :- varnumbers(Term, 0, Copy).
varnumbers(Term, Start, Copy) :- foldsubterms('$library':unnumbered(Start), Term, Copy, t, _).
varnumbers_names(Term, Copy, Bindings) :-
    foldsubterms('$library':unnamed, Term, Copy, t, Seen), assoc_to_list(Seen, Pairs), maplist('$library':as_binding, Pairs, Bindings).

unnumbered(Start, '$VAR'(Number), Variable, Seen0, Seen) :-
    integer(Number), Number >= Start, unnamed('$VAR'(Number), Variable, Seen0, Seen).

unnamed('$VAR'(Name), Variable, Seen0, Seen) :-
    ( get_assoc(Name, Seen0, Known) -> Variable = Known, Seen = Seen0 ; put_assoc(Name, Seen0, Variable, Seen) ).

as_binding(Name-Variable, Name = Variable).

%! max_var_number(Term, Start, Max)
% Max is the greatest of Start and each N of a `'$VAR'(N)` in Term.
max_var_number(Term, Start, Max) :- foldsubterms('$library':greater_number, Term, Start, Max).

greater_number('$VAR'(Number), Known, Max) :- integer(Number), Max is max(Known, Number).
