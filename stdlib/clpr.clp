% Makes `real` the default sort in braces. Variables are bound to floats.

:- use_module(library(clpqr)).
:- smt:'$numbers'(floats).
