import itertools
import traceback

import pytest

import consort
from consort import Term, Var


def values(query, name="X"):
    return [answer[name] for answer in query]


@pytest.mark.parametrize(
    ("result", "expected"),
    [(None, []), ((1,), [1]), ([], []), ([(1,), [2]], [1, 2]), (zip("ab"), ["a", "b"])],
)
def test_what_a_predicate_can_return(engine, result, expected):
    engine.predicate(lambda _: result, "p")
    assert values(engine.query("p(X)")) == expected


def test_a_test_a_function_and_a_generator(engine):
    @engine.predicate
    def even(number):
        return number % 2 == 0

    @engine.function
    def divisor(number):
        yield from (d for d in range(1, number + 1) if number % d == 0)

    engine.function({"pen": [1, 2], "ink": False}.get, "lookup", arity=2)
    assert values(engine.query("divisor(12, X), even(X), \\+ even(3)")) == [2, 4, 6, 12]
    assert values(engine.query("member(K, [pen, cup, ink]), lookup(K, X)")) == [[1, 2], False]
    assert engine.once("divisor(12, 5)") is None and even(2)
    with pytest.raises(consort.Thrown, match="instantiated"):
        engine.once("divisor(_, X)")


def test_variables_keep_their_identity(engine):
    engine.predicate(lambda a, b: (a, Term("f", a, Var())), "wrap")
    engine.function(lambda: [Var(), Var()], "two")
    answer = engine.once("wrap(X, f(Y, Z)), X = 1")
    assert answer["Y"] == 1 and isinstance(answer["Z"], Var)
    assert engine.once("two([A, B]), two([C, D]), A = 1, B = 2, C = 3, D = 4")


def test_constraints_reach_and_filter_a_predicate(engine):
    engine.function(lambda n: n * n, "square")
    engine.function(lambda: iter(range(10)), "digit")
    assert values(engine.query("{N + 1 = 4}, square(N, X)")) == [9]
    assert values(engine.query("{X * X > 50}, digit(X)")) == [8, 9]


@pytest.mark.parametrize("goal", ["forall X:int :: \\+ three(X)", "forall X :: \\+ three([X])"])
def test_a_predicate_is_not_asked_about_all_values(engine, goal):
    engine.predicate(lambda value: value == 3, "three")
    with pytest.raises(consort.Unknown, match="three/1"):
        engine.once(goal)


def test_a_generator_is_lazy_and_is_closed_when_it_is_cut_or_abandoned(engine):
    events = []

    @engine.function
    def count():
        try:
            for number in itertools.count():
                events.append(number)
                yield number
        finally:
            events.append("closed")

    for goal in ["count(X), X > 0", "count(X), X > 0, !"]:
        assert next(engine.query(goal))["X"] == 1
    assert events == [0, 1, "closed"] * 2


def test_an_exception_reaches_the_caller_as_itself(engine):
    error = LookupError("no such thing")

    @engine.function
    def broken():
        yield 1
        raise error

    engine.load("\nrule(X) :- broken(X).", name="rules")
    query = engine.query("rule(X)")
    assert next(query)["X"] == 1
    with pytest.raises(LookupError) as caught:
        next(query)
    assert caught.value is error and "broken" in "".join(traceback.format_tb(error.__traceback__))
    assert values(engine.query("catch(rule(_), error(python_error(X, _), _), true), nonvar(X)")) == ["LookupError"]


def test_an_exception_says_where_the_predicate_was_called(engine):
    engine.function(lambda: 1 / 0, "broken")
    engine.load("\nrule(X) :- broken(X), X > 0.", name="rules")
    with pytest.raises(ZeroDivisionError) as caught:
        engine.once("rule(_)")
    assert caught.value.__notes__[0].startswith("called from rules:2:")
    with pytest.raises(consort.Thrown, match="other"):
        engine.once("catch(rule(_), _, throw(other))")
    with pytest.raises(consort.SourceError) as caught:
        engine.load(":- rule(_).")
    assert isinstance(caught.value.__cause__, ZeroDivisionError)


