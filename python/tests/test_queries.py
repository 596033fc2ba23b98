import csv
import io
import itertools
import pickle
import re
import sqlite3
import warnings
from pathlib import Path

import pytest

import consort

ROOT = Path(__file__).parents[2]


def values(query, name="X"):
    return [answer[name] for answer in query]


def test_answers_come_lazily(engine, capsys):
    query = engine.query("between(1, inf, X), write(X)")
    assert capsys.readouterr().out == ""
    assert values(itertools.islice(query, 3)) == [1, 2, 3]
    assert capsys.readouterr().out == "123"


def test_failure_is_an_empty_result(engine):
    assert list(engine.query("fail")) == [] and engine.once("{X > X}") is None


def test_unknown_is_an_exception_after_the_answers_that_were_found(engine):
    engine.load("loop :- loop.")
    engine.timeout = 0.2
    query = engine.query("X = 1 ; catch(loop, _, true)")
    assert next(query)["X"] == 1
    with pytest.raises(consort.Unknown, match="time limit"):
        next(query)
    with pytest.raises(consort.Unknown):
        engine.once("\\+ loop")
    assert engine.once("X = 2")["X"] == 2


def test_a_misspelt_binding_is_refused(engine):
    with pytest.raises(TypeError, match="no variable named Nmae"):
        engine.query("atom(Name)", Nmae="a")


def test_errors_have_their_place(engine, tmp_path):
    with pytest.raises(consort.SourceError) as caught:
        engine.query("p(X), q(")
    assert caught.value.location[:2] == ("query", 1)
    with pytest.raises(consort.SourceError) as caught:
        engine.load("good(1).\nbad(1 2).\nworse(].\n", name="rules")
    assert [problem.location.line for problem in caught.value.diagnostics] == [2, 3]
    assert str(caught.value).startswith("rules:2:") and engine.once("good(1)")

    path = tmp_path / "half.clp"
    path.write_text("\nhalf(X, Y) :- Y is X / 2.\n")
    engine.load_file(path)
    with pytest.raises(consort.Thrown) as caught:
        engine.once("half(a, Y)")
    assert caught.value.location[:2] == (str(path), 2)
    assert caught.value.term.args[0].name == "type_error"
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


def test_a_missing_file_and_an_exception_in_a_directive_are_errors(engine, tmp_path):
    with pytest.raises(consort.SourceError, match=r"absent\.clp"):
        engine.load_file(tmp_path / "absent.clp")
    with pytest.raises(consort.SourceError, match="oops"):
        engine.load(":- throw(oops).")


def test_warnings_go_to_the_warnings_module(engine):
    with pytest.warns(consort.ProgramWarning, match="<string>:1:") as caught:
        engine.load("p(Lonely).")
    assert caught[0].filename == __file__


def test_halt_does_not_end_python(engine):
    with pytest.raises(consort.Halted) as caught:
        engine.once("halt(3)")
    assert caught.value.status == 3


def test_files_are_out_of_reach_unless_allowed(engine, tmp_path):
    goal, path = "open(File, write, _S), write(_S, hello), at_halt(write(_S, '!'))", tmp_path / "out"
    with pytest.raises(consort.Thrown, match="permission"):
        engine.once(goal, File=str(path))
    with consort.Engine(allows_writing_files=True) as allowed:
        allowed.once(goal, File=str(path))
    assert path.read_text() == "hello!"
    with pytest.raises(consort.UsageError, match="closed"):
        allowed.query("true")


