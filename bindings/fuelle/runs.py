"""Running jobs."""

import tempfile
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, TypeAlias

from . import _core
from ._arguments import PathLike, Stored, existing, given
from ._progress import Progress, showing
from .bank import Bank
from .records import Record
from .results import Run
from .tracker import Dictionary

# A file, the name of a shipped example, or the file's keys as a dict.
Document: TypeAlias = PathLike | dict[str, Any]


def _as_files(material: Mapping[str, Stored | PathLike], folder: Path) -> dict[str, Path]:
    files = {}
    for name, source in material.items():
        if isinstance(source, Stored):
            files[name] = folder / name
            source.save(files[name])
        else:
            files[name] = existing(source)
    return files


def run_job(
    job: Document,
    rig: Document = "simulated",
    *,
    folder: PathLike | None = None,
    bank: Bank | PathLike | None = None,
    dictionary: Dictionary | PathLike | None = None,
    recordings: PathLike | None = None,
    baseline: PathLike | None = None,
    image: PathLike | None = None,
    flash: bool = True,
    progress: Progress = True,
) -> Run:
    """Runs a job on a rig. A broken limit or a failed rig is an outcome, and raises nothing.

    Args:
        job, rig: Each a file, the name of a shipped example, or a dict of the file's keys.
        folder: Where to keep the results, the report and the audio.
        bank, dictionary, recordings: In place of the job's own.
        baseline: A folder from `Run.save_baseline`, to compare with.
        image: In place of the rig's own firmware.
    """
    kept = None if folder is None else Path(folder).absolute()
    options = given(folder=kept, baseline=baseline, image=image, flash=flash)
    material = given(bank=bank, dictionary=dictionary, recordings=recordings)
    with tempfile.TemporaryDirectory() as scratch, showing(progress) as tell:
        options |= _as_files(material, Path(scratch))
        return Run(_core.run_job(job, rig, options, tell), kept)


def demo(
    folder: PathLike = "fuelle-demo",
    *,
    recordings: PathLike | None = None,
    boards: bool = False,
    progress: Progress = True,
) -> list[Path]:
    """Goes from takes to a verdict, for every engine. Gives the reports' paths.

    Args:
        recordings: Takes, in place of the synthetic ones.
        boards: Also run on the emulated boards.
    """
    with showing(progress) as tell:
        return _core.demo(folder, recordings, boards, tell)


def selftest(healthy_runs: int = 100, *, progress: Progress = True) -> Record:
    """Injects faults in a simulated board. Gives `outcome`, `faults` and `false_alarms`."""
    with showing(progress) as tell:
        return Record(_core.selftest(healthy_runs, tell))


def merge_runs(runs: Iterable[PathLike], folder: PathLike) -> str:
    """Writes one report and one JUnit file for several runs' folders. Gives the worst outcome."""
    return _core.merge_runs([existing(run) for run in runs], folder)[0]


def write_trend(runs: PathLike, page: PathLike) -> None:
    """Writes an HTML page of each figure over time, for the runs under a folder."""
    for remark in _core.write_trend(existing(runs), page):
        warnings.warn(remark, stacklevel=2)


def write_examples(folder: PathLike) -> None:
    """Copies the shipped jobs and rig files."""
    _core.write_examples(folder)
