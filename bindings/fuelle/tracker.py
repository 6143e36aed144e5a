"""PLCA dictionaries, and the notes that they find."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from . import _core
from ._arguments import Note, PathLike, Setting, Stored, engine_choice, existing, given
from ._progress import Progress, showing
from .audio import Sound, source_from
from .plots import Plots, Plotted
from .records import Table, html_table
from .score import Event, Score

if TYPE_CHECKING:
    import pandas

NOTE_COLUMNS = ["onset_s", "offset_s", "midi_note", "cents", "velocity", "part"]


class Dictionary(Stored, Plotted):
    """A spectral template for each pitch and part. `parts` says which were heard or filled.

    Straight from training, `takes` lists the notes that each take gave, or its `problem`.
    """

    def __init__(self, data: bytes, warnings: list[str] | None = None) -> None:
        super().__init__(data)
        description = _core.describe_dictionary(data)
        self.bins_per_octave: int = description["bins_per_octave"]
        self.lowest_note: int = description["lowest_note"]
        self.highest_note: int = description["highest_note"]
        self.parts = Table(description["parts"])
        self.warnings: list[str] = warnings or description["warnings"]
        self.takes = Table()
        self.plots = Plots(_core.dictionary_plots(data))

    @classmethod
    def load(cls, path: PathLike) -> Dictionary:
        return cls(_core.read_dictionary(existing(path)))

    def without(self, *parts: str) -> Dictionary:
        return _trained(*_core.train(None, bytes(self), {"remove": parts}, None))

    def to_pandas(self) -> pandas.DataFrame:
        """A row for each part, with its counts of pitches."""
        return self.parts.to_pandas().assign(
            heard=[len(part.heard) for part in self.parts],
            filled=[len(part.filled) for part in self.parts],
        )

    def __repr__(self) -> str:
        return f"<Dictionary of notes {self.lowest_note} to {self.highest_note}>"

    def _repr_html_(self) -> str:
        return html_table(self.to_pandas(), repr(self).strip("<>"), self.warnings)


def _trained(data: bytes, training: Mapping[str, Any]) -> Dictionary:
    dictionary = Dictionary(data, training["warnings"])
    dictionary.takes = Table(training["takes"])
    return dictionary


class Notes(Table, Plotted):
    """Each has `onset_s`, `offset_s`, `midi_note`, `cents`, `velocity` and `part`.

    `plot()` draws the piano roll, and `score` plays them.
    """

    def __init__(
        self, notes: Iterable[Any], plots: Iterable[Any], events: Sequence[Event], csv: str
    ) -> None:
        super().__init__(notes)
        self.plots = Plots(plots)
        self.score = Score(events)
        self._csv = csv

    def to_pandas(self) -> pandas.DataFrame:
        """It has its columns even with no notes."""
        return super().to_pandas().reindex(columns=NOTE_COLUMNS)

    def save(self, path: PathLike) -> None:
        """As MIDI if the name ends in .mid, or else as CSV."""
        if Path(path).suffix.lower().startswith(".mid"):
            self.score.save(path)
        else:
            _core.write_bytes(path, self._csv.encode())


def train(
    takes: Sound,
    *,
    rate_hz: float | None = None,
    part: str = "main",
    add_to: Dictionary | None = None,
    bins_per_octave: Literal[12, 36, 60] | None = None,
    lowest: Note | None = None,
    highest: Note | None = None,
    report: PathLike | None = None,
    progress: Progress = True,
) -> Dictionary:
    """Learns from a folder of single notes, or from one take of notes played in turn.

    Args:
        part: The name of this instrument, or of this way of playing it.
        add_to: A dictionary whose other parts the new one keeps.
        lowest, highest: The range, within MIDI 28 to 108. Pitches not heard are filled in.
        report: An HTML page to write.
    """
    options = given(
        part=part, bins_per_octave=bins_per_octave, lowest=lowest, highest=highest, report=report
    )
    earlier = None if add_to is None else bytes(add_to)
    with showing(progress) as tell:
        return _trained(*_core.train(source_from(takes, rate_hz), earlier, options, tell))


def track(
    recording: Sound,
    dictionary: Dictionary | PathLike,
    *,
    rate_hz: float | None = None,
    batch: bool = False,
    roll: PathLike | None = None,
    progress: Progress = True,
    **parameters: Setting,
) -> Notes:
    """Writes down the notes that a board would hear, corrected for its delay.

    Args:
        batch: Use the paper's own method, which looks ahead.
        roll: An .svg or .html file to draw the piano roll in.
        parameters: Of the tracker engine; see `engines()`.
    """
    choice = engine_choice("tracker", {"dictionary": dictionary, **parameters})
    with showing(progress) as tell:
        return Notes(*_core.track(source_from(recording, rate_hz), choice, batch, roll, tell))
