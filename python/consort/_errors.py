"""Exceptions, warnings and their places."""

import warnings
from collections.abc import Sequence
from typing import Any, Literal, NamedTuple


class Location(NamedTuple):
    """A stretch of a program or a query. Lines and columns count from 1."""

    file: str
    line: int
    column: int
    text: str

    def __str__(self) -> str:
        return f"{self.file}:{self.line}:{self.column}"


class Diagnostic(NamedTuple):
    """A problem in a program."""

    severity: Literal["error", "warning"]
    message: str
    location: Location | None

    def __str__(self) -> str:
        return placed(self.location, f"{self.severity}: {self.message}")


def placed(location: Location | None, message: str) -> str:
    return f"{location}: {message}" if location else message


class Error(Exception):
    """The base of Consort's exceptions."""

    location: Location | None = None


class SourceError(Error):
    """A text could not be read or loaded in full. `diagnostics` has every problem, and `location` the first error's."""

    def __init__(self, diagnostics: Sequence[Diagnostic]) -> None:
        super().__init__(diagnostics)
        self.diagnostics = list(diagnostics)
        self.location = next((problem.location for problem in diagnostics if problem.severity == "error"), None)

    def __str__(self) -> str:
        return "\n".join(map(str, self.diagnostics))


class Thrown(Error):
    """A term that was thrown and not caught. A predicate or a solver raises this to throw a term."""

    def __init__(self, term: Any, message: str | None = None, location: Location | None = None) -> None:
        super().__init__(term, message, location)
        self.term, self.message, self.location = term, message, location

    def __str__(self) -> str:
        return placed(self.location, self.message or str(self.term))


class Unknown(Error):
    """A solver or a limit left a branch undecided, so there may be answers that were not found."""

    def __init__(self, reason: str) -> None:
        super().__init__(reason)
        self.reason = reason


class Cancelled(Error):
    """`Engine.cancel` stopped the query, or a Ctrl-C did whose handler raised nothing."""


class Halted(Error):
    """The program called `halt`."""

    def __init__(self, status: int) -> None:
        super().__init__(status)
        self.status = status

    def __str__(self) -> str:
        return f"halted with status {self.status}"


class UsageError(Error, RuntimeError):
    """An engine, a query or a context was used where it can't be."""


class Superseded(UsageError):
    """Other work on the engine has ended this query before its last answer."""


class Violation(Error):
    """How a solver broke its contract, with the queries that show it."""


class Inconvertible(Error):
    """A solver's conversion raises this, with the subterm that it can't express."""

    def __init__(self, term: Any) -> None:
        super().__init__(term)
        self.term = term


class ProgramWarning(UserWarning):
    """Something in a program is probably a mistake."""


def warn(problem: Diagnostic) -> None:
    warnings.warn(placed(problem.location, problem.message), ProgramWarning, stacklevel=2)


def note_place(error: BaseException, location: Location) -> None:
    """Python shows the note under the traceback, from version 3.11."""
    note, notes = f"called from {location}", vars(error).setdefault("__notes__", [])
    if note not in notes:
        notes.append(note)
