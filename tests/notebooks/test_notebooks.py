from pathlib import Path

import nbclient
import nbformat
import pytest

FOLDER = Path(__file__).parents[2] / "notebooks"


def outputs_of(name, folder, **paths):
    """Runs it in a new kernel, with `paths` put in as a user would."""
    notebook = nbformat.read(FOLDER / f"{name}.ipynb", as_version=4)
    for variable, path in paths.items():
        (cell,) = [cell for cell in notebook.cells if f"{variable} = None" in cell.source]
        cell.source = cell.source.replace(f"{variable} = None", f"{variable} = {str(path)!r}")
    nbclient.execute(notebook, cwd=folder)
    return str([cell.get("outputs") for cell in notebook.cells])


@pytest.mark.parametrize(
    ("name", "pictures", "players"),
    [("1-capture", 4, 3), ("3-tracking", 2, 3), ("4-engines-and-boards", 2, 3)],
)
def test_shows_its_pictures_and_players(name, pictures, players, tmp_path):
    outputs = outputs_of(name, tmp_path)
    assert (outputs.count("image/png"), outputs.count("<audio")) == (pictures, players)


def test_the_hunt_finds_the_injected_clock_in_two_ways(tmp_path):
    outputs = outputs_of("2-regression-hunt", tmp_path)
    assert "From the pitch: 47872 Hz" in outputs
    assert "From the clock: 47872 Hz" in outputs


def test_capture_works_on_real_takes_with_no_pressure_logs(public_data, tmp_path):
    outputs = outputs_of("1-capture", tmp_path, TAKES=public_data / "bandoneon")
    assert (outputs.count("image/png"), outputs.count("<audio")) == (3, 3)
