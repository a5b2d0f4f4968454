import numpy as np
import pytest

from pipelines.findings.analyses import probability
from pvte_common import number_formats
from pvte_common.number_formats import Span


def test_numbers_get_the_digits_that_they_earn():
    fractions = 0.105, 0.0994, 0.00096, 0.00094, -0.5
    assert list(map(number_formats.percent, fractions)) == ["+10", "+9.9", "+0.1", "+0.09", "-50"]
    assert list(map(number_formats.energy, (1234.4, 99.6, 99.4, 0.01234))) == [
        "1234",
        "100",
        "99.4",
        "0.0123",
    ]
    assert list(map(number_formats.change, (0.096, 0.094, -12.34))) == ["+0.1", "+0.09", "-12.3"]
    assert number_formats.span(Span.of([3, 1, 2]), ".0f") == "1 to 3"
    assert number_formats.numbers([0.5, None], ".0f", 100) == ["50", "-"]
    assert number_formats.some_names("abcde", "x") == "a, b, c, d and e"
    assert number_formats.some_names("abcdef", "x") == "6 x"


@pytest.mark.parametrize(
    ("fractions", "words"),
    [
        ([-0.01, -0.03], "1.0 to 3.0 % less than it"),
        ([-0.03, 0], "0.00 to 3.0 % less than it"),
        ([0.2, 0.5], "20 to 50 % more than it"),
        ([-0.01, 0.02], "-1.0 to +2.0 % compared with it"),
    ],
)
def test_a_comparison_says_which_way_it_goes(fractions, words):
    assert number_formats.compared_with(Span.of(fractions), "it") == words


def test_a_probability_is_no_surer_than_its_samples():
    asked = (0, 8), (1, 64), (0, 4096), (0.001, 512), (0.999, 512), (0.75, 8)
    written = ["under 19 %", "over 97 %", "under 1 %", "1 %", "99 %", "75 %"]
    assert [probability(*each) for each in asked] == written


@pytest.mark.parametrize("size", [0.5, 8, 300])
def test_the_printed_steps_of_a_waterfall_add_up(size):
    random = np.random.default_rng(0)
    for _ in range(200):
        steps = list(size * random.uniform(0.2, 1, 4) * random.choice([-1, 1], 4))
        *shown, total = (
            float(n.replace(",", "")) for n in number_formats.alike([*steps, sum(steps)])
        )
        if abs(sum(steps)) > 0.2 * size:  # a smaller sum keeps digits of its own
            assert sum(shown) == pytest.approx(total)
        assert shown == pytest.approx(steps, abs=0.05 * size)
