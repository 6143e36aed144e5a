import json
import shutil

import numpy as np
import pytest
from matplotlib import pyplot

import fuelle

RATE_HZ = 48000


def reed_tone(hz, levels):
    phase = 2 * np.pi * hz * np.arange(2 * RATE_HZ) / RATE_HZ
    return sum(level * np.sin(number * phase) for number, level in enumerate(levels, 1))


def test_finds_the_pitch_and_partials_of_a_tone_from_numpy(tmp_path):
    fuelle.Audio(reed_tone(221, [0.2, 0.1, 0.05]), RATE_HZ).save(tmp_path / "take.wav")
    bank = fuelle.capture(tmp_path)
    assert bank.reeds[0].midi_note == 57
    assert bank.reeds[0].hz == pytest.approx(221, abs=0.01)
    partials = abs(np.fft.rfft(bank.wavetables(0)[-1]))
    assert partials[1:4] / partials[1] == pytest.approx([1, 0.5, 0.25], abs=0.005)


def test_gives_the_same_bank_as_the_command(bank, takes, command, tmp_path):
    command("capture", takes, "-o", "made.bank")
    assert bytes(fuelle.Bank.load(tmp_path / "made.bank")) == bytes(bank)
    bank.save(tmp_path / "saved.bank")
    described = json.loads(command("inspect", "saved.bank", "--json").stdout)
    assert list(bank.to_pandas().hz) == [reed["hz"] for reed in described["reeds"]]


def test_a_bad_take_costs_no_other_and_its_name_stays_text(takes, tmp_path):
    good = sorted(takes.glob("*.flac"))[0]
    for path in takes.glob(f"{good.stem}.*"):
        shutil.copy(path, tmp_path)
    (tmp_path / "<script>.wav").write_text("no sound")
    bank = fuelle.capture(tmp_path)
    assert len(bank.reeds) == 1
    assert [take.source for take in bank.redo] == ["<script>.wav"]
    assert "&lt;script&gt;" in bank._repr_html_()
    assert "<script>" not in bank._repr_html_()


def test_plots_draw_on_a_given_axis(bank, takes):
    _, (left, right) = pyplot.subplots(1, 2)
    assert bank.plot(left, title="detune") is left
    assert "cents" in left.get_ylabel()
    study = fuelle.study_take(sorted(takes.glob("*.flac"))[0])
    assert study.plot(right, title="original").images
    assert study._repr_png_().startswith(b"\x89PNG")
    with pytest.raises(LookupError, match="Tuning"):
        bank.plot(title="no such plot")


def test_errors_are_ordinary_exceptions(bank, takes, tmp_path):
    with pytest.raises(FileNotFoundError):
        fuelle.capture(tmp_path / "missing")
    with pytest.raises(ValueError, match="a4_hz"):
        fuelle.capture(takes, a4=440)
    with pytest.raises(ValueError, match="bank"):
        fuelle.Bank(bytes(bank)[:-9])
    with pytest.raises(IndexError):
        bank.wavetables(len(bank.reeds))


def test_trains_on_one_take_and_tracks_a_chord_that_it_never_heard(dictionary, tmp_path):
    assert dictionary.parts[0].heard == list(range(48, 73, 3))
    chord = fuelle.Score().note("D3", 0.5, 1).note("B3", 0.5, 1).note("F4", 0.5, 1)
    notes = fuelle.track(fuelle.synthetic.guitar(chord, seed=5), dictionary)
    held = notes.to_pandas().query("offset_s - onset_s > 0.2")
    assert sorted(held.midi_note) == [50, 59, 65]
    assert list(held.onset_s) == pytest.approx([0.5] * 3, abs=0.03)
    notes.save(tmp_path / "notes.mid")
    assert len(fuelle.Score.load(tmp_path / "notes.mid").events) >= 6


def test_silence_gives_an_empty_table_that_keeps_its_columns(dictionary):
    notes = fuelle.track(np.zeros(RATE_HZ), dictionary, rate_hz=RATE_HZ)
    assert list(notes.to_pandas().midi_note) == []
