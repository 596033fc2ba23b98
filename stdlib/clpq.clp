% Makes `real` the default sort in braces. Values are exact.

:- use_module(library(clpqr)).
:- smt:'$numbers'(rationals).
