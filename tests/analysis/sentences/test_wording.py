import pytest

from tfmp.analysis.sentences.wording import duration, listed, number


@pytest.mark.parametrize(
    ("minutes", "words"),
    [
        (0, "0 seconds"),
        (0.001, "under a second"),
        (1 / 60, "1 second"),
        (0.27, "16 seconds"),
        (0.999, "1 min"),
        (5.67, "5.7 min"),
        (1234.5678, "1,235 min"),
    ],
)
def test_times_under_a_minute_are_in_seconds(minutes, words):
    assert duration(minutes) == words


def test_numbers_and_lists():
    assert [number(value) for value in (-0.001, 100, 1200.5)] == ["0", "100", "1,200.5"]
    assert [listed(names) for names in ("", "A", "AB", "ABC")] == ["", "A", "A and B", "A, B and C"]
