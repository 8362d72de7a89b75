import pytest

from tests.samples import linear, queue
from tfmp import Settings
from tfmp.plots.studies import study_chart
from tfmp.scenarios import inputs
from tfmp.scenarios.draft import Draft
from tfmp.studies.framework.sampler import Sampler
from tfmp.studies.what_if.request import what_if_study
from tfmp.studies.what_if.sweep import Sweep, parse_sweep, usual_values
from tfmp.studies.what_if.variants import Variant


def test_a_sweep_has_a_row_to_a_value_and_its_curve_in_order(runner):
    base = Variant(draft=Draft(loaded=queue(4)), settings=linear())
    study = Sweep.over(base, "sector_capacity", ["4", 1, 2, 0], draws=1)
    answer = study.finish(runner).answer
    table = answer.to_frame().set_index("option")
    assert list(table.index) == ["base", *(f"sector_capacity={n}" for n in (4, 1, 2, 0))]
    assert table["mean_delay_change"].tolist()[:4] == [0, -1.5, 0, -1]
    (line,) = answer.charts[0].series
    assert (line.x, line.y) == ((0, 1, 2, 4), (None, 1.5, 0.5, 0))
    assert answer.sentences[0] == (
        "The average wait falls from 1.5 min to 0 seconds as sector capacity goes from 1 to 4."
    )
    assert "at 0 has no schedule" in answer.sentences[-1]
    (clicked,) = study_chart(answer.charts[0]).data[1].customdata[3]
    assert study.variants[study.order[clicked]].name == "sector_capacity=4"


@pytest.mark.parametrize(
    "name", ["rate", "alpha", "epsilon", "weight", "horizon", "pads", "North.cap_per_hour"]
)
def test_the_usual_range_holds_the_present_value_and_can_be_swept(name):
    base = Variant.of(Sampler.of("low", rate=27, step=30), Settings(fairness="reversals", weight=0.4))
    values, now = usual_values(inputs.find(name, base.draft), base), inputs.value_of(*base.setup, name)
    assert 5 <= len(values) <= 7 and (now is None or now in values)
    assert len({each.fingerprint for each in Sweep.over(base, name, None, draws=1).variants}) == len(values)


def test_values_that_hold_commas_are_parted_by_semicolons():
    assert parse_sweep("grid_shift=0,0; 250,500") == ("grid_shift", ["0,0", "250,500"])
    assert parse_sweep("rate=10, 20") == ("rate", ["10", "20"]) and parse_sweep("rate") == ("rate", None)


@pytest.mark.parametrize(
    ("values", "settings", "given", "used"),
    [(4, {}, None, 1), (5, {}, None, 0.1), (5, {}, 1, 1), (5, {"effort": 2}, None, 2)],
)
def test_a_long_sweep_says_that_it_is_quick_unless_an_effort_is_given(runner, values, settings, given, used):
    base, vary = (
        Variant(draft=Draft(loaded=queue(2)), settings=Settings(**settings)),
        {"alpha": range(1, values + 1)},
    )
    answer = what_if_study(base, None, vary, False, None, 1, given, file="a.json").finish(runner).answer
    assert set(answer.to_frame()["effort"]) == {used}
    assert ("quick (effort 0.1)" in answer.conditions) == (used == 0.1)
    assert (f"--effort {used}" in answer.command) == bool(given or settings)


def test_a_row_is_named_as_its_value_was_typed_and_no_usual_range_takes_hours():
    base = Variant.of(Sampler.of("low"), Settings())
    assert [each.name for each in Sweep.over(base, "epsilon", ["0.10", 0.5], draws=1).variants] == [
        "epsilon=0.10",
        "epsilon=0.5",
    ]
    assert Sweep.over(base, "method", None, draws=1).values == ("first-filed", "fcfs", "live", "auto")