def raising(error):
    def predicate():
        raise error

    return predicate


def test_a_predicate_can_throw_a_term(engine):
    engine.predicate(raising(consort.Thrown(Term("oops", 7))), "p")
    assert values(engine.query("catch(p, oops(X), true)")) == [7]


@pytest.mark.parametrize("error", [consort.Unknown("can't tell"), KeyboardInterrupt(), SystemExit(4)])
def test_some_exceptions_are_not_for_the_program_to_catch(engine, error):
    engine.predicate(raising(error), "p")
    with pytest.raises(type(error)):
        engine.once("catch(\\+ p, _, true)")
    assert engine.once("true")


def test_stop_iteration_in_a_function_does_not_end_the_answers_quietly(engine):
    engine.function(lambda: next(iter([])), "broken")
    with pytest.raises(RuntimeError) as caught:
        list(engine.query("broken(X)"))
    assert isinstance(caught.value.__cause__, StopIteration)


@pytest.mark.parametrize("result", [5, "ab", [1], [(None,)]])
def test_a_malformed_result_is_an_error(engine, result):
    engine.predicate(lambda _: result, "p")
    with pytest.raises(TypeError):
        engine.once("p(_)")


def test_a_solution_of_the_wrong_length_is_an_error(engine):
    engine.predicate(lambda _: (1, 2), "p")
    with pytest.raises(consort.Thrown, match="2 values"):
        engine.once("p(_)")


def test_bad_definitions_are_refused(engine):
    with pytest.raises(TypeError, match="name"):
        engine.predicate(lambda: True)
    with pytest.raises(TypeError, match="arity"):
        engine.predicate(lambda *args: True, "p")
    with pytest.raises(consort.Thrown, match="permission"):
        engine.predicate(lambda a, b: True, "is")


@pytest.mark.parametrize("use", [lambda it: it.once("true"), lambda it: it.load("q."), lambda it: it.close()])
def test_a_predicate_is_told_that_its_own_engine_is_busy(engine, use):
    engine.predicate(lambda: bool(use(engine)), "p")
    with pytest.raises(consort.UsageError, match="running"):
        engine.once("catch(p, _, true)")
    assert engine.once("true")


def test_a_predicate_may_not_advance_its_own_query_but_may_drop_another(engine):
    held = [engine.query("member(_, [1, 2])")]
    next(held[0])
    engine.predicate(lambda: held.clear() is None, "drop")
    engine.predicate(lambda: bool(next(query)), "again")
    query = engine.query("drop ; again")
    assert next(query)
    with pytest.raises(consort.UsageError, match="running"):
        next(query)


def test_a_predicate_can_use_another_engine(engine):
    other = consort.Engine()
    engine.function(lambda n: (answer["X"] for answer in other.query("between(1, N, X)", N=n)), "upto")
    assert values(engine.query("upto(3, Y), upto(Y, X)")) == [1, 1, 2, 1, 2, 3]


def test_a_test_gives_no_verdict_on_a_variable(engine):
    engine.predicate(lambda number: number != 0, "nonzero")
    assert engine.once("nonzero(1), \\+ nonzero(0)")
    for goal in ["nonzero(X)", "forall X:int :: exists Y :: {Y = X + 1}, nonzero(Y)"]:
        with pytest.raises(consort.Thrown, match="instantiated"):
            engine.once(goal)


def test_the_time_limit_stops_an_endless_generator(engine):
    engine.function(itertools.count, "natural", 1)
    engine.timeout = 0.1
    query = engine.query("natural(X), X < 0")
    with pytest.raises(consort.Unknown):
        list(query)
    with pytest.raises(consort.UsageError):
        list(query)


def test_a_function_that_replaces_clauses_drops_their_tables(engine):
    engine.load(":- table seen/1. seen(X) :- given(X). given(1).")
    assert values(engine.query("seen(X)")) == [1]
    engine.function(lambda: 5, "given")
    assert values(engine.query("seen(X)")) == [5]
