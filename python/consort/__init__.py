"""Constraint logic programming: Prolog with Z3, e-graphs and finite domains. Start with `Engine`."""

from collections.abc import Mapping as _Mapping

from ._engine import Engine
from ._errors import (
    Cancelled,
    Diagnostic,
    Error,
    Halted,
    Inconvertible,
    Location,
    ProgramWarning,
    SourceError,
    Superseded,
    Thrown,
    Unknown,
    UsageError,
    Violation,
)
from ._native import VERSION as _VERSION
from ._native import Answer, Context, Foreign, Query, Symbol, Term, Var
from ._solver import Solver
from ._values import String

__version__ = _VERSION
__all__ = [
    "Answer",
    "Cancelled",
    "Context",
    "Diagnostic",
    "Engine",
    "Error",
    "Foreign",
    "Halted",
    "Inconvertible",
    "Location",
    "ProgramWarning",
    "Query",
    "Solver",
    "SourceError",
    "String",
    "Superseded",
    "Symbol",
    "Term",
    "Thrown",
    "Unknown",
    "UsageError",
    "Var",
    "Violation",
]

_Mapping.register(Answer)

# Tracebacks and pickles then name each class as users do.
for _name in __all__:
    if globals()[_name].__module__ != __name__:
        globals()[_name].__module__ = __name__
