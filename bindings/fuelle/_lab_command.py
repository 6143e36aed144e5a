"""The command line of `fuelle lab`."""

import argparse
import json
import signal
import sys
import threading
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from ._core import InputError, RigError
from ._lab_jobs import RIGS, TIMEOUT_S, WAIT_S, Job, LabRun, printable, run_jobs

STATUS_BAD_INPUT = 2
STATUS_RIG_FAILED = 3
EPILOG = """\
Example:
  fuelle lab bandoneon.json swell.json --tag board=due -x coordinator:20408 -o lab-run

Exit status: 0 passed, 1 a limit failed, 2 bad input, 3 a rig or its host failed."""


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="fuelle lab",
        usage="%(prog)s [OPTIONS] JOB... --tag KEY=VALUE -o FOLDER",
        description="Run jobs on benches that labgrid shares out, and merge their results",
        epilog=EPILOG,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("jobs", nargs="*", metavar="JOB", help="a job's file, or an example's name")
    add("-o", "--output", required=True, metavar="FOLDER", help="for the report and the runs")
    add("--tag", action="append", default=[], metavar="KEY=VALUE", help="what a place must have")
    add(
        "--job",
        action="append",
        default=[],
        nargs="+",
        metavar=("JOB", "KEY=VALUE"),
        help="a job with tags of its own",
    )
    add("-x", "--coordinator", metavar="HOST:PORT", help="in place of $LG_COORDINATOR")
    add("--rigs", default=RIGS, metavar="FOLDER", help="of PLACE.json on a host (%(default)s)")
    add("--remote-command", default="fuelle", metavar="TEXT", help="fuelle, on a host")
    add("--ssh-config", metavar="FILE", help="in place of ssh's own")
    add("--wait", type=float, default=WAIT_S, metavar="SECONDS", help="for a place (%(default)g)")
    add(
        "--timeout",
        type=float,
        default=TIMEOUT_S,
        metavar="SECONDS",
        help="for a job (%(default)g)",
    )
    add("--json", action="store_true", help="print one JSON document in place of text")
    return parser


def _tags(pairs: Iterable[str]) -> dict[str, str]:
    tags: dict[str, str] = {}
    for pair in pairs:
        key, _, value = pair.partition("=")
        if not key or not value:
            raise InputError(f"{pair!r} is no tag; give KEY=VALUE, such as board=due")
        if tags.setdefault(key, value) != value:
            raise InputError(f"no place has both {key}={tags[key]} and {pair}")
    return tags


@contextmanager
def _stop_on_signals() -> Iterator[threading.Event]:
    """A second signal does no more than the first, since ending at once would strand places."""
    stop = threading.Event()
    numbers = [signal.SIGINT, signal.SIGTERM]
    if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # as under nohup
        numbers.append(signal.SIGHUP)
    earlier = {number: signal.signal(number, lambda *_: stop.set()) for number in numbers}
    try:
        yield stop
    finally:
        for number, handler in earlier.items():
            signal.signal(number, handler)


def _document(lab: LabRun) -> dict[str, Any]:
    return {
        "outcome": lab.outcome,
        "report": str(lab.folder / "report.html"),
        "junit": str(lab.folder / "junit.xml"),
        "jobs": [
            {
                "job": run.job,
                "place": place,
                "outcome": run.outcome,
                "folder": str(run.folder),
                "failures": [{"check": c.name, "finding": c.finding} for c in run.failures],
            }
            for run, place in zip(lab.runs, lab.places, strict=True)
        ],
        "lost_places": lab.lost_places,
    }


def _lines(lab: LabRun) -> Iterator[str]:
    for run in lab.runs:
        yield f"{run.outcome:13}{run.job} on {run.board.name}"
        for check in run.failures:
            yield f"{'':15}{check.name}: {check.finding}"
    yield ""
    for place, reason in lab.lost_places.items():
        yield f"Gave up {place}: {reason}"
    yield f"Verdict: {lab.outcome}"
    yield f"Report:  {lab.folder / 'report.html'}"


def main(arguments: Sequence[str]) -> int:
    """`fuelle lab`. Gives the exit status."""
    options = _parser().parse_intermixed_args(arguments)
    try:
        jobs: list[Job] = [*options.jobs, *((job, _tags(own)) for job, *own in options.job)]
        with _stop_on_signals() as stop:
            lab = run_jobs(
                jobs,
                options.output,
                tags=_tags(options.tag),
                coordinator=options.coordinator,
                rigs=options.rigs,
                remote_command=options.remote_command,
                ssh_config=options.ssh_config,
                wait_s=options.wait,
                timeout_s=options.timeout,
                stop=stop,
            )
    except (InputError, RigError, OSError) as error:
        print(printable(f"error: {error}"), file=sys.stderr)
        if options.json:
            print(json.dumps({"error": str(error)}, indent=2))
        return STATUS_RIG_FAILED if isinstance(error, RigError) else STATUS_BAD_INPUT
    if options.json:
        print(json.dumps(_document(lab), indent=2))
    else:
        print("\n".join(map(printable, _lines(lab))))
    return lab.exit_status
