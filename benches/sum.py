"""Saturates the sum of sum.clp in egglog."""

from functools import reduce

from egglog.bindings import EGraph

SUM: str = reduce(lambda left, right: f"(Add {left} {right})", (f'(Name "{name}")' for name in "abcdefghijk"))
PROGRAM: str = f"""
(datatype Sum (Name String) (Add Sum Sum))
(rewrite (Add x y) (Add y x))
(birewrite (Add x (Add y z)) (Add (Add x y) z))
(let $sum {SUM})
(run-schedule (saturate (run)))
"""

graph = EGraph()
graph.run_program(*graph.parse_program(PROGRAM))
