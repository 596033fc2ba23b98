import subprocess
import sys
import textwrap

import pytest

import consort


@pytest.fixture
def engine():
    with consort.Engine(timeout=60) as engine:
        yield engine


@pytest.fixture
def script(tmp_path):
    """Runs Python code in a process of its own, which must end cleanly, and returns the lines that it prints."""

    def run(code, *arguments):
        command = [sys.executable, "-c", textwrap.dedent(code), *arguments]
        done = subprocess.run(command, capture_output=True, text=True, timeout=180, cwd=tmp_path)
        assert (done.returncode, done.stderr) == (0, "")
        return done.stdout.splitlines()

    return run
