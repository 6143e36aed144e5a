"""The command on audio that is no music, and on a disk that fails it."""

import resource
import signal
import subprocess
from pathlib import Path

import numpy as np
import pytest
import soundfile

import fuelle

PROGRAM = Path(fuelle.__file__).parent / "bin" / "fuelle"
RATE_HZ = 48000
TONE = 0.3 * np.sin(2 * np.pi * 440 * np.arange(2 * RATE_HZ) / RATE_HZ)


def spoilt(value):
    return np.where(np.arange(len(TONE)) == RATE_HZ, value, TONE)


NO_MUSIC = {
    "not a number": spoilt(np.nan),
    "infinite": spoilt(np.inf),
    "huge": TONE * 1e30,
    "silent": np.zeros(30 * RATE_HZ),
    "constant": np.full(30 * RATE_HZ, 0.5),
    "denormal": TONE * 1e-40,
    "empty": TONE[:0],
    "one frame": TONE[20:21],
    "a scrap": TONE[:100],
}
SCORED = ["--midi", "played.mid"]
COMPARED = ["--reference", "tone.wav"]
METERS = {
    "latency": SCORED,
    "polyphony": SCORED,
    "tuning": SCORED,
    "spectrum": COMPARED,
    "response": COMPARED,
    "envelope": COMPARED,
    "dropouts": [],
    "distortion": [],
    "clipping": [],
}


@pytest.fixture
def program(dictionary, tmp_path):
    soundfile.write(tmp_path / "tone.wav", TONE, RATE_HZ, "FLOAT")
    fuelle.Score().note("A4", 0.1, 1.5).save(tmp_path / "played.mid")
    dictionary.save(tmp_path / "strings.dict")
    (tmp_path / "takes").mkdir()

    def run(*arguments, **options):
        command = [PROGRAM, *arguments]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, check=False, **options)

    return run


@pytest.mark.parametrize("kind", NO_MUSIC)
def test_audio_that_is_no_music_gives_no_crash_and_no_pass(kind, program, tmp_path):
    soundfile.write(tmp_path / "takes/odd.wav", NO_MUSIC[kind], RATE_HZ, "FLOAT")
    commands = [["measure", meter, "takes/odd.wav", *rest] for meter, rest in METERS.items()]
    commands += [["capture", "takes", "-o", "out"], ["train", "takes", "-o", "out"]]
    statuses = {" ".join(command[:2]): program(*command).returncode for command in commands}
    assert {name: status for name, status in statuses.items() if status not in (1, 2)} == {}

    tracked = program("track", "takes/odd.wav", "--dictionary", "strings.dict", "-o", "out.csv")
    assert tracked.returncode == 2 or len((tmp_path / "out.csv").read_text().splitlines()) == 1
    bent = program("process", "takes/odd.wav", "--engine", "whammy", "-o", "out.wav")
    assert bent.returncode == 2 or np.isfinite(soundfile.read(tmp_path / "out.wav")[0]).all()


def test_a_clipped_take_is_flagged(program, tmp_path):
    soundfile.write(tmp_path / "takes/A4.wav", np.clip(TONE * 10, -1, 1), RATE_HZ, "FLOAT")
    for meter, rest in METERS.items():
        assert program("measure", meter, "takes/A4.wav", *rest).returncode == 1, meter
    captured = program("capture", "takes", "-o", "out")
    assert b"clip" in captured.stdout + captured.stderr


@pytest.mark.parametrize("is_killed", [False, True])
@pytest.mark.parametrize(
    "command",
    [
        ["render", "played.mid", "--engine", "organ", "-o", "out.wav"],
        ["render", "played.mid", "--engine", "organ", "-o", "out.flac"],
        ["process", "tone.wav", "--engine", "whammy", "-o", "out.wav"],
        ["capture", "tone.wav", "-o", "out.bank"],
        ["train", "tone.wav", "-o", "out.dict"],
    ],
)
def test_a_full_disk_or_a_kill_in_mid_write_leaves_the_earlier_output(
    command, is_killed, program, tmp_path
):
    output = tmp_path / command[-1]
    assert program(*command).returncode == 0
    earlier = output.read_bytes()

    def leave_room_for_half():
        resource.setrlimit(resource.RLIMIT_FSIZE, (len(earlier) // 2,) * 2)
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        signal.signal(signal.SIGXFSZ, signal.SIG_DFL if is_killed else signal.SIG_IGN)

    failed = program(*command, preexec_fn=leave_room_for_half)
    assert output.read_bytes() == earlier
    if is_killed:
        assert failed.returncode == -signal.SIGXFSZ
    else:
        assert failed.returncode == 2
        assert output.name.encode() in failed.stderr
        assert not list(tmp_path.glob(".*"))
