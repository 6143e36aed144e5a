"""Each argument of each call, in turn, gets values that make no sense for it."""

import numpy as np
import pytest

import fuelle

ENDLESS_LIST = []
ENDLESS_LIST.append(ENDLESS_LIST)
NONSENSE = [
    None, True, -1, 0, 2**31, 10**400, -1e300, 1e-300, float("nan"), float("inf"), "", "\0",
    "\udcff", b"\xff", [], [[]], {}, {1: 2}, (None,), ENDLESS_LIST, object(), np.zeros(0),
    np.zeros((3, 0)), np.zeros((2, 2, 2)), np.full(9000, np.nan), np.ones(1),
]  # fmt: skip
ORDINARY = (ValueError, TypeError, LookupError, OSError, OverflowError, AttributeError)

TONE = 0.3 * np.sin(np.arange(9600) * 0.06)
SCORE = fuelle.Score().note(69, 0, 0.2)
JOB = {"engine": "organ", "checks": [{"measure": "noise"}]}


def drive(name, rate_hz, block, frames, note, value, seed):
    engine = fuelle.Engine(name, rate_hz=rate_hz)
    engine.note_on(note)
    engine.set(volume=value)
    engine.reset(seed)
    engine.process(block)
    # NumPy itself would take the memory for so many frames.
    return engine.render(min(frames, 1000))


def play_board(rig, channel, block_frames, score, sound, tail_s, check):
    with fuelle.Board(rig) as board:
        board.load("whammy", channel=channel, block_frames=block_frames)
        board.play(score, input=sound, tail_s=tail_s)
        return board.check(check)


def play_event(time_s, status, data):
    return fuelle.render(fuelle.Score([(time_s, status, data, 1)]), "mono")


def save_audio(samples, rate_hz):
    audio = fuelle.Audio(samples, rate_hz)
    audio.save("out.wav")
    return audio._repr_html_()


def calls(bank, dictionary):
    sound = {"recording": TONE, "rate_hz": 48000}
    scored = {**sound, "score": SCORE}
    compared = {**sound, "reference": TONE}
    measure = fuelle.measure
    return [
        (fuelle.Bank, {"data": bytes(bank)}),
        (fuelle.Dictionary, {"data": bytes(dictionary)}),
        (bank.wavetables, {"reed": 0}),
        (fuelle.render, {"score": SCORE, "engine": "bandoneon", "bank": bank, "rate_hz": 48000}),
        (fuelle.render, {"score": SCORE, "engine": "mono", "wave": None, "scale": None, "seed": 1}),
        (fuelle.process, {**sound, "engine": "whammy", "control": SCORE, "semitones": 1}),
        (fuelle.track, {**sound, "dictionary": dictionary, "batch": True, "median": 3}),
        (fuelle.train, {"takes": np.tile(TONE, 4), "rate_hz": 48000, "part": "a", "lowest": 60}),
        (fuelle.synthetic.guitar, {"score": SCORE, "rate_hz": 48000, "seed": 0}),
        (fuelle.run_job, {"job": JOB, "rig": "simulated", "baseline": None, "progress": False}),
        (measure.latency, {**scored, "reference": None, "limits": {}}),
        (measure.polyphony, scored),
        (measure.spectrum, {**compared, "score": SCORE}),
        (measure.dropouts, sound),
        (measure.tuning, {**scored, "a4_hz": 440}),
        (measure.distortion, sound),
        (measure.noise, sound),
        (measure.clipping, sound),
        (measure.response, compared),
        (measure.envelope, compared),
        (play_event, {"time_s": 0, "status": 0x90, "data": 60}),
        (save_audio, {"samples": TONE, "rate_hz": 48000}),
        (drive, {"name": "organ", "rate_hz": 48000, "block": TONE, "frames": 1, "note": 60,
                 "value": 1, "seed": 0}),
        (play_board, {"rig": "simulated", "channel": 1, "block_frames": 16, "score": SCORE,
                      "sound": None, "tail_s": 0.1, "check": "noise"}),
    ]  # fmt: skip


def test_nothing_worse_than_an_ordinary_exception_comes_of_them(
    bank, dictionary, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    for function, sensible in calls(bank, dictionary):
        function(**sensible)
        refusals = 0
        for name in sensible:
            for value in NONSENSE:
                try:
                    function(**{**sensible, name: value})
                except ORDINARY:
                    refusals += 1
                except Exception as error:
                    pytest.fail(f"{function.__name__} with {name}={value!r} raised {error!r}")
        assert refusals > len(NONSENSE) / 2, function.__name__
