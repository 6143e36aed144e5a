"""The meters, on any recording: an `Audio`, a file, or an array with `rate_hz`.

`score` is what was played, on the recording's clock. `limits` are as in a job, such as
`{"latency_ms.median": {"max": 3}}`. Each meter gives a `Check`.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, TypedDict

from . import _core
from ._arguments import PathLike
from .audio import Sound, source_from
from .results import Check
from .score import Score, events_from

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Options(TypedDict, total=False):
    rate_hz: float
    a4_hz: float
    limits: dict[str, dict[str, float]]


def _measure(
    name: str,
    recording: Sound,
    score: Score | PathLike | None,
    reference: Sound | None,
    options: Options,
) -> Check:
    keys: dict[str, Any] = dict(options)
    rate_hz = keys.pop("rate_hz", None)
    return Check(
        _core.measure(
            name,
            source_from(recording, rate_hz),
            None if score is None else events_from(score),
            None if reference is None else source_from(reference, rate_hz),
            keys,
        )
    )


def latency(
    recording: Sound,
    score: Score | PathLike | None = None,
    *,
    reference: Sound | None = None,
    **options: Unpack[Options],
) -> Check:
    """From each note to its sound, in ms, with the jitter.

    `reference` is the same sound with no delay; without a score, it is an effect's input.
    """
    return _measure("latency", recording, score, reference, options)


def polyphony(recording: Sound, score: Score | PathLike, **options: Unpack[Options]) -> Check:
    """How many of the held notes are heard at once."""
    return _measure("polyphony", recording, score, None, options)


def spectrum(
    recording: Sound,
    reference: Sound,
    score: Score | PathLike | None = None,
    **options: Unpack[Options],
) -> Check:
    """How far the partials' levels are from the reference's, in dB."""
    return _measure("spectrum", recording, score, reference, options)


def dropouts(
    recording: Sound, score: Score | PathLike | None = None, **options: Unpack[Options]
) -> Check:
    """Silent, repeated and lost blocks, with their times in s, and `excerpts` to hear."""
    return _measure("dropouts", recording, score, None, options)


def tuning(
    recording: Sound,
    score: Score | PathLike,
    *,
    reference: Sound | None = None,
    **options: Unpack[Options],
) -> Check:
    """Each note's distance in cents from the reference, or from equal temperament at `a4_hz`."""
    return _measure("tuning", recording, score, reference, options)


def distortion(recording: Sound, **options: Unpack[Options]) -> Check:
    """THD+N, THD and aliasing of one steady tone, in dB."""
    return _measure("distortion", recording, None, None, options)


def noise(recording: Sound, **options: Unpack[Options]) -> Check:
    """The noise floor and the hum of an idle output, in dBFS."""
    return _measure("noise", recording, None, None, options)


def clipping(recording: Sound, **options: Unpack[Options]) -> Check:
    """The count of clipped samples, and the peak in dBFS."""
    return _measure("clipping", recording, None, None, options)


def response(recording: Sound, reference: Sound, **options: Unpack[Options]) -> Check:
    """Gain and ripple in dB, and bandwidth in Hz, against the noise or sweep that went in."""
    return _measure("response", recording, None, reference, options)


def envelope(recording: Sound, reference: Sound, **options: Unpack[Options]) -> Check:
    """An effect's doubled attacks, and its level's wobble in dB, against its input."""
    return _measure("envelope", recording, None, reference, options)
