"""The tracker's frame-level F-measure on public recordings, as mir_eval scores it.

Usage: tracker_accuracy.py FUELLE DATA_FOLDER [ARGUMENTS FOR `fuelle track`]
"""

import csv
import subprocess
import sys
import tempfile
from pathlib import Path

import mir_eval
import numpy as np
import soundfile

FRAME_S = 0.01
NOTE_S = 1.0
REST_S = 0.2
FADE_S = 0.01


def read_rows(path):
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def read_notes(path):
    return [
        (float(row["onset_s"]), float(row["offset_s"]), int(row["midi_note"]))
        for row in read_rows(path)
    ]


def read_takes(folder, keep=lambda row: True):
    """Gives each take's note, samples and rate."""
    takes = []
    for row in filter(keep, read_rows(folder / "notes.csv")):
        samples, rate = soundfile.read(folder / row["file"], always_2d=True)
        takes.append((int(row["midi_note"]), samples.mean(axis=1), rate))
    return takes


def mix_chords(takes, count, seed):
    """Chords of 1 to 4 notes, at the levels at which they were recorded."""
    random = np.random.default_rng(seed)
    rate = takes[0][2]
    mix = np.zeros(int((count + 1) * (NOTE_S + REST_S) * rate))
    truth = []
    for chord in range(count):
        start = int((REST_S + chord * (NOTE_S + REST_S)) * rate)
        for note in random.choice(sorted({take[0] for take in takes}), chord % 4 + 1, False):
            choices = [take[1] for take in takes if take[0] == note]
            samples = choices[random.integers(len(choices))]
            onset = np.argmax(abs(samples) > 0.02 * abs(samples).max())
            samples = samples[onset:][: int(NOTE_S * rate)]
            fade = np.minimum(np.arange(len(samples))[::-1] / (FADE_S * rate), 1)
            mix[start : start + len(samples)] += samples * fade
            truth.append((start / rate, (start + len(samples)) / rate, note))
    return mix, rate, truth


def f_measure(truth, found):
    times = np.arange(0, max(note[1] for note in truth) + 1, FRAME_S)

    def frames(notes):
        return [
            mir_eval.util.midi_to_hz(np.unique([n for on, off, n in notes if on <= time < off]))
            for time in times
        ]

    precision, recall, *_ = mir_eval.multipitch.metrics(times, frames(truth), times, frames(found))
    return mir_eval.util.f_measure(precision, recall)


def evaluate(fuelle, training, mix, rate, truth, arguments=()):
    """The takes get no names, so training must find their pitches."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "takes").mkdir()
        for index, (_, samples, take_rate) in enumerate(training):
            soundfile.write(folder / f"takes/take{index}x.wav", samples, take_rate, "FLOAT")
        soundfile.write(folder / "mix.wav", mix, rate, "FLOAT")
        for command in (
            ["train", "takes", "-o", "d.dict"],
            ["track", "mix.wav", "--dictionary", "d.dict", "-o", "notes.csv", *arguments],
        ):
            subprocess.run([fuelle, *command], cwd=folder, check=True, capture_output=True)
        return f_measure(truth, read_notes(folder / "notes.csv"))


def guitar(data, dynamics):
    return read_takes(
        data / "guitar-notes", lambda row: row["dynamic"] in dynamics and row["midi_note"] != "37"
    )


def halves(folder, seed):
    takes = read_takes(folder)
    first = [(note, samples[: len(samples) // 2], rate) for note, samples, rate in takes]
    second = [(note, samples[len(samples) // 2 :], rate) for note, samples, rate in takes]
    return first, *mix_chords(second, 60, seed)


def guitarset(data):
    stem = "guitarset/00_BN1-129-Eb_comp"
    mix, rate = soundfile.read(data / f"{stem}_mic.flac")
    return guitar(data, ("p", "mp", "mf", "f")), mix, rate, read_notes(data / f"{stem}_notes.csv")


# Each gives the takes to train on, a mix, its rate, and its notes.
CASES = {
    "guitar": lambda data: (
        guitar(data, ("p", "mf")),
        *mix_chords(guitar(data, ("mp", "f")), 80, 11),
    ),
    "harmonium": lambda data: halves(data / "harmonium", 12),
    "bandoneon": lambda data: halves(data / "bandoneon", 13),
    "guitarset": guitarset,
}

if __name__ == "__main__":
    program, data_folder = (Path(argument).resolve() for argument in sys.argv[1:3])
    for case, make in CASES.items():
        print(f"{case:<10} {evaluate(program, *make(data_folder), sys.argv[3:]):.3f}", flush=True)
