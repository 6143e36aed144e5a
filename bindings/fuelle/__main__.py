"""The `fuelle` command: the compiled program, and `fuelle lab`, which needs Python."""

import os
import sys
from pathlib import Path


def main() -> int:
    arguments = sys.argv[1:]
    if arguments[:1] == ["lab"]:
        from . import lab

        return lab.main(arguments[1:])
    program = str(Path(__file__).parent / "bin" / "fuelle")
    os.execv(program, [program, *arguments])


if __name__ == "__main__":
    sys.exit(main())
