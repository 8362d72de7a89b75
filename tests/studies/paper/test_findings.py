"""The rules that judge the paper's findings, on made-up figures."""

from itertools import product

import pandas as pd

from tfmp.studies import popups
from tfmp.studies.framework.sample import Sample
from tfmp.studies.paper.findings import findings
from tfmp.studies.paper.reproduction import ARMS, WEIGHTS

BASELINE = {
    "total_delay_cost": 1.56,
    "reversals": 0.54,
    "time_order_deviation": 1,
    "deviation_spread": 1,
    "minutes": 208,
    "schedule": 0,
}
AS_IN_THE_PAPER = {
    ("reversals", 0.4): {"reversals": 0.23},
    ("overtaking", 0.4): {"reversals": 0.23},
    ("reversals", 10): {"reversals": 0.03, "total_delay_cost": 1.86, "time_order_deviation": 1.15},
    ("time-order", 2): {"time_order_deviation": 0.955, "deviation_spread": 0.73, "reversals": 0.5},
    ("time-order", 10): {"time_order_deviation": 0.95},
}


def fronts(changes):
    points = [("none", 0), *((measure, w) for measure, weights in WEIGHTS.items() for w in weights)]
    return pd.DataFrame(
        {"demand": demand, "seed": 1, "measure": p[0], "weight": p[1]} | BASELINE | changes.get(p, {})
        for demand, p in product(("low", "high"), points)
    )


def runs(figures):
    usual = dict.fromkeys(popups.METRICS, 1.0)
    return Sample([arm._asdict() | {"draw": k} | usual | figures(arm) for arm in ARMS for k in range(2)])


def as_in_the_paper(arm):
    if arm.fairness != "none":
        return {"reversals": 0.1, "time_order_deviation": 0.9}
    return {
        (0.1, 30, "insert"): {"total_delay_cost": 0.8},
        (0.1, 5, "delay"): {"reversals": 0.8},
        (0.5, 5, "insert"): {"total_delay_cost": 0.8, "reversals": 0.8},
        (arm.fraction, 30, "delay"): {"total_delay_cost": 3},
    }.get(arm[:3], {})


def test_the_papers_own_figures_bear_out_every_finding():
    table = findings(fronts(AS_IN_THE_PAPER), runs(as_in_the_paper))
    assert list(table["Holds"]) == ["yes"] * 14
    assert table["Ours"][1] == "0.23 per flight (-57%) at +0.0% TDC"


def test_findings_that_fail_are_reported_so():
    def delay_wins(arm):
        return {"total_delay_cost": 0.5, "reversals": 0.5} if arm[1:3] == (30, "delay") else {}

    table = findings(fronts({}), runs(delay_wins))
    holding = table["Finding"][table["Holds"] == "yes"]
    assert list(holding) == ["Baseline at 25 an hour", "Overtaking behaves like reversals"]
