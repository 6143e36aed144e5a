"""Synthetic stand-ins for the reader's files that the manual names."""

import json
import shutil

import numpy as np

import fuelle

RATE_HZ = 48000
SCALE = "! my.scl\nA just pentatonic scale\n5\n9/8\n5/4\n3/2\n5/3\n2/1\n"
# Its size, first and last key, middle key, reference key and pitch, and period.
KEYMAP = "0\n0\n127\n60\n69\n440.0\n0\n"
BRIEF_CHECKS = [{"measure": "noise", "seconds": 0.5}]
# Enough for `flash --dry-run`, which opens nothing.
HARMLESS_FLASH = {"tool": "command", "command": ["true"]}
UNWIRED_RIG = {
    "kind": "physical",
    "firmware": "other",
    "audio": {"device": "no such device"},
    "flash": HARMLESS_FLASH,
}


def melody(notes):
    score = fuelle.Score()
    for index, note in enumerate(notes):
        score.note(note, 0.4 + 0.6 * index, 0.4)
    return score


def write_stand_ins(folder, takes, bank, dictionary):
    shutil.copytree(takes, folder / "my-takes")
    bank.save(folder / "my.bank")
    dictionary.save(folder / "guitar.dict")
    (folder / "my.scl").write_text(SCALE)
    (folder / "my.kbm").write_text(KEYMAP)
    (folder / "my-rig.json").write_text(json.dumps(UNWIRED_RIG))
    (folder / "firmware.bin").write_bytes(b"")
    fuelle.Audio(np.sin(np.linspace(0, 2 * np.pi, 256, endpoint=False)), RATE_HZ).save(
        folder / "cycle.wav"
    )

    tune = melody([57, 64, 60, 69])
    for name in ("song.mid", "hymn.mid", "tune.mid", "played.mid"):
        tune.save(folder / name)
    fuelle.Score().bend(-1, 0.5).bend(0, 1.5).save(folder / "bar.mid")
    for name in ("board.wav", "good.wav"):
        fuelle.render(tune, "organ").save(folder / name)

    riff = fuelle.synthetic.guitar(melody([40, 45, 52, 57]), seed=1)
    (folder / "my-notes").mkdir()
    for name in ("riff.wav", "chords.wav", "low-e.wav", "my-notes/notes.wav"):
        riff.save(folder / name)
    fuelle.process(riff, "whammy", semitones=-1).save(folder / "lower.wav")

    for name in ("runs/due", "runs/bela"):
        job = {"engine": "organ", "checks": [{"measure": "latency", "trials": 3}]}
        fuelle.run_job(job, "simulated", folder=folder / name)
