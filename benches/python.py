#!/usr/bin/env python3
"""Times queries from Python: python.py consort|janus. Needs the wheel, or `pip install janus-swi`.

Prints the fastest time of each workload in seconds, on one line. Both systems get the same program and goals.
"""

import sys
import time
from collections.abc import Callable, Iterable, Mapping
from typing import Any

PROGRAM = "next(X, Y) :- Y is X + 1.\nrow(N, N, item, [N, a]).\n"
ANSWERS, TRIPS, RUNS = 100_000, 20_000, 7

Answer = Mapping[str, Any]


def fastest(work: Callable[[], int], expected: int) -> float:
    times = []
    for _ in range(RUNS):
        began = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - began)
        if result != expected:
            sys.exit(f"expected {expected}, found {result}")
    return min(times)


def measure(successor: Callable[[int], int], query: Callable[[str], Iterable[Answer]]) -> list[float]:
    def trips() -> int:
        return sum(successor(number) for number in range(TRIPS))

    def numbers() -> int:
        return sum(answer["X"] for answer in query(f"between(1, {ANSWERS}, X)"))

    def rows() -> int:
        answers = query(f"between(1, {ANSWERS}, _N), row(_N, A, B, C)")
        return sum(answer["A"] for answer in answers if answer["B"] == "item" and answer["C"][1] == "a")

    total = ANSWERS * (ANSWERS + 1) // 2
    return [fastest(trips, TRIPS * (TRIPS + 1) // 2) / TRIPS, fastest(numbers, total), fastest(rows, total)]


def in_consort() -> list[float]:
    import consort

    engine = consort.Engine()
    engine.load(PROGRAM)
    return measure(lambda number: next(engine.query("next(X, Y)", X=number))["Y"], engine.query)


def in_janus() -> list[float]:
    import janus_swi as janus

    janus.consult("program", PROGRAM)
    return measure(lambda number: janus.query_once("next(X, Y)", {"X": number})["Y"], janus.query)


print(*{"consort": in_consort, "janus": in_janus}[sys.argv[1]]())
