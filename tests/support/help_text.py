"""The commands and their flags, as `fuelle --help` shows them to a user."""

import re
import subprocess
import sys
from dataclasses import dataclass, field
from pathlib import Path

import fuelle

# It starts much sooner than `python -m fuelle`, but lacks `lab`.
PROGRAM = Path(fuelle.__file__).parent / "bin" / "fuelle"


@dataclass
class Command:
    positionals: list = field(default_factory=list)
    flags: list = field(default_factory=list)
    required: list = field(default_factory=list)
    # Each as "--flag=value".
    choices: list = field(default_factory=list)
    defaults: list = field(default_factory=list)


def _help(words):
    program = [sys.executable, "-m", "fuelle"] if words == ["lab"] else [PROGRAM]
    return subprocess.check_output([*program, *words, "--help"], text=True)


def _entries(text, heading):
    """The left column of each entry under a heading."""
    section = re.search(rf"^{heading}:\n(.*?)(\n\n|\Z)", text, re.M | re.S | re.I)
    return re.findall(r"^  (\S.*?)(?:  |$)", section[1], re.M) if section else []


def _command(text):
    command = Command()
    for entry in _entries(text, "positionals") + _entries(text, "options"):
        is_flag = entry.startswith("-")
        names = re.findall(r"(?:^|, ?)(--?[a-z][\w-]*)", entry) if is_flag else entry.split()[:1]
        (command.flags if is_flag else command.positionals).extend(names)
        if "REQUIRED" in entry:
            command.required.append(names[-1])
        if listed := re.search(r"TEXT:\{(.*?)\}", entry):
            command.choices += [f"{names[-1]}={choice}" for choice in listed[1].split(",")]
        if default := re.search(r"(?:TEXT|INT|FLOAT|[]}])=(\S+)", entry):
            command.defaults.append(f"{names[-1]}={default[1]}")
    return command


def _commands_under(words):
    text = _help(words)
    names = [entry.split()[0] for entry in _entries(text, "subcommands")]
    if not names:
        return {" ".join(words): _command(text)}
    return {key: value for name in names for key, value in _commands_under([*words, name]).items()}


def commands():
    """By name, such as "hil run"."""
    return _commands_under([]) | _commands_under(["lab"])
