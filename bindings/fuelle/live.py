"""Playing and recording through a sound card."""

from collections.abc import Callable, Sequence
from typing import Any, Literal

from . import _core
from ._arguments import Note, PathLike, engine_choice, given
from .records import Record


def play(
    engine: str,
    *,
    duration_s: float | None = None,
    device: str | None = None,
    input_device: str | None = None,
    rate_hz: float = 48000,
    block_frames: int = 128,
    midi: str | None = None,
    serial: str | None = None,
    baud: int = 31250,
    bar: str | None = None,
    **options: Any,
) -> Record:
    """Plays an engine live, for `duration_s` or until Ctrl-C. Gives the count of `underruns`.

    Args:
        device, input_device, midi: Parts of names that `devices()` lists.
        serial, bar: Serial ports that bring MIDI, and the whammy bar's packets.
        options: As for `render`.
    """
    links = given(
        seconds=duration_s, device=device, input_device=input_device, rate_hz=rate_hz,
        block_frames=block_frames, midi=midi, serial=serial, baud=baud, bar=bar,
    )  # fmt: skip
    return Record(_core.play(engine_choice(engine, options), links))


def record(
    folder: PathLike,
    *,
    hand: Literal["right", "left"] | None = None,
    direction: Literal["open", "close"] | None = None,
    notes: Sequence[Note] | None = None,
    device: str | None = None,
    logger: str | None = None,
    tell: Callable[[str], object] = print,
    **options: Any,
) -> Record:
    """Guides a player through an instrument, and resumes where it stopped.

    Args:
        logger: The bellows logger's serial port.
        tell: Gets each prompt and remark.
        options: `reeds`, `rate_hz`, `channel`, `sync_channel`, `equalise`, `steady`, `a4_hz`,
            `wait_s`, `tries` and `list_only`, as `fuelle record --help` explains them.
    """
    chosen = given(hand=hand, direction=direction, notes=notes, device=device, logger=logger)
    return Record(_core.record(folder, chosen | options, tell))
