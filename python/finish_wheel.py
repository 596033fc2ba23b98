"""Adds the command and the licences to the wheel that maturin has built.

Maturin has given the wheel's Z3 a name of its own, so that it is never mixed up with the one that `import z3` loads.
The command is made to use the same copy.
"""

import argparse
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path


def run(*words: str | Path) -> str:
    return subprocess.run(words, check=True, stdout=subprocess.PIPE, text=True).stdout


def add_command(root: Path, binary: Path) -> None:
    patchelf, command = Path(sysconfig.get_path("scripts"), "patchelf"), root / "consort" / "bin" / "consort"
    [z3] = root.glob("consort.libs/libz3*")
    [linked] = [name for name in run(patchelf, "--print-needed", binary).split() if name.startswith("libz3")]
    command.parent.mkdir()
    run("strip", "-o", command, binary)
    run(patchelf, "--replace-needed", linked, z3.name, command)
    run(patchelf, "--force-rpath", "--set-rpath", "$ORIGIN/../../consort.libs", command)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("wheel", type=Path)
    parser.add_argument("--command", type=Path, required=True)
    parser.add_argument("--licences", type=Path, nargs="+", required=True)
    parser.add_argument("--out", type=Path, required=True)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        run(sys.executable, "-m", "wheel", "unpack", "--dest", scratch, arguments.wheel)
        [root] = Path(scratch).iterdir()
        add_command(root, arguments.command)
        [metadata] = root.glob("*.dist-info")
        (metadata / "licenses").mkdir(exist_ok=True)
        for licence in arguments.licences:
            shutil.copy(licence, metadata / "licenses")
        arguments.out.mkdir(parents=True, exist_ok=True)
        for earlier in arguments.out.glob("consort-*.whl"):
            earlier.unlink()
        run(sys.executable, "-m", "wheel", "pack", "--dest-dir", arguments.out, root)
    print(*arguments.out.glob("consort-*.whl"))


if __name__ == "__main__":
    main()
