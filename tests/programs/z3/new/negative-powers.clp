% A negative power is a fraction in smt's braces too. Z3 4.8 gives up on this one.
:- use_module(library(cas)).
?- forall X:int :: {X < 0} => {cas{2 ^ X} = 0}.
%= false
