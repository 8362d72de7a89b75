"""Each finding of the paper, ours beside it, and the rule that says whether it holds."""

import math
from collections.abc import Iterator

import pandas as pd

from tfmp.studies import popups
from tfmp.studies.framework.sample import Sample

# The finding, the paper's figures, ours, the rule, and whether it is met.
Finding = tuple[str, str, str, str, bool]


def findings(fronts: pd.DataFrame, runs: Sample) -> pd.DataFrame:
    """Return a row to a finding. The paper's figures are from Chin et al., doi:10.1007/s13272-021-00553-3."""
    rows = [(*row[:4], "yes" if row[4] else "no") for row in (*_on_fronts(fronts), *_on_popups(runs))]
    return pd.DataFrame(rows, columns=["Finding", "Paper", "Ours", "Holds if", "Holds"])


def _on_fronts(fronts: pd.DataFrame) -> Iterator[Finding]:
    by_seed = {key: group.set_index("seed") for key, group in fronts.groupby(["demand", "measure", "weight"])}

    def mean(metric: str, demand: str, measure: str = "none", weight: float = 0) -> float:
        return by_seed[demand, measure, weight][metric].mean()

    def change(metric: str, demand: str, measure: str, weight: float) -> float:
        before, after = mean(metric, demand), mean(metric, demand, measure, weight)
        if not before:
            return math.inf if after else 0.0
        return 100 * (after / before - 1)

    cost, reversals, deviation = "total_delay_cost", "reversals", "time_order_deviation"
    base, swaps = mean(cost, "low"), mean(reversals, "low")
    yield (
        "Baseline at 25 an hour",
        "TDC 1.56 and 0.54 reversals per flight",
        f"TDC {base:.2f} and {swaps:.2f} reversals per flight",
        "both within 25%",
        abs(base / 1.56 - 1) <= 0.25 and abs(swaps / 0.54 - 1) <= 0.25,
    )
    few, cheap = (change(metric, "low", "reversals", 0.4) for metric in (reversals, cost))
    yield (
        "Few reversals come almost free",
        "λ = 0.4: 0.23 per flight (−57%) at no cost",
        f"{mean(reversals, 'low', 'reversals', 0.4):.2f} per flight ({few:+.0f}%) at {cheap:+.1f}% TDC",
        "a third fewer for under 3%",
        few <= -100 / 3 and cheap < 3,
    )
    dear = change(cost, "low", "reversals", 10)
    yield (
        "No reversals come dear",
        "λ = 10: 0.03 per flight at +19% TDC",
        f"{mean(reversals, 'low', 'reversals', 10):.2f} per flight at {dear:+.0f}% TDC",
        "over 10% dearer",
        dear > 10,
    )
    same = pd.concat(
        by_seed["low", "reversals", w]["schedule"] == by_seed["low", "overtaking", w]["schedule"]
        for w in (0.1, 0.4, 2, 10)
    ).mean()
    alike = change(reversals, "low", "overtaking", 0.4)
    yield (
        "Overtaking behaves like reversals",
        "often the same schedule",
        f"λ = 0.4 changes reversals by {alike:+.0f}% against {few:+.0f}%; "
        f"the same schedule in {same:.0%} of solves at 25 an hour",
        "within 15 points",
        abs(alike - few) <= 15,
    )
    fairer, evener, dearer = (
        change(m, "high", "time-order", 2) for m in (deviation, "deviation_spread", cost)
    )
    delays = f"{mean('minutes', 'high'):.0f} → {mean('minutes', 'high', 'time-order', 2):.0f} min"
    yield (
        "Penalising time-order deviation evens it out cheaply, at 50 an hour",
        "λ = 2: mean −4.5%, spread −27%, TDC +3%, total delay 208 → 201 min",
        f"mean {fairer:+.1f}%, spread {evener:+.0f}%, TDC {dearer:+.1f}%, total delay {delays}",
        "mean and spread fall, for under 6%",
        fairer < 0 and evener < 0 and dearer < 6,
    )
    further, side = change(deviation, "high", "time-order", 10), change(reversals, "high", "time-order", 2)
    yield (
        "That penalty saturates in λ, and slightly cuts reversals",
        "no figure",
        f"mean {further:+.1f}% at λ = 10 against {fairer:+.1f}% at λ = 2; reversals {side:+.0f}%",
        "λ = 10 adds under a quarter, and reversals fall",
        further > 1.25 * fairer and side < 0,
    )
    low, high = (change(deviation, demand, "reversals", 10) for demand in ("low", "high"))
    yield (
        "Penalising reversals raises time-order deviation",
        "+17% at 25 an hour, +13% at 50",
        f"λ = 10: {low:+.0f}% at 25 an hour, {high:+.0f}% at 50",
        "both rise",
        low > 0 and high > 0,
    )


def _on_popups(runs: Sample) -> Iterator[Finding]:
    papers = Sample([row for row in runs.where(fairness="none").rows if row["policy"] != "replan"])

    def means(fraction: float, metric: str) -> dict[tuple[str, int], float]:
        by_arm = papers.where(fraction=fraction).by("policy", "horizon")
        return {arm: sample.mean(metric).mean or 0 for arm, sample in by_arm.items()}

    claims = [
        (0.1, "total_delay_cost", "cheapest", ("insert", 30)),
        (0.1, "reversals", "fewest reversals", ("delay", 5)),
        (0.5, "total_delay_cost", "cheapest", ("insert", 5)),
        (0.5, "reversals", "fewest reversals", ("insert", 5)),
    ]
    for fraction, metric, prize, claimed in claims:
        best, by_arm = popups.winners(papers.where(fraction=fraction), metric), means(fraction, metric)
        shown = dict.fromkeys([*best, claimed])
        yield (
            f"Pop-up fraction {fraction}: {prize}",
            f"{claimed[0]}, H = {claimed[1]}",
            "; ".join(f"{policy}, H = {h}: {by_arm[policy, h]:.3f}" for policy, h in shown) + " per flight",
            "it is best, or not clearly worse",
            claimed in best,
        )
    costs = [means(fraction, "total_delay_cost") for fraction in popups.FRACTIONS]
    ratios = [by_arm.pop(("delay", 30)) / max(by_arm.values()) for by_arm in costs]
    yield (
        "Delay with H = 30 is far the worst",
        "at either fraction",
        " and ".join(f"{ratio:.1f}" for ratio in ratios) + " times the cost of the next worst",
        "1.5 times or more at both",
        min(ratios) >= 1.5,
    )
    effects = popups.fairness_effects(runs)
    for measure, paper in (
        ("reversals", "−2 to −27% for +0.1 to +7.0% TDC (table 2)"),
        ("time-order", "−2 to −15% for +2.2 to +4.6% TDC (table 3)"),
    ):
        prices, gains = zip(*(changes for arm, *changes in effects if arm.fairness == measure))
        price, gain = ([change.mean or 0 for change in changes] for changes in (prices, gains))
        yield (
            f"Fairness still pays in a rolling run: {measure}",
            paper,
            f"{max(gain):+.1f} to {min(gain):+.1f}% for {min(price):+.1f} to {max(price):+.1f}% TDC",
            "the measure clearly falls in all five arms",
            max(gain) < 0 and all(change.clear for change in gains),
        )
