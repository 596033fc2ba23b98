import copy
import gc
import pickle
import random
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction

import pytest

from consort import Foreign, String, Term, Var


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("42", 42),
        ("-9223372036854775809", -(2**63) - 1),
        ("9223372036854775808", 2**63),
        ("-1r3", Fraction(-1, 3)),
        ("2.5", 2.5),
        ("'two words'", "two words"),
        ("'é😀'", "é😀"),
        ('"text"', String("text")),
        ("true", True),
        ("false", False),
        ("[]", []),
        ("[1, [a], []]", [1, ["a"], []]),
        ("f(x, g(1))", Term("f", "x", Term("g", 1))),
        ("[a, b|c]", Term("[|]", "a", Term("[|]", "b", "c"))),
    ],
)
def test_a_value_is_the_same_both_ways(engine, text, value):
    found = engine.once(f"X = {text}")["X"]
    assert found == value and type(found) is type(value)
    assert engine.once(f"X == {text}", X=value)


def random_value(rng, depth):
    match rng.randrange(8 if depth else 6):
        case 0:
            return rng.choice([1, -1]) * 2 ** rng.randrange(200) + rng.randrange(-1, 2)
        case 1:
            return Fraction(2 * rng.getrandbits(90) + 1, -(2 ** rng.randrange(1, 90)))
        case 2:
            return rng.uniform(-1e300, 1e300)
        case 3 | 4 as kind:
            text = "".join(rng.choices("aZ _'\"\\.%\n\0é😀(", k=rng.randrange(5)))
            return text if kind == 3 else String(text)
        case 5:
            return rng.random() < 0.5
        case 6:
            return [random_value(rng, depth - 1) for _ in range(rng.randrange(4))]
    return Term(rng.choice(["f", "+", "A b"]), *(random_value(rng, depth - 1) for _ in range(rng.randrange(1, 4))))


def test_random_values_survive_bindings_facts_and_predicates(engine):
    rng = random.Random(1)
    values = [random_value(rng, 4) for _ in range(300)]
    engine.add_facts("stored", enumerate(values))
    engine.function(lambda value: value, "same")
    for number, value in enumerate(values):
        answer = engine.once("A = X, stored(N, B), same(X, C)", X=value, N=number)
        assert [repr(answer[name]) for name in "ABC"] == [repr(value)] * 3


def test_an_integer_too_long_for_str(engine):
    assert engine.once("Y is -(X * X)", X=7**20000)["Y"] == -(7**40000)


def test_other_values_that_go_in(engine):
    assert engine.once("A == [1, 2], B == 1r10, C == 3", A=(1, 2), B=Decimal("0.1"), C=Fraction(3))


@pytest.mark.parametrize("value", [None, {}, {1}, b"a", object(), [1, None], Term("f", None)])
def test_a_value_without_a_term_is_refused_by_name(engine, value):
    with pytest.raises(TypeError, match=r"^Value: expected a number"):
        engine.query("X = Value", Value=value)


def test_a_list_that_holds_itself_is_refused(engine):
    loop = []
    loop.append(Term("f", loop))
    with pytest.raises(ValueError, match="hold itself"):
        engine.query("X = Y", Y=loop)


def test_text_is_never_read_as_a_program(engine):
    text = "a'), halt(3), atom('b"
    assert engine.once("atom_length(X, N)", X=text)["N"] == len(text)
    assert engine.once("atom(X)", X="Y")


def test_match_takes_terms_and_answers_apart(engine):
    match engine.once("X = point(1, [a, B]), {Y > 0}"):
        case {"X": Term("point", [1, ["a", Var(name)]])} as answer:
            assert name == "B"
        case _:
            pytest.fail("no match")
    match answer.constraints:
        case [Foreign("smt", Term(_, [Var("Y"), int()]))]:
            pass
        case _:
            pytest.fail("no match")


