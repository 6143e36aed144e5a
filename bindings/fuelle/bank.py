"""From reed recordings to a bank."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Literal, TypedDict

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._arguments import PathLike, Stored, existing, given
from ._options import with_options
from ._progress import Progress, showing
from .audio import Audio
from .plots import Plots, Plotted
from .records import Record, Table, html_table

if TYPE_CHECKING:
    import pandas
    from typing_extensions import Unpack

SHOWN_COLUMNS = ["note", "hand", "direction", "rank", "hz", "tuning_cents", "detune_cents_per_kpa"]


class CaptureOptions(TypedDict, total=False):
    """The types of the options that `capture` lists."""

    a4_hz: float
    channel: int
    pressure_channel: int
    pressure_scale_pa: float
    eq: PathLike
    breakpoints: Literal["best", "centroid", "optimal"]
    breakpoint_error_db: float
    most_breakpoints: int


class Bank(Stored, Plotted):
    """An instrument's wavetables, and what was measured of each reed.

    `reeds` and `instrument` have the fields of `fuelle inspect --json`. Straight from a capture,
    `redo` lists the takes to record again, `warnings` lists other problems, and `capture` has all
    the fields of `fuelle capture --json`.
    """

    def __init__(self, data: bytes, capture: Mapping[str, Any] | None = None) -> None:
        super().__init__(data)
        description = _core.describe_bank(data)
        self.reeds = Table(description["reeds"])
        self.instrument = Record(description["instrument"])
        self.plots = Plots(_core.bank_plots(data))
        self.capture = Record(capture) if capture else None
        self.redo = Table(capture["redo"] if capture else [])
        self.warnings: list[str] = capture["warnings"] if capture else []

    @classmethod
    def load(cls, path: PathLike) -> Bank:
        return cls(_core.read_bank(existing(path)))

    def wavetables(self, reed: int) -> NDArray[np.float32]:
        """One cycle for each breakpoint of `reeds[reed]`, as (breakpoints, frames)."""
        return _core.reed_cycles(bytes(self), range(len(self.reeds))[reed])

    def loaded_bytes(self, rate_hz: float = 48000) -> int:
        """The memory that it needs on a board with that sample rate."""
        return _core.loaded_bank_bytes(bytes(self), rate_hz)

    def export(self, folder: PathLike) -> None:
        """Writes the tables as WAV and their labels as CSV."""
        _core.export_bank(bytes(self), folder)

    def to_pandas(self) -> pandas.DataFrame:
        """A row for each reed."""
        return self.reeds.to_pandas()

    def __repr__(self) -> str:
        return f"<Bank of {len(self.reeds)} reeds, with {len(self.redo)} takes to redo>"

    def _repr_html_(self) -> str:
        redo = [f"Record {take.source} again: {take.detail}" for take in self.redo]
        heading = f"Bank of {len(self.reeds)} reeds"
        return html_table(self.to_pandas()[SHOWN_COLUMNS], heading, redo + self.warnings)


class TakeStudy(Plotted):
    """One take, looked at closely: its `reeds`, its `plots`, and both sounds to compare."""

    def __init__(self, study: Mapping[str, Any]) -> None:
        self.reeds = Table(study["reeds"])
        self.plots = Plots(study["plots"])
        self.original = Audio(*study["original"])
        self.resynthesis = Audio(*study["resynthesis"])

    def _repr_png_(self) -> bytes | None:
        return self.plots._repr_png_()


@with_options(_core.capture_options())
def capture(
    folder: PathLike,
    *,
    key_sounds: PathLike | None = None,
    report: PathLike | None = None,
    progress: Progress = True,
    **options: Unpack[CaptureOptions],
) -> Bank:
    """Makes a bank from a folder of takes. One bad take costs no other: see `Bank.redo`.

    Args:
        key_sounds: A folder of key noises.
        report: An HTML page to write.
    """
    with showing(progress) as tell:
        chosen = given(key_sounds=key_sounds, report=report, **options)
        return Bank(*_core.capture(existing(folder), chosen, tell))


@with_options(_core.capture_options())
def study_take(path: PathLike, **options: Unpack[CaptureOptions]) -> TakeStudy:
    """Captures one take, and keeps every step."""
    return TakeStudy(_core.study_take(existing(path), given(**options)))
