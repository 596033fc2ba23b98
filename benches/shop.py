#!/usr/bin/env python3
"""The job shop of shop.pl on OR-Tools' CP-SAT with one worker: shop.py N SEED.

Prints the shortest makespan, and the seconds that building and solving the model took.
"""

import sys
import time
from collections.abc import Iterator

from ortools.sat.python import cp_model


def randoms(state: int) -> Iterator[int]:
    while True:
        state = (state * 1103515245 + 12345) % 2**31
        yield state >> 8


def shortest(size: int, seed: int) -> int:
    model, horizon, numbers = cp_model.CpModel(), size * size * 99, randoms(seed)
    end = model.new_int_var(0, horizon, "end")
    uses: list[list[cp_model.IntervalVar]] = [[] for _ in range(size)]
    for _ in range(size):
        machines = list(range(size))
        ready: cp_model.LinearExprT = 0
        while machines:
            machine, duration = machines.pop(next(numbers) % len(machines)), next(numbers) % 99 + 1
            start = model.new_int_var(0, horizon, "")
            model.add(start >= ready)
            uses[machine].append(model.new_fixed_size_interval_var(start, duration, ""))
            ready = start + duration
        model.add(end >= ready)
    for intervals in uses:
        model.add_no_overlap(intervals)
    model.minimize(end)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    if solver.solve(model) != cp_model.OPTIMAL:
        sys.exit("no optimum was found")
    return solver.value(end)


began = time.monotonic()
print(shortest(int(sys.argv[1]), int(sys.argv[2])), time.monotonic() - began)