@pytest.mark.parametrize("options", [{"timeout": 0}, {"timeout": float("nan")}, {"memory": 5}, {"search": "wide"}])
def test_bad_options_are_refused(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        consort.Engine(**options)


def test_a_subclass_has_its_own_arguments():
    class Fair(consort.Engine):
        def __init__(self, text):
            super().__init__(search="fair", timeout=60)
            self.load(text)

    assert Fair("p(X) :- p(X). p(1).").once("p(X)")["X"] == 1


def test_facts_come_from_any_iterable_of_rows(engine):
    database = sqlite3.connect(":memory:")
    database.row_factory = sqlite3.Row
    engine.add_facts("edge", database.execute("select 'a', 1"))
    engine.add_facts("edge", csv.reader(io.StringIO("b,two\n")))
    engine.add_facts("edge", ((answer["Y"], answer["X"]) for answer in engine.query("edge(X, Y)")))
    assert values(engine.query("edge(X, _)")) == ["a", "b", 1, "two"]
    engine.add_facts("nothing", [], arity=1)
    assert engine.once("nothing(_)") is None


@pytest.mark.parametrize(
    ("row", "error"), [((3,), ValueError), ("ab", TypeError), ((3, None), TypeError), (3, TypeError)]
)
def test_a_bad_row_is_named_and_nothing_is_added(engine, row, error):
    engine.add_facts("pair", [(0, 0)])
    with pytest.raises(error, match="row 2 of pair"):
        engine.add_facts("pair", [(1, 2), row])
    assert values(engine.query("pair(X, _)")) == [0]


def test_facts_keep_to_the_memory_limit_and_leave_built_ins_alone():
    engine = consort.Engine(memory=1 << 20)
    for rows in [zip(range(12_000)), zip(itertools.count())]:
        with pytest.raises(consort.Thrown, match="memory"):
            engine.add_facts("big", rows)
    for name in ["is", ","]:
        with pytest.raises(consort.Thrown, match="permission"):
            engine.add_facts(name, [(1, 2)])


def test_loops_over_queries_nest(engine):
    pairs = [
        (outer["X"], inner["Y"], engine.once("Z is X * Y", X=outer["X"], Y=inner["Y"])["Z"])
        for outer in engine.query("between(1, 30, X)")
        for inner in engine.query("between(1, X, Y)", X=outer["X"])
    ]
    assert pairs == [(x, y, x * y) for x in range(1, 31) for y in range(1, x + 1)]


def test_queries_with_constraints_nest(engine):
    found = [
        (outer["X"], values(engine.query("{Y > 0, Y < X}, model(Y)", X=outer["X"]), "Y"), str(engine.once("{Z > 1}")))
        for outer in engine.query("{X > 1, X < 4, _Free > X}, dif(_A, b), freeze(_F, fail), member(X, [1, 2, 3, 4])")
    ]
    assert [(x, sorted(ys), rest) for x, ys, rest in found] == [(2, [1], "Z > 1"), (3, [1, 2], "Z > 1")]


def test_an_inner_query_that_goes_wrong_leaves_the_outer_one_alone(engine):
    engine.load("loop :- loop.")
    found = []
    for answer in engine.query("between(1, 3, X)"):
        engine.timeout = 0.05
        for goal, error in [("loop", consort.Unknown), ("throw(x)", consort.Thrown), ("halt", consort.Halted)]:
            with pytest.raises(error):
                engine.once(goal)
        found.append(answer["X"])
    assert found == [1, 2, 3]


def test_the_program_can_change_under_an_open_query(engine):
    engine.add_facts("n", [(1,), (2,)])
    for answer in engine.query("n(X)"):
        engine.add_facts("n", [(answer["X"] + 10,)])
        engine.once("retract(n(X))", X=answer["X"])
    assert values(engine.query("n(X)")) == [11, 12]


def test_a_waiting_query_survives_collections_of_terms_and_code(engine):
    outer = engine.query("numlist(1, 3, _L), _G = (member(X, _L), Y is X + 1 ; X = 0, Y = 0), call(_G)")
    found = []
    for answer in outer:
        for number in range(700):
            assert engine.once("Y = X ; true", X=number)["Y"] == number
        assert engine.once("forall(between(1, 700, _N), (_G = (_N > 0 ; fail), _G)), numlist(1, 500000, _L)")
        found.append(answer["Y"])
    assert found == [2, 3, 4, 0]


def test_an_inner_query_sees_nothing_of_the_outer_one(engine):
    outer = engine.query("b_setval(key, 1), member(X, [1, 2])")
    next(outer)
    with pytest.raises(consort.Thrown, match="does not exist"):
        engine.once("b_getval(key, _)")
    assert next(outer)["X"] == 2


def test_a_query_that_could_affect_a_newer_one_is_superseded(engine):
    engine.load(":- func f(int) = int.")
    outer = engine.query("{f(1) = 2}, member(X, [1, 2])")
    next(outer)
    assert engine.once("{f(1) = 3}")
    with pytest.raises(consort.Superseded):
        next(outer)


def test_advancing_an_older_query_or_loading_supersedes(engine):
    older, newer = engine.query("between(1, 3, X)"), engine.query("between(1, 3, X)")
    assert [next(older)["X"], next(newer)["X"], next(older)["X"]] == [1, 1, 2]
    with pytest.raises(consort.Superseded):
        next(newer)
    engine.load("p.")
    with pytest.raises(consort.Superseded):
        next(older)


def test_dropping_an_older_query_leaves_a_newer_one_alone(engine, capsys):
    older = engine.query("setup_call_cleanup(true, member(_, [1, 2]), write(done))")
    newer = engine.query("between(1, 3, X)")
    next(older), next(newer)
    del older
    assert values(newer) == [2, 3]
    assert capsys.readouterr().out == "done"


def test_queries_that_are_never_closed_do_not_block_the_engine(engine):
    kept = [engine.query("member(X, [1, 2])") for _ in range(25_000)]
    assert all(next(query)["X"] == 1 for query in kept)


def test_an_abandoned_query_is_ended_at_once(engine, capsys):
    goal = "setup_call_cleanup(true, member(_, [1, 2]), write(done))"
    for _ in engine.query(goal):
        break
    with engine.query(goal) as query:
        next(query)
    with pytest.raises(ZeroDivisionError):
        for _ in engine.query(goal):
            raise ZeroDivisionError
    assert capsys.readouterr().out == "done" * 3
    assert list(query) == []


def outcomes(path, waiting):
    engine = consort.Engine(timeout=60, allows_reading_files=True, allows_writing_files=True)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", consort.ProgramWarning)
        engine.load_file(path)
    outer = engine.query(waiting)
    next(outer)
    goals = re.findall(r"^\?- (.*?\.)$", path.read_text(), re.MULTILINE | re.DOTALL)
    found = [[str(answer) for answer in itertools.islice(engine.query(goal), 5)] for goal in goals]
    with engine:
        return found, values(outer)


@pytest.mark.parametrize("name", ["tour", "taint", "job_shop", "integral", "optimiser", "packages"])
def test_the_examples_give_the_same_answers_while_another_query_waits(name):
    path = ROOT / "examples" / f"{name}.clp"
    alone, _ = outcomes(path, "true")
    assert any(alone)
    assert outcomes(path, "{_A > X}, dif(_B, b), member(X, [1, 2])") == (alone, [2])
