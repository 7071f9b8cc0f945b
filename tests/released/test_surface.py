"""A program written against a release keeps working: its surface may be added to, never changed."""

import json
from pathlib import Path

import pytest
from released import surface

RECORDS = sorted(Path(__file__).parent.glob("*.json"))


def breaks(released, now, place=""):
    if not isinstance(released, dict):
        same = now == (pytest.approx(released, abs=1e-7) if isinstance(released, list) else released)
        return [] if same else [f"{place} was {released} and is {now}"]
    found = [f"{place}/{name} is gone" for name in released if name not in now]
    for name in released.keys() & now.keys():
        found += breaks(released[name], now[name], f"{place}/{name}")
    added = [now[name] for name in now.keys() - released.keys() if isinstance(now[name], dict)]
    # A new function may need arguments, but a released one may not need new ones.
    return found + [f"{place} needs a new argument" for each in added if each.get("default") == "required"]


@pytest.mark.usefixtures("addon")
@pytest.mark.parametrize("record", RECORDS, ids=lambda path: path.stem)
@pytest.mark.parametrize("part", surface.PARTS, ids=lambda part: part.__name__)
def test_the_released_surface_is_still_there(package, record, part):
    prefix = f"{part.__name__}/"
    entries = json.loads(record.read_text()).items()
    released = {name.removeprefix(prefix): value for name, value in entries if name.startswith(prefix)}
    assert released
    assert breaks(released, part(package)) == []


def test_a_removal_a_change_and_a_new_required_argument_are_breaks():
    released = {"f": {"a": {"default": "1"}, "b": {"default": "2"}}}
    assert breaks(released, {"f": released["f"] | {"c": {"default": "3"}}, "g": {"a": {"default": "required"}}}) == []
    assert len(breaks(released, {"f": {"a": {"default": "0"}, "c": {"default": "required"}}})) == 3
