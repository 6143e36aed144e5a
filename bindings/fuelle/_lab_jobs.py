"""Runs a list of jobs across the places of a lab, and gathers their results."""

import os
import shlex
import shutil
import sys
import tempfile
import threading
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

from ._arguments import PathLike, existing
from ._core import InputError
from ._lab_folder import LabFolder, pack
from ._lab_hosts import Access
from ._lab_places import Coordinator, Tags
from ._lab_run import Dispatch, matching
from ._progress import Progress
from .results import PASSING, Run, load_run

# A file or the name of a shipped example, alone or with tags of its own.
Job: TypeAlias = PathLike | tuple[PathLike, Tags]

RIGS = "~/fuelle"
WAIT_S = 3600.0
TIMEOUT_S = 4 * 3600.0


@dataclass(frozen=True)
class LabRun:
    """Several jobs' results. `assert lab` wants every job to have passed.

    Attributes:
        folder: Holds report.html, junit.xml and each run's folder.
        outcome: The worst of the runs'.
        runs: In the order of the jobs.
        places: Where each job went. None if it got no place.
        lost_places: Those that were given up, each with the reason.
    """

    folder: Path
    outcome: str
    exit_status: int
    runs: list[Run]
    places: list[str | None]
    lost_places: dict[str, str]

    @property
    def passed(self) -> bool:
        return self.outcome in PASSING

    def __bool__(self) -> bool:
        return self.passed


class _Teller:
    """Several jobs report at once, so each event gets a line, in place of one that is redrawn."""

    def __init__(self, progress: Progress, total: int) -> None:
        self._progress = progress
        self._total = total
        self._done = 0
        self._lock = threading.Lock()

    def tell(self, text: str, is_done: bool) -> None:
        with self._lock:
            self._done += is_done
            if callable(self._progress):
                self._progress(text, self._done, self._total)
            elif self._progress:
                self._print(f"[{self._done}/{self._total}] {text}")

    def warn(self, text: str) -> None:
        with self._lock:
            self._print(f"warning: {text}")

    @staticmethod
    def _print(line: str) -> None:
        # A terminal that has closed must not keep places from being freed.
        with suppress(OSError):
            print(printable(line), file=sys.stderr, flush=True)


def printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else "?" for letter in text)


def _access(rigs: str, command: str, ssh_config: PathLike | None, timeout_s: float) -> Access:
    if shutil.which("ssh") is None:
        raise InputError("`fuelle lab` needs ssh; on Debian or Ubuntu, install openssh-client")
    try:
        words = shlex.split(command)
    except ValueError as error:
        raise InputError(f"the remote command {command!r}: {error}") from None
    if not words:
        raise InputError("the remote command is empty")
    return Access(rigs, words, None if ssh_config is None else existing(ssh_config), timeout_s)


def run_jobs(
    jobs: Iterable[Job],
    folder: PathLike,
    *,
    tags: Tags | None = None,
    coordinator: str | None = None,
    rigs: str = RIGS,
    remote_command: str = "fuelle",
    ssh_config: PathLike | None = None,
    wait_s: float = WAIT_S,
    timeout_s: float = TIMEOUT_S,
    progress: Progress = True,
    stop: threading.Event | None = None,
) -> LabRun:
    """Runs each job once, on the host of a matching place. A lost host is an outcome.

    Raises InputError for a bad job or tags that no place has, and RigError if the coordinator
    cannot be reached, before anything is reserved or written.

    Args:
        jobs: Each a file or the name of a shipped example, or a pair of that and more tags.
        folder: For the report, the JUnit file and a new folder for each job.
        tags: What every job's place must have. "name" picks a place by its name.
        coordinator: HOST:PORT, in place of $LG_COORDINATOR.
        rigs: The folder on each host that holds PLACE.json.
        remote_command: What runs fuelle on a host. It is split into words as a shell would.
        wait_s: How long to wait while other people hold every matching place.
        timeout_s: How long a job may take, with its transfers.
        progress: A function is called from other threads, one at a time.
        stop: Set it to end the run early, with the results so far.
    """
    address = coordinator or os.environ.get("LG_COORDINATOR")
    if not address:
        raise InputError("name labgrid's coordinator, with --coordinator or LG_COORDINATOR")
    if not (wait_s >= 0 and timeout_s > 0):
        raise InputError("the wait must be 0 s or more, and the time-out more than 0 s")
    listed = [jobs] if isinstance(jobs, str | os.PathLike) else jobs
    tagged = [job if isinstance(job, tuple) else (job, {}) for job in listed]
    if not tagged:
        raise InputError("there are no jobs to run")
    teller = _Teller(progress, len(tagged))
    labgrid = Coordinator(address, teller.warn)
    access = _access(rigs, remote_command, ssh_config, timeout_s)

    with tempfile.TemporaryDirectory(prefix="fuelle-lab.") as scratch:
        packed = [
            pack(job, {**(tags or {}), **own}, Path(scratch, str(index)))
            for index, (job, own) in enumerate(tagged)
        ]
        # A shared lab has other people's boards too, and a job may flash the one that it gets.
        if untagged := [job.name for job in packed if not job.tags]:
            raise InputError(f"{untagged[0]}: give a tag, such as board=due or name=PLACE")
        places = labgrid.places()
        candidates = [matching(places, job.tags) for job in packed]
        output = LabFolder(Path(folder).expanduser().absolute(), packed)
        stop = stop or threading.Event()
        dispatch = Dispatch(packed, candidates, labgrid, access, output, wait_s, teller.tell, stop)
        dispatch.run()
    runs = [load_run(run) for run in output.runs]
    return LabRun(
        output.path, output.outcome, output.exit_status, runs, dispatch.places, dispatch.lost
    )
