import subprocess
import sys

import numpy as np
import pytest

import fuelle

RATE_HZ = 48000
LATENCY = {"measure": "latency", "trials": 8, "limits": {"latency_ms.median": {"max": 5}}}
JOB = {"name": "quick", "engine": "organ", "checks": [LATENCY]}
LATE = {"kind": "simulated", "faults": {"delay_ms": 10}}


def test_meters_read_faults_made_with_numpy():
    times_s = np.arange(2 * RATE_HZ) / RATE_HZ
    tone = 0.5 * np.sin(2 * np.pi * 441 * times_s)
    distorted = tone + 0.005 * np.sin(2 * np.pi * 1323 * times_s)
    measure = fuelle.measure
    assert measure.distortion(distorted, rate_hz=RATE_HZ)["thd_db"] == pytest.approx(-40, abs=0.05)
    tuning = measure.tuning(tone, fuelle.Score().note("A4", 0, 2), rate_hz=RATE_HZ)
    assert tuning["tuning_cents.worst"] == pytest.approx(1200 * np.log2(441 / 440), abs=0.02)

    noise = np.random.default_rng(1).normal(0, 0.01, len(times_s))
    assert measure.response(noise / 2, noise, rate_hz=RATE_HZ)["gain_db"] == pytest.approx(
        -6.02, abs=0.05
    )
    tone[RATE_HZ : RATE_HZ + 128] = 0
    broken = measure.dropouts(tone, rate_hz=RATE_HZ, limits={"dropout_count": {"max": 0}})
    assert (broken.outcome, broken["dropout_count"]) == ("fail", 1)
    assert not broken


def test_silence_is_not_measured_and_does_not_pass():
    check = fuelle.measure.latency(np.zeros(RATE_HZ), fuelle.Score().note(60, 0.1), rate_hz=RATE_HZ)
    assert check.outcome == "not measured"
    assert not check


def test_a_job_finds_an_injected_delay_and_its_run_opens_again(tmp_path):
    good = fuelle.run_job(JOB, folder=tmp_path / "good")
    late = fuelle.run_job(JOB, LATE, folder=tmp_path / "late")
    assert (good.outcome, late.outcome, late.board.basis) == ("pass", "fail", "simulated")
    added_ms = late["latency"]["latency_ms.median"] - good["latency"]["latency_ms.median"]
    assert added_ms == pytest.approx(10, abs=0.05)

    loaded = fuelle.load_run(tmp_path / "late")
    assert loaded.to_pandas().equals(late.to_pandas())
    assert list(loaded.to_pandas().query("outcome == 'fail'").figure) == ["latency_ms.median"]
    assert loaded["latency"].plot().get_title() == late["latency"].plots[0].title
    assert loaded["latency"].audio.duration_s > 1
    assert len(fuelle.load_runs(tmp_path)) == 2
    assert fuelle.merge_runs([good.folder, late.folder], tmp_path / "both") == "fail"


def test_a_baseline_catches_what_the_limits_allow(tmp_path):
    fuelle.run_job(JOB, folder=tmp_path / "good").save_baseline(tmp_path / "baseline")
    slower = {"kind": "simulated", "faults": {"delay_ms": 1}}
    assert fuelle.run_job(JOB, slower)
    assert fuelle.run_job(JOB, baseline=tmp_path / "baseline")
    changed = fuelle.run_job(JOB, slower, baseline=tmp_path / "baseline")
    assert not changed
    failed = changed.to_pandas().query("outcome == 'fail'")
    assert "latency_ms.median" in list(failed.figure)


def test_a_board_plays_a_score_for_any_meter():
    with fuelle.Board({"kind": "simulated", "faults": {"detune_cents": 4}}) as board:
        board.load("mono")
        heard = board.play(fuelle.Score().note("A4", 0.1, 1))
    tuning = fuelle.measure.tuning(heard.audio, heard.score)
    assert tuning["tuning_cents.worst"] == pytest.approx(4, abs=0.1)
    with pytest.raises(fuelle.RigError, match="closed"):
        board.check("latency")


USERS_TEST = """
def test_latency(board):
    board.load("organ")
    assert board.check("latency", trials=8, limits={"latency_ms.median": {"max": 5}})
"""


@pytest.mark.parametrize(
    ("options", "said"),
    [
        (["--fuelle-rig=simulated"], "1 passed"),
        (["--fuelle-rig=late.json"], "latency_ms.median"),
        ([], "name a rig"),
    ],
)
def test_the_fixture_gives_the_board_of_a_rig_file(options, said, tmp_path):
    (tmp_path / "test_mine.py").write_text(USERS_TEST)
    (tmp_path / "late.json").write_text('{"kind": "simulated", "faults": {"delay_ms": 10}}')
    # Only an installed package has the entry point that makes `-p` needless.
    pytest_command = [sys.executable, "-m", "pytest", "-p", "fuelle.pytest_plugin", *options]
    done = subprocess.run(pytest_command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert said in done.stdout
    assert (done.returncode == 0) == (said == "1 passed")
