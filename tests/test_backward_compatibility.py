"""The first promise: a program written against a release keeps working."""

from tests.public_interface import surface
from tests.support import ROOT


def test_the_released_surface_only_grows():
    """Never take a line out of released.txt."""
    released = (ROOT / "tests/fixtures/released.txt").read_text(encoding="utf-8").splitlines()
    assert len(released) > 900
    assert sorted(set(released) - surface()) == []
