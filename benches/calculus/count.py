#!/usr/bin/env python3
"""Prints how many of the integrands in integrands.clp SymPy integrates, with 20 seconds for each."""

import re
import signal
from pathlib import Path
from types import FrameType

from sympy import Integral, Symbol, integrate, sympify

SECONDS = 20


class OutOfTime(BaseException):
    """Not an Exception, so that SymPy does not catch it."""


def give_up(_signal: int, _frame: FrameType | None) -> None:
    raise OutOfTime


def is_solved(text: str) -> bool:
    signal.alarm(SECONDS)
    try:
        return not integrate(sympify(text), Symbol("x")).has(Integral)
    except OutOfTime:
        return False
    finally:
        signal.alarm(0)


signal.signal(signal.SIGALRM, give_up)
source = Path(__file__).with_name("integrands.clp").read_text()
print(sum(map(is_solved, re.findall(r"^integrand\((.*)\)\.$", source, re.MULTILINE))))
