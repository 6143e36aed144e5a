"""A lab run's output: a folder for each job, and one report and JUnit file for them all."""

import itertools
import json
import re
import shutil
import tarfile
import threading
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from . import _core
from ._arguments import PathLike
from ._lab_places import Tags

LONGEST_NAME = 80
NO_PLACE = "no place"
EXIT_STATUS = {"pass": 0, "marginal": 0, "not measured": 1, "fail": 1, "error": 3}


@dataclass(frozen=True)
class PackedJob:
    name: str
    tags: Tags
    file: Path
    archive: Path


def pack(job: PathLike, tags: Tags, folder: Path) -> PackedJob:
    """Raises InputError for a job that is not valid, before any place is reserved."""
    _core.pack_job(job, folder)
    file = folder / "job.json"
    document = json.loads(file.read_bytes())
    # Jobs with no name would all be called "job" in the one report.
    name = document.setdefault("name", Path(job).stem)
    file.write_text(json.dumps(document))
    archive = folder.with_suffix(".tar")
    with tarfile.open(archive, "w") as writer:
        for path in folder.iterdir():
            writer.add(path, path.name)
    return PackedJob(name, tags, file, archive)


def _new_folder(parent: Path, name: str) -> Path:
    stem = re.sub(r"[^A-Za-z0-9-]+", "_", name[:LONGEST_NAME]).strip("_-") or "job"
    count = itertools.count(2)
    folder = parent / stem
    while True:
        try:
            folder.mkdir()
            return folder
        except FileExistsError:
            folder = parent / f"{stem}-{next(count)}"


def adopt_results(run: Path, place: str, status: int | None) -> bool:
    """Names the place in a fetched run. False if the run is unreadable, or did not finish."""
    try:
        # A run saves after each check, so one that crashed has results too.
        if EXIT_STATUS[_core.read_run(run)["outcome"]] != status:
            return False
    except _core.InputError:
        return False
    file = run / "results.json"
    document = json.loads(file.read_bytes())
    # Benches of one kind tend to have copies of one rig file.
    document["board"]["name"] += f" at {place}"
    file.write_text(json.dumps(document, indent=2) + "\n")
    return True


class LabFolder:
    """Is whole after every job, so that a run that is killed never leaves an older verdict.

    It writes only in job folders that it has made. Any thread may call it.
    """

    def __init__(self, path: Path, jobs: Sequence[PackedJob]) -> None:
        if (path / "results.json").exists():
            raise _core.InputError(f"{path}: holds a single run's report; choose another folder")
        path.mkdir(parents=True, exist_ok=True)
        self.path = path
        self.runs = [_new_folder(path, job.name) for job in jobs]
        self._lock = threading.Lock()
        for job, run in zip(jobs, self.runs, strict=True):
            _core.write_lost_run(job.file, NO_PLACE, "the run ended before this job did", run)
        self.outcome, self.exit_status = _core.merge_runs(self.runs, path)

    def keep(self, index: int, run: Path) -> None:
        """Moves a finished run in."""
        with self._lock:
            shutil.rmtree(self.runs[index])
            run.rename(self.runs[index])
            self.outcome, self.exit_status = _core.merge_runs(self.runs, self.path)
