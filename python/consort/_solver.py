"""The base class of solvers that are written in Python."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Any

from ._errors import Inconvertible, Unknown
from ._native import Context, Var


class Solver(ABC):
    """A decision procedure that takes part in the search. `Engine.add_domain` gives it a name and braces.

    A method that returns `False` makes the goal fail. After that, or after an exception, the engine pops the solver
    before using it again, so a method need not tidy up. Terms arrive with their bound variables replaced. A `Var`
    keeps its meaning until the level in which the solver first saw it is popped.
    """

    @abstractmethod
    def add(self, atom: Any, cx: Context, /) -> bool:
        """Takes the goal `domain{atom}`.

        Unless the constraints are still known to have a solution, it must fail or call `cx.check_later()`.
        """

    @abstractmethod
    def push(self) -> None:
        """Opens a level. It must not raise."""

    @abstractmethod
    def pop(self) -> None:
        """Restores the state of the matching `push`, but for declarations. It must not raise."""

    def check(self, cx: Context, /) -> bool:
        """Says whether the constraints have a solution, or raises `Unknown`.

        It is called after `cx.check_later()`, and when the solver shares a variable with another.
        """
        raise Unknown(f"the {cx.domain} solver has no check method")

    def zonk(self, term: Any, cx: Context, /) -> Any:
        """The one value that the constraints force on a watched variable or a term `domain{...}`, or `None`."""
        return None

    def unify(self, left: Any, right: Any, cx: Context, /) -> bool:
        """Unifies two terms, of which one is a term `domain{...}` or a watched variable."""
        raise cx.unsupported("unification")

    def bound(self, variable: Var, value: Any, cx: Context, /) -> bool:
        """Hears that a watched variable was bound, perhaps to another variable."""
        return self.unify(variable, value, cx)

    def claims(self, of_type: Any, /) -> bool:
        """Whether this solver takes `X:of_type`."""
        return False

    def variable(self, term: Any, of_type: Any, cx: Context, /) -> bool:
        """Gives a claimed type to a variable, which may have a value already."""
        raise cx.unsupported("typed variables")

    def type_of(self, term: Any, /) -> Any:
        """The type of a watched variable, for other solvers to go by, or `None`.

        For a term `domain{...}`, the type `"number"` says that its arithmetic is exact.
        """
        return None

    def has_assumed(self) -> bool:
        """Whether an answer may rest on constraints that hold none of its variables. `residue` is then asked."""
        return False

    def residue(self, variables: list[Var], cx: Context, /) -> Iterable[Any]:
        """Goals that say exactly what the constraints say about these variables."""
        raise cx.unsupported("residual constraints")

    def example(self, variables: list[Var], cx: Context, /) -> dict[Var, Any]:
        """Values for these variables that satisfy the constraints together. It may leave some out."""
        return {}

    def share(self, cx: Context, /) -> None:
        """Posts its constraints to a solver with which it has a variable in common, so that one has them all."""
        raise Unknown(f"{cx.domain} shares a variable with another solver, and can't compare notes")

    def evaluate(self, body: Any, cx: Context, /) -> Any:
        """Works out the body of `domain{body}`, before it is converted for another domain."""
        return cx.translate(body)

    def to_sexp(self, body: Any, /) -> Any:
        """Converts the body of one of the domain's terms to the form that all domains share."""
        raise Inconvertible(body)

    def from_sexp(self, body: Any, /) -> Any:
        """Converts the other way."""
        raise Inconvertible(body)

    def call(self, goal: Any, cx: Context, /) -> bool:
        """Runs one of the predicates that `add_domain` was given."""
        raise cx.unsupported("predicates")

    def declare(self, declaration: Any, cx: Context, /) -> None:
        """Takes one of the directives that `add_domain` was given."""
        raise cx.unsupported("declarations")
