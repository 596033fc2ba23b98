"""SymPy as a domain. `sympy{...}` is an expression that other solvers can ask for, or an equation between two."""

import operator
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import sympy

import consort
from consort import Context, Foreign, Symbol, Term, Var

CONSTANTS = {"pi": sympy.pi, "e": sympy.E, "infinity": sympy.oo}
FUNCTIONS: dict[tuple[str, int], Callable[..., Any]] = {
    ("+", 2): operator.add,
    ("-", 2): operator.sub,
    ("-", 1): operator.neg,
    ("*", 2): operator.mul,
    ("integral", 4): lambda body, name, low, high: sympy.integrate(body, (name, low, high)),
    **{(name, 1): getattr(sympy, name) for name in ("sin", "cos", "exp")},
}


def read(term: Any, unknowns: dict[Var | Symbol, Any]) -> Any:
    """The expression for a term. Each variable, and each of `forall`, gets a symbol in `unknowns`."""
    match term:
        case Var() | Symbol():
            return unknowns.setdefault(term, sympy.Dummy(real=True))
        case int() | Fraction() | float() if not isinstance(term, bool):
            return sympy.Rational(str(term))
        case str():
            return CONSTANTS.get(term, sympy.Symbol(term, real=True))
        # SymPy takes X / X to be 1, so there must be no way to divide by a variable.
        case Term("/", [left, int(divisor)]) if divisor != 0:
            return read(left, unknowns) / divisor
        case Term("^", [base, int(power)]) if power >= 0:
            return read(base, unknowns) ** power
        case Term(name, args) if (name, len(args)) in FUNCTIONS:
            return FUNCTIONS[name, len(args)](*(read(arg, unknowns) for arg in args))
    raise consort.Thrown(Term("error", Term("domain_error", "sympy_expression", term), Var()))


def write(expression: Any, unknowns: dict[Var | Symbol, Any]) -> Any:
    """The term for a polynomial in the variables, which any solver of arithmetic can take."""
    if expression.is_Rational:
        return Fraction(expression.p, expression.q)
    if expression.is_Add or expression.is_Mul:
        name, (first, rest) = "+" if expression.is_Add else "*", expression.as_two_terms()
        return Term(name, write(first, unknowns), write(rest, unknowns))
    if expression.is_Pow and expression.exp.is_Integer and expression.exp > 0:
        return Term("*", write(expression.base, unknowns), write(expression / expression.base, unknowns))
    for variable, symbol in unknowns.items():
        if symbol == expression:
            return variable
    raise consort.Unknown(f"SymPy's result holds {expression}, which is no polynomial")


class SymPy(consort.Solver):
    """It keeps no constraints: it works expressions out, and leaves equations to smt."""

    def evaluate(self, body: Any, cx: Context) -> Any:
        unknowns: dict[Var | Symbol, Any] = {}
        return write(sympy.expand(read(cx.translate(body), unknowns)), unknowns)

    def add(self, atom: Any, cx: Context) -> bool:
        match atom:
            case Term("=", [left, right]):
                cx.post("smt", Term("=", Foreign(cx.domain, Term("-", left, right)), 0))
                return True
        raise cx.unsupported("goals other than equations")

    def type_of(self, term: Any) -> Any:
        return "number"

    def to_sexp(self, body: Any) -> Any:
        return body

    def from_sexp(self, body: Any) -> Any:
        return body

    def push(self) -> None:
        pass

    def pop(self) -> None:
        pass


if __name__ == "__main__":
    engine = consort.Engine()
    engine.add_domain("sympy", SymPy)
    engine.check_domain("sympy", goals=["sympy{X = 2 * Y}", "sympy{Y = 1}", "X = 3"], terms=["X ^ 2 + 1"])
    # smt asks SymPy for an integral, and SymPy asks smt for its bound.
    print(engine.once("{N:real, sympy{integral(x ^ 2, x, 0, smt{N + 1})} = 9}"))
    print(engine.once("{A:real, sympy{integral(A * x ^ 3 * exp(-x), x, 0, infinity)} = 1}"))