def test_a_variable_is_one_object_in_its_answer_and_no_other(engine):
    first, second = engine.query("member(_, [1, 2]), X = f(Y, Y, _), Z = Y")
    assert first["X"].args[0] is first["X"].args[1] is first["Y"] is first["Z"]
    assert first["X"].args[2] is not first["Y"]
    assert first["Y"] != second["Y"]


def test_bindings_share_a_variable_only_if_it_is_one_object(engine):
    shared = Var("A")
    assert engine.once("X = f(1), Y = g(R)", X=Term("f", shared), Y=Term("g", shared))["R"] == 1
    assert engine.once("X = 1, Y = 2", X=Var("A"), Y=Var("A"))


def test_an_answer_is_a_mapping_and_always_true(engine):
    answer = engine.once("X = 1, _Hidden = 2, Y = Given", Given="b")
    assert isinstance(answer, Mapping)
    assert answer == dict(answer) == {"X": 1, "Y": "b"}
    assert (list(answer), len(answer), "X" in answer, 3 in answer) == (["X", "Y"], 2, True, False)
    assert (answer.get("X"), answer.get("Q"), answer.get("Q", 5)) == (1, None, 5)
    assert str(answer) == "X = 1, Y = b"
    with pytest.raises(KeyError):
        answer["Q"]
    assert engine.once("true")
    assert engine.once("true") == {}


def test_an_answer_has_its_constraints_and_an_example(engine):
    answer = engine.once("{X > 3, X < Y}")
    assert 3 < answer.example["X"] < answer.example["Y"]
    assert all(isinstance(goal, Foreign) for goal in answer.constraints)
    assert "X" in str(answer.constraints[0])
    for x, holds in [(3, False), (4, True)]:
        goal = "X = Value, maplist(call, Goals)"
        assert bool(engine.once(goal, X=answer["X"], Value=x, Goals=answer.constraints)) == holds


def test_terms_compare_hash_print_and_pickle():
    x = Var("X")
    term = Term("+", Term("f", [1, x], String("s")), Foreign("smt", x))
    assert term == Term("+", Term("f", (1, x), String("s")), Foreign("smt", x))
    assert len({term, copy.copy(term), Term("f", 1), Term("f", 1.0), Term("f", x), Term("f", Var("X"))}) == 5
    assert Term("f", "a") != Term("f", String("a")) and term != "term"
    assert str(term) == 'f([1,X],"s")+smt{X}'
    assert repr(term) == "Term('+', Term('f', [1, Var('X')], String('s')), Foreign('smt', Var('X')))"
    again = pickle.loads(pickle.dumps(term))
    assert repr(again) == repr(term) and again.args[0].args[0][1] is again.args[1].body
    with pytest.raises(TypeError):
        Term("f")


DEPTH = 200_000


@pytest.mark.parametrize("wrap", [lambda it: Term("s", it), lambda it: [it], lambda it: Term("[|]", 1, it)])
def test_deep_terms_go_both_ways(engine, wrap):
    deep = "z"
    for _ in range(DEPTH):
        deep = wrap(deep)
    engine.function(lambda value: value, "same")
    engine.add_facts("stored", [(deep,)])
    back = engine.once("stored(X), same(X, Y)", X=deep)["Y"]
    assert Term("f", back) == Term("f", deep) and hash(Term("f", back)) == hash(Term("f", deep))
    assert len(str(Term("f", back))) > DEPTH
    with pytest.raises(RecursionError):
        repr(back)
    del deep, back
    gc.collect()


def test_deep_foreign_terms_are_freed():
    deep = 0
    for _ in range(DEPTH):
        deep = Foreign("sexp", deep)
    assert str(deep).count("{") == DEPTH


def test_long_lists_go_both_ways(engine):
    numbers = list(range(DEPTH))
    assert engine.once("reverse(X, Y)", X=numbers)["Y"] == numbers[::-1]


def test_shared_subterms_are_not_multiplied_out(engine):
    shared = "leaf"
    for _ in range(200):
        shared = Term("f", shared, [shared])
    assert engine.once("Y = g(X)", X=shared)["Y"] == Term("g", shared)
    assert str(shared).endswith("...")
