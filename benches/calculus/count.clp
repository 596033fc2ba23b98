% Prints how many of the integrands have an integral that is worked out.
:- use_module(library(cas)).
:- include(integrands).

is_solved(Integrand) :- simplify(cas{integral(Integrand, x)}, Result), \+ sub_term(integral(_, _), Result).

main :- aggregate_all(count, ( integrand(Integrand), is_solved(Integrand) ), Count), writeln(Count).
