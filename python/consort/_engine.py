"""The engine. Its loading and querying methods are native."""

import inspect
import os
from collections.abc import Callable, Iterable
from pathlib import Path
from types import SimpleNamespace
from typing import Any, Literal, TypeVar

from . import _native
from ._solver import Solver

COMMAND = Path(__file__).resolve().parent / "bin" / "consort"

AnyCallable = TypeVar("AnyCallable", bound=Callable[..., Any])
AnyEngine = TypeVar("AnyEngine", bound="Engine")
AnySolver = TypeVar("AnySolver", bound=Solver)

os.register_at_fork(after_in_child=_native.forget_engines)


class Engine(_native.Engine):
    """A program and the solvers that work on it. It works only on the thread that made it.

    `timeout` is in seconds for each query, and `memory` in bytes. `solver` names an SMT-LIB solver to use in place of
    the built-in Z3. Without the `allows_` options, a program can load other programs and reach nothing else.
    """

    def __init__(
        self,
        *,
        timeout: float | None = None,
        memory: int = 2 << 30,
        search: Literal["depth", "fair"] = "depth",
        strategy: Literal["portfolio", "unfold", "finite_model", "narrow", "induction"] = "portfolio",
        solver: str | None = None,
        allows_reading_files: bool = False,
        allows_writing_files: bool = False,
        allows_environment: bool = False,
    ) -> None:
        if not 1 << 20 <= memory <= 24 << 30:
            raise ValueError("memory must be a number of bytes from 1 MiB to 24 GiB")
        self._start(
            timeout=timeout,
            memory=int(memory),
            search=search,
            strategy=strategy,
            solver=solver,
            z3_host=COMMAND,
            allows_reading_files=allows_reading_files,
            allows_writing_files=allows_writing_files,
            allows_environment=allows_environment,
        )

    def predicate(self, function: AnyCallable, /, name: str | None = None, arity: int | None = None) -> AnyCallable:
        """Makes a function or a generator a predicate. It can be used as a decorator.

        It gets every argument, an unbound one as a `Var`. It returns a tuple with a value for every argument, an
        iterable of such tuples, or `None` for no solution. Where no argument holds a `Var`, it may return a `bool`.
        """
        self._add_predicate(name_of(function, name), parameters(function) if arity is None else arity, function, False)
        return function

    def function(self, function: AnyCallable, /, name: str | None = None, arity: int | None = None) -> AnyCallable:
        """Makes a predicate whose last argument is what a function returns, or each value that a generator yields.

        The other arguments must have values. If the function returns `None`, the goal fails. `arity` counts the result.
        """
        arity = parameters(function) + 1 if arity is None else arity
        self._add_predicate(name_of(function, name), arity, function, True)
        return function

    def add_domain(
        self,
        name: str,
        make_solver: Callable[[], AnySolver],
        *,
        predicates: Iterable[tuple[str, int]] = (),
        directives: Iterable[tuple[str, int]] = (),
    ) -> AnySolver:
        """Adds the domain `name{...}`, given a subclass of `Solver`. Returns the instance that this engine uses.

        Goals of `predicates` go to its `call`, and `directives` to its `declare`. Each is a name and an arity.
        """
        solver = make_solver()
        if not isinstance(solver, Solver):
            raise TypeError(f"expected a subclass of consort.Solver, found {type(solver).__name__}")
        description = SimpleNamespace(
            name=name,
            is_typed=overrides(solver, "claims"),
            converts=overrides(solver, "to_sexp") or overrides(solver, "from_sexp"),
            predicates=list(predicates),
            directives=list(directives),
        )
        self._add_domain(description, solver)
        return solver

    def check_domain(self, name: str, *, goals: Iterable[str] = (), terms: Iterable[str] = ()) -> None:
        """Checks a domain against the contract of `Solver`, and raises `Violation` if it breaks that.

        `goals` share variables by name. Some pairs should contradict each other, and some force values. `terms` are
        as they would stand inside the domain's braces.
        """
        if isinstance(goals, str) or isinstance(terms, str):
            raise TypeError("goals and terms must be lists of texts")
        self._check_domain(name, list(goals), list(terms))

    def __enter__(self: AnyEngine) -> AnyEngine:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __del__(self) -> None:
        # The collector runs this before it takes apart a cycle, whose functions can no longer be called after that.
        self._release()


def overrides(solver: Solver, method: str) -> bool:
    return getattr(getattr(solver, method), "__func__", None) is not getattr(Solver, method)


def name_of(function: Callable[..., Any], name: str | None) -> str:
    if not callable(function):
        raise TypeError(f"expected a function, found {type(function).__name__}")
    own = getattr(function, "__name__", "")
    if name is None and not own.isidentifier():
        raise TypeError(f"{function!r} has no name; give one")
    return own if name is None else name


def parameters(function: Callable[..., Any]) -> int:
    """How many positional arguments a function needs."""
    try:
        own = inspect.signature(function).parameters.values()
    except ValueError:
        own = None
    if own is None or any(each.kind == each.VAR_POSITIONAL for each in own):
        raise TypeError(f"can't tell how many arguments {function!r} takes; give the arity")
    return sum(each.kind < each.VAR_POSITIONAL and each.default is each.empty for each in own)
