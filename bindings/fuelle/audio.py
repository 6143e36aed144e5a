"""Samples with their rate."""

from __future__ import annotations

import base64
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from . import _core
from ._arguments import PathLike, existing

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def float_samples(samples: ArrayLike) -> NDArray[np.float32]:
    array = np.asarray(samples)
    # Whole numbers have a full scale that only their owner knows.
    if array.dtype.kind != "f":
        raise TypeError(f"samples must be floats with a full scale of 1, not {array.dtype}")
    if array.ndim not in (1, 2):
        raise _core.InputError("audio must have the shape (frames,) or (frames, channels)")
    return array.astype(np.float32, copy=False)


class Audio:
    """`samples` is (frames,) or (frames, channels), with a full scale of 1.

    NumPy takes it as an array, and Jupyter shows a player.
    """

    def __init__(self, samples: ArrayLike, rate_hz: float) -> None:
        self.samples = float_samples(samples)
        self.rate_hz = float(rate_hz)

    @classmethod
    def load(cls, path: PathLike) -> Audio:
        """Any file that libsndfile reads, as (frames, channels)."""
        return cls(*_core.read_audio(existing(path)))

    def save(self, path: PathLike) -> None:
        """Writes 32-bit floats, where the format has them."""
        _core.write_audio(path, list(np.atleast_2d(self.samples.T)), self.rate_hz)

    @property
    def duration_s(self) -> float:
        return len(self) / self.rate_hz

    def between(self, start_s: float, end_s: float) -> Audio:
        frames = slice(round(start_s * self.rate_hz), round(end_s * self.rate_hz))
        return Audio(self.samples[frames], self.rate_hz)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draws the waveform on `ax`, or on a new figure."""
        from matplotlib import pyplot

        ax = ax or pyplot.figure().add_subplot()
        ax.plot(np.arange(len(self)) / self.rate_hz, self.samples, linewidth=0.6)
        ax.set(xlabel="Time (s)", ylabel="Level")
        return ax

    def __len__(self) -> int:
        return len(self.samples)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return self.samples.astype(dtype or np.float32, copy=bool(copy))

    def __repr__(self) -> str:
        return f"<Audio of {self.duration_s:.2f} s at {self.rate_hz:g} Hz>"

    def _repr_html_(self) -> str:
        flac = base64.b64encode(_core.encode_flac(self.samples, self.rate_hz)).decode()
        return f'<audio controls src="data:audio/flac;base64,{flac}"></audio>'


# An array needs `rate_hz` beside it.
Sound: TypeAlias = Audio | PathLike | NDArray[np.floating[Any]]


def audio_from(sound: Sound, rate_hz: float | None) -> Audio:
    if isinstance(sound, Audio):
        if rate_hz not in (None, sound.rate_hz):
            raise _core.InputError(f"rate_hz is {rate_hz}, but the audio has {sound.rate_hz:g}")
        return sound
    if isinstance(sound, str) or hasattr(sound, "__fspath__"):
        return Audio.load(sound)
    if rate_hz is None:
        raise TypeError("an array of samples needs rate_hz")
    return Audio(sound, rate_hz)


def source_from(sound: Sound, rate_hz: float | None) -> _core.Source:
    """A file stays a path, so that a long one can be streamed."""
    if isinstance(sound, str) or hasattr(sound, "__fspath__"):
        return existing(sound)
    audio = audio_from(sound, rate_hz)
    return audio.samples, audio.rate_hz
