import importlib.util
from fractions import Fraction
from pathlib import Path

import pytest

import consort
from consort import Foreign, Term, Var

EXAMPLE = Path(__file__).parents[1] / "examples" / "sympy_domain.py"


class Colours(consort.Solver):
    """`colours{in(X, [red, blue])}` keeps a set of atoms for each variable."""

    def __init__(self):
        self.sets, self.saved, self.palette = {}, [], {"red", "green", "blue"}

    def push(self):
        self.saved.append(dict(self.sets))

    def pop(self):
        self.sets = self.saved.pop()

    def restrict(self, term, allowed, cx):
        if not isinstance(term, Var):
            return isinstance(term, str) and term in allowed
        cx.watch(term)
        self.sets[term] = self.sets.get(term, allowed) & allowed
        return bool(self.sets[term])

    def add(self, atom, cx):
        return self.restrict(atom.args[0], set(atom.args[1]), cx)

    def bound(self, variable, value, cx):
        return self.restrict(value, self.sets[variable], cx)

    def zonk(self, term, cx):
        return min(self.sets[term]) if len(self.sets[term]) == 1 else None

    def residue(self, variables, cx):
        return [Foreign(cx.domain, Term("in", each, sorted(self.sets[each]))) for each in variables]

    def example(self, variables, cx):
        return {each: min(self.sets[each]) for each in variables}

    def claims(self, of_type):
        return of_type == "colour"

    def variable(self, term, of_type, cx):
        return self.restrict(term, self.palette, cx)

    def call(self, goal, cx):
        cx.offer(Term("=", goal.args[0], colour) for colour in sorted(self.palette))
        return True

    def declare(self, declaration, cx):
        self.palette = set(declaration.args[0])


GOALS = ["colours{in(X, [red, blue])}", "colours{in(X, [blue, green])}", "colours{in(Y, [red])}", "X = Y", "X = red"]


def test_a_domain_constrains_forces_and_shows_its_variables(engine):
    engine.add_domain("colours", Colours, predicates=[("paint", 1)], directives=[("palette", 1)])
    assert engine.once(", ".join(GOALS[:2])) == {"X": "blue"}
    answer = engine.once(GOALS[0])
    assert answer.constraints == [Foreign("colours", Term("in", answer["X"], ["blue", "red"]))]
    assert answer.example == {"X": "blue"}
    assert [each["X"] for each in engine.query(f"{GOALS[0]}, paint(X)")] == ["blue", "red"]
    engine.load(":- palette([black]).")
    assert engine.once("exists Y:colour :: X = Y") == {"X": "black"}
    engine.check_domain("colours", goals=GOALS)


def test_the_conformance_check_finds_a_pop_that_restores_nothing(engine):
    class Forgetful(Colours):
        def pop(self):
            pass

    engine.add_domain("colours", Forgetful)
    with pytest.raises(consort.Violation):
        engine.check_domain("colours", goals=GOALS)


def test_what_a_domain_does_not_offer_is_an_error_or_unknown(engine):
    engine.add_domain("colours", Colours)
    with pytest.raises(consort.Thrown, match="typed symbols"):
        engine.once("forall X:colour :: X = red")
    with pytest.raises(consort.Unknown, match="compare notes"):
        engine.once(f"{GOALS[0]}, {{X > 0}}")
    assert engine.once("forall X :: colours{in(X, [red])}") is None


@pytest.mark.parametrize(("verdict", "expected"), [(True, 1), (False, 0)])
def test_a_check_that_was_put_off_decides(engine, verdict, expected):
    class Late(Colours):
        def add(self, atom, cx):
            cx.check_later()
            return True

        def check(self, cx):
            return verdict

    engine.add_domain("late", Late)
    assert len(list(engine.query("late{x}"))) == expected


def test_an_undecided_branch_is_unknown_after_the_other_answers(engine):
    class Unsure(Colours):
        def add(self, atom, cx):
            cx.check_later()
            return True

    engine.add_domain("unsure", Unsure)
    query = engine.query("unsure{x}, X = 1 ; X = 2")
    assert next(query) == {"X": 2}
    with pytest.raises(consort.Unknown):
        next(query)


@pytest.mark.parametrize("method", ["add", "push", "pop", "zonk", "residue", "example", "claims", "has_assumed"])
def test_an_exception_in_any_method_reaches_the_caller(engine, method):
    engine.add_domain("colours", type("Broken", (Colours,), {method: lambda *_: 1 / 0}))
    with pytest.raises(ZeroDivisionError):
        list(engine.query(f"{GOALS[0]}, exists Y:colour :: true"))
    assert engine.once("X = 1") == {"X": 1}
    if method in ("push", "pop"):
        with pytest.raises(consort.UsageError, match="state is lost"):
            engine.once(GOALS[0])


