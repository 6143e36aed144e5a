"""All that a release offered to programs is still there.

The keys that `play`, `devices`, `hil calibrate` and `lab` print need servers, so the tests that
start those servers hold them.
"""

import json
from pathlib import Path

from compatibility.interface import REQUIRED, interface

RELEASES = sorted(Path(__file__).parent.glob("v*.interface.json"))


def breaks(released, today):
    found = []
    for owner, names in released.items():
        before, now = set(names), set(today.get(owner, []))
        found += [f"{owner} lost {name}" for name in before - now if not name.startswith(REQUIRED)]
        found += [f"{owner} gained {name}" for name in now - before if name.startswith(REQUIRED)]
    return sorted(found)


def test_no_released_flag_key_or_name_is_lost():
    today = interface()
    assert RELEASES
    for release in RELEASES:
        assert breaks(json.loads(release.read_text()), today) == [], release.name


def test_a_lost_name_and_a_new_demand_are_breaks():
    released = {"render": ["--rate", "--seed", "required --seed"]}
    assert breaks(released, {"render": ["--rate", "--seed", "--new"]}) == []
    assert breaks(released, {"render": ["--seed", "required --new"]}) == [
        "render gained required --new",
        "render lost --rate",
    ]
