"""The `consort` command."""

import os
import sys

from ._engine import COMMAND


def main() -> None:
    os.execv(COMMAND, ["consort", *sys.argv[1:]])


if __name__ == "__main__":
    main()
