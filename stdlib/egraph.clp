% Working with the terms of a theory.

%! simplify(Term, Simplest)
%! simplify(Term, Options, Simplest)
% Term is `theory{T}`, and Simplest is the cheapest equal term that is found within the theory's limits. Options are
% those of a theory, such as `cost((*)/2, 4)` or `nodes(1000)`, and apply to this call alone.
simplify(Term, Simplest) :- simplify(Term, [], Simplest).
simplify(Term, Options, Simplest) :- ask_theory(Term, Body, '$simplify'(Body, Options, Simplest)).

%! explain(Equation, Steps)
%! explain(Equation, Steps, Rules)
% Equation is `theory{A = B}`, and Steps is the chain of terms that leads from A to B, one rewrite at a time. Rules has
% the name of the rule between each two, which may be used in either direction. A rule that has no name is written out,
% and the other steps are `given`, `arithmetic` and `normal_form`.
explain(Equation, Steps) :- explain(Equation, Steps, _).
explain(Equation, Steps, Rules) :-
    (   ask_theory(Equation, Body, '$explain'(Body, Chain, Names)) *-> true
    ;   \+ ground(Equation), '$add'(Equation), ask_theory(Equation, Body, '$explain'(Body, Chain, Names))
    ),
    Steps-Rules = Chain-Names.

%! egraph_dot(Term, Text)
%! egraph_dot(Term, Options, Text)
% Text is the e-graph that simplify/3 would build for Term, in Graphviz's DOT language.
egraph_dot(Term, Text) :- egraph_dot(Term, [], Text).
egraph_dot(Term, Options, Text) :- ask_theory(Term, Body, '$dot'(Body, Options, Text)).

ask_theory(Term, Body, Question) :-
    must_be(nonvar, Term),
    ( '$domain_term'(Term, Theory, Body), \+ memberchk(Theory, [smt, fd, term, sexp]) -> true ; type_error(theory_term, Term) ),
    '$domain_term'(Goal, Theory, Question),
    '$add'(Goal).
