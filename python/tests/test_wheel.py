"""The package as it is installed, its stubs and its manual."""

import doctest
import os
import re
import subprocess
import sys
import venv
from pathlib import Path

import pytest

import consort

ROOT = Path(__file__).parents[2]


def run(*words, **options):
    return subprocess.run(words, capture_output=True, text=True, timeout=600, **options)


def test_the_tests_use_the_installed_wheel():
    assert "site-packages" in consort.__file__


def test_the_wheel_works_in_an_empty_environment(tmp_path):
    wheel = os.environ["CONSORT_WHEEL"]
    assert "-abi3-manylinux" in wheel
    venv.create(tmp_path / "empty")
    python, command = tmp_path / "empty/bin/python", tmp_path / "empty/bin/consort"
    run(sys.executable, "-m", "pip", "--python", python, "install", "--no-index", wheel, check=True)
    goal = "{X:bv(256), X * 3 = 6, X > 1, X < 3}"
    code = f"import consort; print(consort.Engine().once('{goal}')); print(open('/proc/self/maps').read())"
    answer, maps = run(python, "-c", code, env={}, check=True).stdout.split("\n", 1)
    assert answer == "X = 2"
    assert {str(tmp_path) in line for line in maps.splitlines() if "libz3" in line} == {True}
    assert run(command, "-q", goal, env={}).stdout.strip() == "X = 2"
    assert run(command, "-q", "fail", env={}).returncode == 1
    assert run(python, "-m", "consort", "--smt2", input="(check-sat)", env={}).stdout == "sat\n"
    assert consort.__version__ in run(command, "--version", env={}).stdout
    assert str(tmp_path) in run("ldd", next(tmp_path.glob("empty/lib/*/site-packages/consort/bin/consort"))).stdout


@pytest.mark.parametrize("modules", ["z3, consort", "consort, z3"])
def test_it_works_beside_z3_and_shares_no_settings_with_it(script, modules):
    code = f"""
    import {modules}
    x, goal = z3.Int("x"), "{{X * X = 1369, X > 0}}"
    z3.solve(x * x == 1369, x > 0)
    z3.set_param("rlimit", 1)
    print(consort.Engine().once(goal))
    print(len({{line.split()[-1] for line in open("/proc/self/maps") if "libz3" in line}}))
    """
    assert script(code) == ["[x = 37]", "X = 37", "2"]


def test_the_stubs_match_the_module(tmp_path):
    allowed = tmp_path / "allowed"
    # These have the methods of their abstract bases without inheriting from them.
    allowed.write_text("consort.*(Answer|Query).__(class_getitem|reversed)__\n")
    checked = run(
        *[sys.executable, "-m", "mypy.stubtest", "consort", "--allowlist", allowed, "--ignore-unused-allowlist"],
        cwd=tmp_path,
    )
    assert checked.returncode == 0, checked.stdout


def test_the_manual_gives_what_it_shows():
    page = (ROOT / "docs" / "python.md").read_text()
    examples = "\n".join(re.findall(r"^```pycon\n(.*?)^```", page, re.MULTILINE | re.DOTALL))
    assert "```python" not in page
    test = doctest.DocTestParser().get_doctest(examples, {}, "python.md", None, 0)
    results = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test)
    assert results.failed == 0 and results.attempted > 20
