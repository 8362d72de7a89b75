"""The statistics, against values worked out by hand and against SciPy's tests."""

import random

import pytest
from scipy import stats

from tfmp.studies.framework.sample import Estimate, Sample


def arm(*values):
    return Sample([{"draw": draw, "x": value} for draw, value in enumerate(values)])


def test_a_margin_is_students():
    # s = √2.5, and t with 4 degrees of freedom is 2.776445 in any table.
    assert Estimate.of([1, 2, 3, 4, 5]) == pytest.approx((3, 2.776445 * (2.5 / 5) ** 0.5, 5))
    assert Estimate.of([0, 2]) == pytest.approx((1, 12.706205, 2))


def test_one_draw_has_no_margin_and_none_no_mean():
    assert (Estimate.of([7]), Estimate.of([])) == ((7, None, 1), (None, None, 0))
    assert not Estimate.of([7]).clear


@pytest.mark.parametrize("seed", range(20))
def test_a_difference_is_the_paired_t_test(seed):
    chance = random.Random(seed)
    days = [chance.gauss(10, 5) for _ in range(chance.randint(2, 30))]
    others = [day + chance.gauss(0.3, 1) for day in days]
    found, reference = arm(*others).minus(arm(*days), "x"), stats.ttest_rel(others, days)
    ends = found.mean - found.margin, found.mean + found.margin
    assert ends == pytest.approx(tuple(reference.confidence_interval()))
    assert found.clear == (reference.pvalue < 0.05)


def test_pairs_are_matched_by_draw_whatever_their_order():
    shuffled = Sample(arm(11, 102, None, 1003).rows[::-1])
    assert shuffled.minus(arm(10, 100, 5, 1000), "x") == Estimate.of([1, 2, 3])


def test_a_per_cent_is_of_the_other_arms_mean():
    # The residuals from a ratio of 1/2 are 1, −2, 1 and 0, so s = √2; t is 3.182446 and the base 20.
    found = arm(9, 7, 12, 12).percent_over(arm(16, 18, 22, 24), "x")
    assert found == pytest.approx((-50, 100 * 3.182446 * 2**0.5 / 2 / 20, 4))
    # Two days that both fall by a tenth prove nothing.
    assert arm(9, 27).percent_over(arm(10, 30), "x") == pytest.approx((-10, 5 * 12.706205, 2))
    assert arm(1, 2).percent_over(arm(0, 0), "x").mean is None


@pytest.mark.parametrize(
    ("estimate", "words"),
    [
        ((-0.5, 0.1, 9), "0.50 min less delay (0.40 to 0.60)"),
        ((0.5, 0.6, 9), "no clear difference in delay (−0.10 to +1.10 min)"),
        ((0.5, 0.5, 9), "no clear difference in delay (+0.00 to +1.00 min)"),
        ((1.1, 0.001, 9), "1.10 min more delay"),
        ((0, 0, 9), "no clear difference in delay (none in any draw)"),
        ((0.5, None, 1), "0.50 min more delay"),
    ],
)
def test_a_difference_is_claimed_only_if_its_interval_leaves_out_zero(estimate, words):
    assert Estimate(*estimate).difference(" min", "delay") == words


@pytest.mark.parametrize(
    ("minutes", "alone", "as_a_change"),
    [
        ((0.27, 0.05, 9), "16 ± 3 seconds", "16 seconds more (13 to 19)"),
        ((-0.02, 0.01, 9), "−1.2 ± 0.6 seconds", "1.2 seconds less (0.6 to 1.8)"),
        ((0.999, None, 1), "1.0 min", "1.0 min more"),
    ],
)
def test_a_time_under_a_minute_is_in_seconds(minutes, alone, as_a_change):
    assert (Estimate(*minutes).duration(), Estimate(*minutes).time_difference()) == (alone, as_a_change)
