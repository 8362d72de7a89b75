"""Bounds and proofs on about 90 flights, against answers that a separate program found."""

import json
from pathlib import Path

import pytest

from tests.solver.networks import greedy, incumbent_of
from tfmp import Settings, read_scenario
from tfmp.solver.batch import Batch
from tfmp.solver.budget import Budget
from tfmp.solver.proof.prover import Prover
from tfmp.solver.proof.relaxation import Relaxation

FOLDER = Path(__file__).parents[3] / "benchmarks" / "cases"
ANSWERS = {
    (Path(case["scenario"]).stem, case["fairness"], case["weight"]): case
    for case in map(json.loads, (FOLDER / "city-answers.jsonl").read_text().splitlines())
}


def first_come_start(case):
    """The search would find the optimum at once, and so hide a bound that is too high."""
    settings = Settings(**{name: case[name] for name in ("alpha", "epsilon", "fairness", "weight")})
    net, start = greedy(Batch.whole(read_scenario(FOLDER / case["scenario"]), settings))
    assert start.to_beat > 1.05 * case["objective"]
    return net, start


@pytest.mark.parametrize(
    "key", [("low-12", "none", 0), ("low-13", "reversals", 0.4), ("low-13", "time-order", 2)], ids=str
)
def test_the_prover_alone_reaches_the_proved_optimum(key):
    case = ANSWERS[key]
    net, start = first_come_start(case)
    incumbent, prover = incumbent_of(start), Prover(net, 1, 4, None)
    for size in (1, 2, 4):
        prover.advance(incumbent, size, "", Budget())
        assert incumbent.bound <= case["objective"] + 1e-5
    assert case["proven"] and incumbent.settled
    assert incumbent.best.cost == pytest.approx(case["objective"], rel=1e-4)


@pytest.mark.parametrize("key", [("high-12", "none", 0), ("low-12", "overtaking", 0.4)], ids=str)
def test_the_relaxation_comes_close_to_the_best_known_schedule_and_stays_below_it(key):
    best = ANSWERS[key]["objective"]
    relaxation = Relaxation(*first_come_start(ANSWERS[key]))
    for _ in range(12):
        relaxation.improve(150, Budget())
    assert 0.85 * best < relaxation.bound <= best
