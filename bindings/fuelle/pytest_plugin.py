"""The `board` fixture. pytest finds it by itself once the package is installed."""

from collections.abc import Iterator

import pytest

from .board import Board

RIG_HELP = "the `board` fixture's rig: a file, or a shipped example's name"


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addoption("--fuelle-rig", help=RIG_HELP)
    parser.addini("fuelle_rig", RIG_HELP)


@pytest.fixture
def board(pytestconfig: pytest.Config) -> Iterator[Board]:
    """The rig's board, opened for this test and closed after it."""
    rig = pytestconfig.getoption("fuelle_rig")
    if not rig and (rig := pytestconfig.getini("fuelle_rig")):
        beside_settings = pytestconfig.rootpath / rig
        rig = beside_settings if beside_settings.is_file() else rig
    # A silent fall back on a simulated board would pass for a test of the real one.
    if not rig:
        pytest.fail("name a rig with --fuelle-rig, such as `simulated`", pytrace=False)
    with Board(rig) as opened:
        yield opened
