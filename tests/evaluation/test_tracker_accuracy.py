from pathlib import Path

import pytest
from tracker_accuracy import CASES, evaluate

import fuelle

PROGRAM = Path(fuelle.__file__).parent / "bin" / "fuelle"


@pytest.mark.parametrize(
    ("case", "least"), [("guitar", 0.92), ("harmonium", 0.97), ("guitarset", 0.55)]
)
def test_f_measure(case, least, public_data):
    assert evaluate(PROGRAM, *CASES[case](public_data)) >= least
