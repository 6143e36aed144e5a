import numpy as np
import pytest

import fuelle

RATE_HZ = 48000


def sine(hz, seconds=1):
    return 0.3 * np.sin(2 * np.pi * hz * np.arange(seconds * RATE_HZ) / RATE_HZ)


def strongest_hz(samples):
    points = 1 << 20
    spectrum = abs(np.fft.rfft(samples * np.hanning(len(samples)), points))
    return np.argmax(spectrum) * RATE_HZ / points


def test_renders_what_the_command_renders(bank, command, tmp_path):
    bank.save(tmp_path / "my.bank")
    fuelle.Score.tango().save(tmp_path / "tango.mid")
    command("render", "tango.mid", "--engine", "bandoneon", "--bank", "my.bank", "-o", "out.wav")
    audio = fuelle.render(tmp_path / "tango.mid", "bandoneon", bank=bank)
    assert abs(audio.samples).max() > 0.01
    np.testing.assert_allclose(audio, fuelle.Audio.load(tmp_path / "out.wav"), atol=1e-6)


def test_an_engine_plays_block_by_block():
    organ = fuelle.Engine("organ", drawbars="008000000", effects=False)
    organ.note_on("A4")
    played = np.concatenate([organ.render(frames) for frames in [1, 0, 63, 4096] * 8])
    assert strongest_hz(played[:, 0]) == pytest.approx(440, abs=0.1)
    assert organ.voices == 1
    organ.set(concert_pitch=415)
    assert organ.parameters.concert_pitch == 415
    assert strongest_hz(organ.render(RATE_HZ)[:, 0]) == pytest.approx(415, abs=0.1)
    organ.reset()
    assert not organ.render(256).any()


def test_any_float_type_and_strides_give_the_same_output():
    tone = sine(220).astype(np.float32)
    expected = fuelle.process(tone, "whammy", rate_hz=RATE_HZ, semitones=12).samples
    assert strongest_hz(expected[:, 0]) == pytest.approx(440, abs=0.2)
    for layout in [
        tone.astype(np.float64),
        tone.astype(">f4"),
        np.repeat(tone, 3)[::3],
        tone[::-1].copy()[::-1],
        np.asfortranarray(np.stack([tone, tone], axis=1)),
    ]:
        output = fuelle.process(layout, "whammy", rate_hz=RATE_HZ, semitones=12)
        np.testing.assert_array_equal(output, expected)


def test_refuses_samples_whose_meaning_is_unclear():
    with pytest.raises(TypeError, match="full scale"):
        fuelle.process(np.zeros(100, np.int16), "whammy", rate_hz=RATE_HZ)
    with pytest.raises(TypeError, match="rate_hz"):
        fuelle.process(sine(220), "whammy")
    with pytest.raises(ValueError, match="frame 2"):
        fuelle.Engine("whammy").process([0.0, 0.0, np.nan])
    with pytest.raises(ValueError, match="semitones"):
        fuelle.Engine("whammy", semitones=40)


def test_exports_a_source_folder(tmp_path):
    exported = fuelle.export_firmware("daisy", "whammy", tmp_path / "project")
    files = [path for path in (tmp_path / "project").rglob("*") if path.is_file()]
    assert any(exported.build in path.read_text() for path in files)