def test_a_method_that_returns_nothing_has_not_failed(engine):
    engine.add_domain("colours", type("Mute", (Colours,), {"add": lambda *_: None}))
    with pytest.raises(TypeError, match="add must return a bool"):
        engine.once(f"\\+ {GOALS[0]}")


def test_a_context_and_its_variables_stay_where_they_belong(engine):
    kept = []

    class Keeper(Colours):
        def add(self, atom, cx):
            kept.append(cx)
            cx.watch(cx.fresh() if atom == "fresh" else Var())
            return True

    engine.add_domain("keeper", Keeper)
    assert engine.once("keeper{fresh}")
    with pytest.raises(consort.UsageError):
        kept[0].fresh()
    with pytest.raises(ValueError, match="never given"):
        engine.once("keeper{own}")


def test_a_solver_that_polls_keeps_to_the_time_limit_even_if_it_swallows_that(engine):
    class Slow(Colours):
        def add(self, atom, cx):
            try:
                while True:
                    cx.poll()
            except consort.Error:
                return False

    engine.add_domain("slow", Slow)
    engine.timeout = 0.1
    with pytest.raises(consort.Unknown):
        engine.once("slow{x}")


def test_a_query_that_used_an_added_domain_does_not_wait_under_another(engine):
    engine.add_domain("colours", Colours)
    outer = engine.query(f"{GOALS[0]}, member(_, [1, 2])")
    next(outer)
    assert engine.once(GOALS[2]) == {"Y": "red"}
    with pytest.raises(consort.Superseded):
        next(outer)


def test_a_conversion_names_what_it_cannot_express(engine):
    class Picky(Colours):
        def to_sexp(self, body):
            if body == "one":
                return 1
            raise consort.Inconvertible(body) if body == "two" else ZeroDivisionError

    engine.add_domain("picky", Picky)
    assert engine.once("{X = picky{one}}") == {"X": 1}
    with pytest.raises(consort.Thrown, match="two can't be converted"):
        engine.once("{X = picky{two}}")
    with pytest.raises(ZeroDivisionError):
        engine.once("catch({X = picky{three}}, _, true)")


@pytest.fixture
def algebra(engine):
    spec = importlib.util.spec_from_file_location("sympy_domain", EXAMPLE)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    engine.add_domain("sympy", module.SymPy)
    return engine


@pytest.mark.parametrize(
    ("goal", "expected"),
    [
        ("{N:real, sympy{integral(x ^ 2, x, 0, smt{N + 1})} = 9}", 2),
        ("{N > 0, sympy{integral(x, x, 0, smt{2 * N})} = 18}", 3),
        ("{N:real, sympy{integral(N * sin(t), t, 0, pi)} = 1}", Fraction(1, 2)),
        ("sympy{(N + 1) ^ 2 = N ^ 2 + 7}", 3),
        ("N = 1, forall B:real :: {sympy{integral(2 * x, x, 0, B)} = B * B}", 1),
    ],
)
def test_smt_asks_sympy(algebra, goal, expected):
    assert [answer["N"] for answer in algebra.query(goal)] == [expected]


def test_sympy_says_what_it_cannot_do(algebra):
    with pytest.raises(consort.Unknown, match="no polynomial"):
        algebra.once("{N:real, sympy{integral(exp(x), x, 0, N)} = 1}")
    with pytest.raises(consort.Thrown, match="sympy expression"):
        algebra.once("sympy{N / N = 1}")


def test_the_example_is_short_and_runs(script):
    assert len(EXAMPLE.read_text().splitlines()) < 100
    assert script(EXAMPLE.read_text()) == ["N = 2", "A = 1r6"]


def test_a_table_uses_a_domain_only_if_that_holds_no_state(engine):
    class Once(consort.Solver):
        def __init__(self):
            self.used, self.levels = [], []

        def add(self, name, cx):
            self.used.append(name)
            return self.used.count(name) == 1

        def push(self):
            self.levels.append(len(self.used))

        def pop(self):
            del self.used[self.levels.pop() :]

    class Vowel(Once):
        def add(self, name, cx):
            return name in "aeiou"

        def residue(self, variables, cx):
            return []

    engine.add_domain("single", Once)
    engine.add_domain("vowel", Vowel)
    engine.load("""
        :- table taken/1, open/1.
        taken(X) :- member(X, [a, b]), single{X}.
        open(X) :- member(X, [a, b]), vowel{X}.
    """)
    for goal in ["taken(X)", "single{a}, taken(a)"]:
        with pytest.raises(consort.Unknown, match="single"):
            engine.once(goal)
    assert [answer["X"] for answer in engine.query("single{a}, open(X)")] == ["a"]
