import pytest

from tests.samples import linear, queue
from tfmp import Settings
from tfmp.scenarios import inputs
from tfmp.scenarios.draft import Draft
from tfmp.scenarios.stories import STORIES
from tfmp.studies.framework.sample import Sample
from tfmp.studies.framework.sampler import Sampler
from tfmp.studies.what_if.assumptions import trials
from tfmp.studies.what_if.figures import VARIANT
from tfmp.studies.what_if.sensitivity import Sensitivity
from tfmp.studies.what_if.variants import Variant

TRAFFIC = {"rate", "sector_capacity", "pads", "grid_shift", "heights", "speed", "step"}


@pytest.mark.parametrize(
    ("settings", "more"),
    [
        (Settings(method="first-filed"), {"lead", "alpha", "epsilon"}),
        (Settings(fairness="reversals", weight=0.4), {"alpha", "epsilon", "weight", "horizon"}),
    ],
)
def test_every_assumption_that_applies_is_tried(settings, more):
    tried = trials(Variant.of(Sampler.of("low"), settings), None)
    assert {trial.entry.name for trial in tried} == TRAFFIC | more


def test_an_assumption_leaves_the_options_own_terms_alone():
    base = Variant(draft=STORIES["permit"].draft, settings=Settings(method="first-filed"))
    option = base.changed("Late", {"Newcomer.rate": 30, "Newcomer.lead_minutes": 1})
    by_name = {trial.base.name: trial for trial in trials(base, option)}
    terms = [
        inputs.value_of(*by_name["lead=0"].option.setup, f"{depot}.lead_minutes")
        for depot in ("Newcomer", "West hub")
    ]
    assert terms == [1, 0] and not any(name.startswith(("sector", "grid")) for name in by_name)
    busier = [trial for trial in by_name.values() if trial.entry.name == "rate"][-1]
    rates = [inputs.value_of(*side.setup, "Newcomer.rate") for side in (busier.base, busier.option)]
    assert rates == pytest.approx([0, 36], abs=0.2)


def test_the_assumption_that_moves_the_figure_most_comes_first(runner):
    answer = (
        Sensitivity.about(Variant(draft=Draft(loaded=queue(4)), settings=linear()), draws=1)
        .finish(runner)
        .answer
    )
    assert answer.to_frame().set_index("option").loc["sector_capacity=2", "mean_delay_change"] == -1
    assert answer.charts[0].series[0].name == "Sector capacity" and answer.charts[0].target == 1.5
    assert answer.sentences[0].startswith("The average wait depends most on sector capacity")


@pytest.mark.parametrize(
    ("roomier", "verdict"),
    [
        ((-0.5, -0.5, -0.5), "no change reverses the conclusion (from −2.0 min to −0.5 min)."),
        ((-1, 0, 1), "but it is no longer clear with sector capacity at 2."),
        ((1, 1, 1), "the conclusion is reversed with sector capacity at 2"),
    ],
)
def test_the_sentence_says_whether_any_assumption_reverses_the_conclusion(roomier, verdict):
    base = Variant(draft=Draft(loaded=queue(4)), settings=linear())
    study = Sensitivity.about(base, base.changed("Buffered", {"buffer": 1}), draws=3)
    rows = [
        {"draw": draw, VARIANT: side.fingerprint, "mean_delay": 5 + extra}
        for before, after in zip([base, *study.variants], study.options)
        for draw, change in enumerate(roomier if before.name == "sector_capacity=2" else (-2, -2, -2))
        for side, extra in ((before, 0), (after, change))
    ]
    found = study.findings(Sample(rows))
    assert verdict in found["sentences"][0] and "depends most on sector capacity" in found["sentences"][0]
    table = found["table"].to_frame().set_index("option")
    assert table.loc["sector_capacity=2", "difference_change"] == sum(roomier) / 3 + 2


def test_the_conditions_name_the_horizon_and_what_a_file_does_not_let_vary(runner):
    base = Variant(draft=Draft(loaded=queue(2)), settings=linear(horizon=5))
    conditions = Sensitivity.about(base, draws=1).finish(runner).answer.conditions
    assert "planning 5 min at a time" in conditions and "Demand, speed" in conditions
