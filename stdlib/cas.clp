% The theory cas: elementary functions of real numbers, with diff(E, X), integral(E, X) and integral(E, X, Lo, Hi).
%
% Saturating under distributivity takes exponential time, so the theory computes normal forms instead. The files in cas/
% do the work, and load together with this one:
%
%   polynomials, reading, writing   arithmetic on normal forms, and the ways from and to terms
%   functions, identities           values and derivatives, and the test for zero
%   integrals, fractions            antiderivatives
%   intervals, conditions           certain bounds, and where a term has a value
%   assumptions, equations          assumed equations, and proving, refuting and solving

:- theory(cas, [normal('$library':cas_normal_form), split('$library':cas_split_equation), '$decide'('$library':cas_decide),
                nodes(1000000), cost(diff/2, 1000000), cost(integral/2, 1000000), cost(integral/4, 1000000)]).

%! polynomial(Term, Normal)
% Normal is Term multiplied out, with derivatives and integrals worked out and the highest powers first. A term that is
% no polynomial may be put over one denominator, and one that has no value is left as it is.
polynomial(Term, Normal) :-
    b_setval('$theory', context([], [])), ( cas_normal_form([], Term, Found) -> Normal = Found ; Normal = Term ).

cas_normal_form(Equations, Term, Normal) :- cas_read_under(Equations, Term, P), cas_simplest(P, Normal).

% Reads a term that comes from the program. Fails if it has no value anywhere.
cas_read_whole(Term, P, Conditions) :-
    cas_conditions(Term, Conditions), cas_are_hopeful(Conditions),
    ( cas_has_unknown(Conditions) -> cas_guarded(Term, Guarded) ; Guarded = Term ), cas_read(Guarded, P).

cas_read_under(Equations, Term, P) :-
    cas_read_whole(Term, Plain, Conditions),
    (   Equations == [] -> P = Plain
    ;   cas_given(Equations, Given),
        forall(member(Condition, Conditions),
               ( cas_plain_condition(Condition, Own), cas_mapargs(cas_argument_under(Given), Own, Reduced),
                 \+ cas_is_hopeless(Reduced) )),
        cas_write(Plain, Written), cas_under(Given, Written, Normal), cas_read(Normal, P)
    ).

% A closure is looked up in the program unless it says otherwise, and these say so once for all of cas/.
cas_map(Goal, As) :- maplist('$library':Goal, As).
cas_map(Goal, As, Bs) :- maplist('$library':Goal, As, Bs).
cas_map(Goal, As, Bs, Cs) :- maplist('$library':Goal, As, Bs, Cs).
cas_fold(Goal, As, Start, End) :- foldl('$library':Goal, As, Start, End).
cas_fold(Goal, As, Bs, Start, End) :- foldl('$library':Goal, As, Bs, Start, End).
cas_include(Goal, All, Kept) :- include('$library':Goal, All, Kept).
cas_exclude(Goal, All, Kept) :- exclude('$library':Goal, All, Kept).
cas_partition(Goal, All, In, Out) :- partition('$library':Goal, All, In, Out).
cas_convlist(Goal, As, Bs) :- convlist('$library':Goal, As, Bs).
cas_mapargs(Goal, Before, After) :- mapargs('$library':Goal, Before, After).
