import os
from collections.abc import Callable, ItemsView, Iterable, Iterator, KeysView, Mapping, ValuesView
from types import TracebackType
from typing import Any, final

from typing_extensions import Self, disjoint_base

from ._errors import Thrown

__all__ = ["VERSION", "Answer", "Context", "Engine", "Foreign", "Query", "Symbol", "Term", "Var", "forget_engines"]

VERSION: str

def forget_engines() -> None: ...

@final
class Term:
    """A compound term: `Term("point", 1, 2)` is `point(1, 2)`. It matches the pattern `Term("point", [x, y])`."""

    __match_args__ = ("name", "args")
    def __new__(cls, name: str, /, *args: Any) -> Self: ...
    @property
    def name(self) -> str: ...
    @property
    def args(self) -> tuple[Any, ...]: ...
    def __eq__(self, other: object, /) -> bool: ...
    def __hash__(self) -> int: ...

@final
class Foreign:
    """A term in a domain's braces: `Foreign("smt", body)` is `smt{body}`."""

    __match_args__ = ("domain", "body")
    def __new__(cls, domain: str, body: Any) -> Self: ...
    @property
    def domain(self) -> str: ...
    @property
    def body(self) -> Any: ...
    def __eq__(self, other: object, /) -> bool: ...
    def __hash__(self) -> int: ...

@final
class Var:
    """An unbound variable. It equals only itself, whatever its name."""

    __match_args__ = ("name",)
    def __new__(cls, name: str = "_") -> Self: ...
    @property
    def name(self) -> str: ...

@final
class Symbol:
    """The arbitrary value that `forall` makes for its variable. Only solvers meet one."""

    def __eq__(self, other: object, /) -> bool: ...
    def __hash__(self) -> int: ...

@final
class Answer(Mapping[str, Any]):
    """One answer to a query: a mapping from the names of its variables to their values. It is always true."""

    @property
    def constraints(self) -> list[Any]:
        """The goals that still constrain the answer's variables. They are known to have a solution."""

    @property
    def example(self) -> dict[str, Any]:
        """Values for the constrained variables, by name, that satisfy the constraints."""

    def get(self, name: str, default: Any = None, /) -> Any: ...
    def keys(self) -> KeysView[str]: ...
    def values(self) -> ValuesView[Any]: ...
    def items(self) -> ItemsView[str, Any]: ...
    def __getitem__(self, name: str, /) -> Any: ...
    def __iter__(self) -> Iterator[str]: ...
    def __len__(self) -> int: ...
    def __bool__(self) -> bool: ...

@final
class Query(Iterator[Answer]):
    """A lazy iterator over a goal's answers. If it ends without an exception, every answer was found."""

    def close(self) -> None:
        """Ends the search, as dropping the query does."""

    def __iter__(self) -> Self: ...
    def __next__(self) -> Answer: ...
    def __enter__(self) -> Self: ...
    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, traceback: TracebackType | None, /
    ) -> None: ...

@final
class Context:
    """A solver's view of the engine, during the one call that it was passed to.

    `bind`, `unify`, `post` and `offer` take effect in order, once the solver's method has returned success.
    """

    @property
    def domain(self) -> str:
        """The name of the solver's domain."""

    def fresh(self) -> Var:
        """A new unbound variable."""

    def watch(self, variable: Var) -> None:
        """Asks to hear when the variable is bound. A solver watches every variable that it constrains."""

    def resolve(self, term: Any) -> Any:
        """The term, with each variable that is now bound replaced by its value."""

    def type_of(self, term: Any) -> Any:
        """The type that another solver gives to a variable or a foreign term, or `None`."""

    def translate(self, term: Any) -> Any:
        """Replaces each foreign term inside `term` by its meaning in this domain."""

    def bind(self, variable: Var, value: Any) -> None:
        """Binds a variable whose value the solver has worked out. Only other solvers hear of it."""

    def unify(self, left: Any, right: Any) -> None:
        """Unifies two terms, as `=/2` does."""

    def post(self, domain: str, atom: Any) -> None:
        """Adds the constraint `domain{atom}`."""

    def offer(self, goals: Iterable[Any]) -> None:
        """Goes on with each of these goals in turn, on backtracking. Only `add` and `call` may offer alternatives."""

    def check_later(self) -> None:
        """Says that the constraints are not known to have a solution, so `check` must run before they are relied on."""

    def poll(self) -> None:
        """Raises if the query was cancelled or has run out of time. A long computation calls this now and then."""

    def unsupported(self, what: str) -> Thrown:
        """The exception to raise for something that this domain does not offer."""

@disjoint_base
class Engine:
    def __new__(cls, *args: Any, **kwargs: Any) -> Self: ...
    @property
    def timeout(self) -> float | None:
        """The seconds that each later query may run before it raises `Unknown`. Time between answers does not count."""

    @timeout.setter
    def timeout(self, seconds: float | None) -> None: ...
    def load(self, text: str, name: str = "<string>") -> None:
        """Loads program text. `name` stands for it in messages. Its `?-` queries are not run."""

    def load_file(self, path: str | os.PathLike[str]) -> None:
        """Loads a file. Loading it again replaces its clauses."""

    def add_facts(self, name: str, rows: Iterable[Iterable[Any]], arity: int | None = None) -> None:
        """Adds each row as a fact of the dynamic predicate `name`. After an error, none of them has been added.

        Give `arity` to have the predicate exist even if there are no rows.
        """

    def query(self, text: str, /, **bindings: Any) -> Query:
        """A lazy iterator over the goal's answers. Each keyword gives a value to the variable of that name."""

    def once(self, text: str, /, **bindings: Any) -> Answer | None:
        """The goal's first answer, or `None` if it has none."""

    def cancel(self) -> None:
        """Makes the running query or load raise `Cancelled`. Any thread may call this."""

    def close(self) -> None:
        """Runs the goals of `at_halt/1`, closes the program's files, and frees the engine."""

    def _start(self, **settings: Any) -> None: ...
    def _release(self) -> None: ...
    def _add_predicate(self, name: str, arity: int, callable: Callable[..., Any], is_function: bool) -> None: ...
    def _add_domain(self, description: object, solver: object) -> None: ...
    def _check_domain(self, name: str, goals: list[str], terms: list[str]) -> None: ...
