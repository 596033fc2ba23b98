#!/usr/bin/env python3
"""The formula of sketch.clp, given to Z3 at once: sketch.py NAME. Needs `pip install z3-solver`."""

import sys
from collections.abc import Callable

import z3

Word = z3.BitVecRef
EXAMPLES = [(5, 9), (4294967290, 77), (123456, 3), (2147483649, 1)]


def word(number: int) -> Word:
    return z3.BitVecVal(number, 32)


SPECS: dict[str, tuple[int, Callable[[Word, Word], Word]]] = {
    "p1": (2, lambda x, y: x & (x - 1)),
    "abs": (3, lambda x, y: z3.If(x < 0, -x, x)),
    "avg": (4, lambda x, y: z3.Extract(32, 1, z3.ZeroExt(1, x) + z3.ZeroExt(1, y))),
    "sign": (4, lambda x, y: z3.If(x < 0, word(-1), z3.If(x == 0, word(0), word(1)))),
}


def pick(values: list[Word], selector: Word, position: int = 0) -> Word:
    first, *rest = values
    return z3.If(selector == position, first, pick(rest, selector, position + 1)) if rest else first


def run(lines: list[list[Word]], x: Word, y: Word) -> Word:
    values = [x, y, word(1), word(31)]
    for operator, left, right in lines:
        a, b = pick(values, left), pick(values, right)
        values.append(pick([a + b, a - b, a & b, a | b, a ^ b, z3.LShR(a, b), a >> b], operator))
    return values[-1]


length, spec = SPECS[sys.argv[1]]
lines, solver = [z3.BitVecs(f"o{n} a{n} b{n}", 4) for n in range(length)], z3.Solver()
for known, (operator, left, right) in enumerate(lines, 4):
    solver.add(z3.ULT(operator, 7), z3.ULT(left, known), z3.ULT(right, known))
for x, y in EXAMPLES:
    solver.add(run(lines, word(x), word(y)) == spec(word(x), word(y)))
print(solver.check())
