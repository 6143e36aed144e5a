"""Timed MIDI."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TypeAlias

from . import _core
from ._arguments import Note, PathLike, existing, note_number

# Seconds, a status byte and two data bytes.
Event: TypeAlias = tuple[float, int, int, int]

NOTE_OFF = 0x80
NOTE_ON = 0x90
CONTROL_CHANGE = 0xB0
PITCH_BEND = 0xE0


class Score:
    """MIDI events in time. Each method gives the score back, so calls chain.

    Score().note("C4", 0, 1).note("E4", 0.5, 1).bend(-1, 1.2)
    """

    def __init__(self, events: Iterable[Event] = ()) -> None:
        self.events = list(events)

    @classmethod
    def load(cls, path: PathLike) -> Score:
        return cls(_core.read_score(existing(path)))

    @classmethod
    def tango(cls) -> Score:
        """The demo's phrase, with its bellows."""
        return cls(_core.tango())

    def save(self, path: PathLike) -> None:
        _core.write_score(path, self.events)

    def note(
        self,
        note: Note,
        start_s: float = 0,
        duration_s: float = 1,
        *,
        velocity: int = 100,
        channel: int = 1,
    ) -> Score:
        if not duration_s > 0:
            raise _core.InputError(f"a note cannot last {duration_s} s")
        self.note_on(note, start_s, velocity=velocity, channel=channel)
        return self.note_off(note, start_s + duration_s, channel=channel)

    def note_on(
        self, note: Note, time_s: float = 0, *, velocity: int = 100, channel: int = 1
    ) -> Score:
        return self._add(time_s, NOTE_ON, channel, note_number(note), velocity)

    def note_off(self, note: Note, time_s: float = 0, *, channel: int = 1) -> Score:
        return self._add(time_s, NOTE_OFF, channel, note_number(note), 0)

    def control(self, number: int, value: int, time_s: float = 0, *, channel: int = 1) -> Score:
        """A controller's value, from 0 to 127."""
        return self._add(time_s, CONTROL_CHANGE, channel, number, value)

    def bend(self, amount: float, time_s: float = 0, *, channel: int = 1) -> Score:
        """The pitch wheel, or the whammy's bar, from -1 to 1."""
        return self._add(time_s, PITCH_BEND, channel, *_core.pitch_bend(amount))

    def _add(self, time_s: float, kind: int, channel: int, first: int, second: int) -> Score:
        if not 1 <= channel <= 16:
            raise _core.InputError(f"channels run from 1 to 16, not to {channel}")
        self.events += _core.read_score([(time_s, kind + channel - 1, first, second)])
        return self

    def __repr__(self) -> str:
        return f"<Score of {len(self.events)} events>"


def events_from(score: Score | PathLike | None) -> list[Event]:
    if score is None:
        return []
    return (score if isinstance(score, Score) else Score.load(score)).events
