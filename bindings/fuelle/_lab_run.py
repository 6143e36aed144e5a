"""Takes each job from its reservation to its results. labgrid decides who gets which place."""

import math
import shutil
import tempfile
import threading
import time
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from pathlib import Path

from . import _core
from ._lab_folder import NO_PLACE, LabFolder, PackedJob, adopt_results
from ._lab_hosts import Access, Ending, Visit, run_on_host
from ._lab_places import Coordinator, PlaceError, Tags, tags_text

# A freed place can lie idle until the coordinator's next round, which comes every 15 s.
HANDOVER_S = 30.0


def matching(places: Mapping[str, Tags], tags: Tags) -> list[str]:
    found = [name for name, has in places.items() if tags.items() <= has.items()]
    if not found:
        known = "; ".join(tags_text(has) for has in places.values()) or "no places"
        raise _core.InputError(f"no place matches {tags_text(tags)}; the coordinator has {known}")
    return found


class Dispatch:
    """One use: `run`, then read `places` and `lost`.

    Attributes:
        places: Where each job went, if anywhere.
        lost: The places that were given up, each with the reason.
    """

    def __init__(
        self,
        jobs: Sequence[PackedJob],
        candidates: Sequence[Sequence[str]],
        coordinator: Coordinator,
        access: Access,
        folder: LabFolder,
        wait_s: float,
        tell: Callable[[str, bool], object],
        stop: threading.Event,
    ) -> None:
        self.places: list[str | None] = [None] * len(jobs)
        self.lost: dict[str, str] = {}
        self._jobs = jobs
        self._candidates = candidates
        self._coordinator = coordinator
        self._access = access
        self._folder = folder
        self._wait_s = wait_s
        self._tell = tell
        self._stop = stop
        self._used_until_s = {name: time.monotonic() for names in candidates for name in names}

    def run(self) -> None:
        queues: dict[tuple[str, ...], deque[int]] = {}
        for index, names in enumerate(self._candidates):
            queues.setdefault(tuple(names), deque()).append(index)
        # More reservations than places would only keep other people waiting.
        lanes = [queue for names, queue in queues.items() for _ in names[: len(queue)]]
        with ThreadPoolExecutor(len(lanes)) as pool:
            try:
                workers = [pool.submit(self._work, queue) for queue in lanes]
                for worker in wait(workers, return_when=FIRST_EXCEPTION).done:
                    worker.result()
            except BaseException:
                # Leaving the pool waits for the workers, which free their places.
                self._stop.set()
                raise

    def _work(self, queue: deque[int]) -> None:
        while not self._stop.is_set():
            try:
                index = queue.popleft()
            except IndexError:
                return
            # Beside the results, since audio can be long and is then moved, not copied.
            with tempfile.TemporaryDirectory(prefix=".", dir=self._folder.path) as scratch:
                self._finish(index, Path(scratch))

    def _finish(self, index: int, scratch: Path) -> None:
        try:
            visit = self._visit_any(index, scratch / "visit")
        except (_core.RigError, OSError) as error:
            visit = Visit(Ending.NOT_STARTED, "interrupted" if self._stop.is_set() else str(error))
        place = self.places[index] or NO_PLACE
        run = scratch / "visit" / "run"
        remark = ""
        if visit.ending is not Ending.EXITED or not adopt_results(run, place, visit.status):
            fetched, run = run, scratch / "lost"
            _core.write_lost_run(self._jobs[index].file, place, visit.reason, run)
            self._keep_evidence(fetched, run)
            remark = f"; {visit.reason}"
        outcome = _core.read_run(run)["outcome"]
        self._folder.keep(index, run)
        self._say(index, f"{outcome} on {place}{remark}", is_done=True)

    @staticmethod
    def _keep_evidence(fetched: Path, run: Path) -> None:
        for name in ("log.txt", "audio"):
            if (fetched / name).exists():
                shutil.rmtree(run / name, ignore_errors=True)
                (fetched / name).rename(run / name)

    def _visit_any(self, index: int, scratch: Path) -> Visit:
        """Tries places until one starts the job."""
        untried = list(self._candidates[index])
        self._say(index, "waiting for a place")
        while not self._stop.is_set():
            try:
                if visit := self._visit(index, untried, scratch):
                    return visit
            except PlaceError as error:
                self.lost[error.place] = str(error)
                untried = [name for name in untried if name != error.place]
                if not untried:
                    self.places[index] = error.place
                    raise
                self._say(index, f"passing over {error.place}; {error}")
        raise _core.RigError("interrupted")

    def _visit(self, index: int, untried: Sequence[str], scratch: Path) -> Visit | None:
        """Gives None if the granted place is one to pass over."""
        job = self._jobs[index]
        # With every place lost, a try costs little: its host may be back.
        names = self._working(untried) or untried
        choices = [job.tags]
        if len(names) < len(self._candidates[index]):
            # A reservation cannot exclude a place, so ask for each of the others.
            choices = [{**job.tags, "name": name} for name in names]

        with self._coordinator.place(choices, lambda: self._may_wait(names)) as (place, host):
            if self._stop.is_set() or (place in self.lost and self._working(untried)):
                return None
            shutil.rmtree(scratch, ignore_errors=True)
            scratch.mkdir()
            self._say(index, f"running on {place}")
            self._used_until_s[place] = math.inf
            try:
                visit = run_on_host(host, place, self._access, job.archive, scratch, self._stop)
            finally:
                self._used_until_s[place] = time.monotonic() + HANDOVER_S
            # Before the place is freed, since a waiting job of ours may get it at once.
            if visit.ending in (Ending.NOT_STARTED, Ending.DROPPED_OUT):
                self.lost[place] = visit.reason
            if visit.ending is Ending.NOT_STARTED:
                raise PlaceError(place, visit.reason)
            self.places[index] = place
            return visit

    def _working(self, names: Sequence[str]) -> list[str]:
        return [name for name in names if name not in self.lost]

    def _may_wait(self, names: Sequence[str]) -> bool:
        # Time spent behind our own jobs does not count; they have their own time-out.
        since_s = max(self._used_until_s[name] for name in names)
        return not self._stop.is_set() and time.monotonic() < since_s + self._wait_s

    def _say(self, index: int, text: str, *, is_done: bool = False) -> None:
        self._tell(f"{self._folder.runs[index].name}: {text}", is_done)
