"""Which airspace?"""

import pytest

import tfmp
from tests.conftest import Inline
from tests.samples import crossing, fanning_out, queue
from tfmp.airspace.hubs import with_pads
from tfmp.airspace.kinds import with_separation
from tfmp.airspace.tracks import flown_tracks
from tfmp.analysis.encounters import Within, among
from tfmp.execution.runner import Runner
from tfmp.plots.studies import study_chart
from tfmp.studies.framework.sampler import Sampler
from tfmp.studies.framework.study import Progress
from tfmp.studies.safety.study import Safety

DESIGNS = ["unmanaged", "sectors", "sectors-buffer", "paths-first-filed", "paths-optimised"]
QUICK = tfmp.Settings(effort=0.01)
TRAFFIC = {"rate": 50, "minutes": 5}


@pytest.fixture(scope="module")
def finished():
    return Safety(sampler=Sampler.of("low", **TRAFFIC), draws=2, settings=QUICK).finish(
        Runner(Inline(), width=1)
    )


def answer_with(finished, timing_error):
    """The usual timing errors are all flown at once, so another of them needs the same jobs."""
    study = finished.study.replace(timing_error=timing_error)
    assert [job.identity for job in study.jobs(0)] == [job.identity for job in finished.study.jobs(0)]
    return Progress(study, study.request, finished.rows, finished.count).answer


def table_of(answer):
    return answer.to_frame().set_index("design")


def test_on_time_the_figures_are_those_of_each_draw_solved_by_itself(finished):
    table = table_of(answer_with(finished, 0))
    draws = [tfmp.toulouse(seed=seed, **TRAFFIC) for seed in (1, 2)]
    free = [len(among(draw, flown_tracks(draw))) for draw in draws]
    paths = [with_separation(draw, tfmp.Separation()) for draw in draws]
    waits = [
        tfmp.solve(draw, tfmp.Settings(method="first-filed")).to_frame()["total_delay"].mean()
        for draw in paths
    ]
    assert list(table.index[:5]) == DESIGNS and set(table["draws"]) == {2}
    assert table.loc["unmanaged", ["mean_delay", "encounters"]].tolist() == [0, sum(free) / 2] and all(free)
    assert table.loc["paths-first-filed", "mean_delay"] == pytest.approx(sum(waits) / 2)
    assert not table.filter(like="paths", axis=0)["encounters"].any()
    assert table.loc["sectors-buffer", "mean_delay"] > table.loc["sectors", "mean_delay"] > 0


def test_timing_error_lets_separated_paths_meet_until_the_margin_is_twice_as_wide(finished):
    table = table_of(finished.answer)
    assert table.loc["paths-first-filed-margin-0", "encounters"] > 0
    assert table.loc["paths-first-filed-margin-60", "encounters"] == 0
    assert (
        table.loc["paths-first-filed-margin-60", "mean_delay"] > table.loc["paths-first-filed", "mean_delay"]
    )
    assert table["mean_delay"].equals(table_of(answer_with(finished, 120))["mean_delay"])
    assert (table["encounters_between_operators"] <= table["encounters"]).all()


def test_sectors_lose_more_time_than_they_wait_and_the_finding_gives_the_difference(finished):
    table = table_of(finished.answer)
    slowed = table["time_lost"] - table["mean_delay"]
    draws = [tfmp.toulouse(seed=seed, **TRAFFIC).flights for seed in (1, 2)]
    rounding = sum(sum(f.duration - f.trajectory[-1][0] / 60 for f in draw) / len(draw) for draw in draws) / 2
    assert slowed[DESIGNS].tolist() == pytest.approx([0, rounding, rounding, 0, 0]) and rounding > 2
    gap = table.loc["sectors", "time_lost"] - table.loc["paths-first-filed", "time_lost"]
    paired = finished.sample.where(timing_error=0).by("design")
    difference = paired["paths-first-filed"].minus(paired["sectors"], "time_lost")
    assert difference.mean == pytest.approx(-gap)
    assert difference.time_difference() in finished.answer.charts[1].finding


def test_late_take_offs_get_past_any_margin_and_changes_count_from_no_management(finished):
    table = table_of(finished.answer)
    assert table.filter(like="margin-60", axis=0)["encounters_late"].sum() > 0
    assert table["encounters_late"].equals(table_of(answer_with(finished, 0))["encounters_late"])
    for figure in ("encounters", "encounters_between_operators_late"):
        change = table[figure] - table.loc["unmanaged", figure]
        assert table[f"{figure}_change"].tolist() == pytest.approx(change.tolist())
    assert table.loc["unmanaged", "encounters_change_margin"] == 0


def test_the_headline_and_the_chart_state_the_assumptions_and_the_tables_figures(finished):
    answer, table = finished.answer, table_of(finished.answer).loc[DESIGNS]
    for words in (
        "up to 30 s early or late",
        "no avoiding action",
        "150 m sideways and 30 m in height",
    ):
        assert words in answer.conditions
    unmanaged = table.loc["unmanaged", "encounters_between_operators"]
    assert f"{unmanaged:.1f} times in 5 min with no management" in answer.sentences[0]
    assert "exactly on time" in answer_with(finished, 0).conditions
    points = study_chart(answer.charts[0]).data
    assert [point.x[0] for point in points] == table["time_lost"].tolist()
    assert [point.y[0] for point in points] == table["encounters_between_operators"].tolist()
    assert [point.error_x.array[0] for point in points] == table["time_lost_margin"].tolist()


def test_a_scenario_keeps_its_separation_and_the_command_its_flags(runner):
    asked = {"settings": QUICK, "timing_error": 7, "within": Within(horizontal_metres=400)}
    case = crossing().replace(separation=tfmp.Separation(margin_seconds=10))
    answer = Safety(sampler=Sampler.of(case), draws=1, **asked).finish(runner).answer
    assert set(table_of(answer)["margin_seconds"].dropna()) == {0, 10, 25, 40}
    assert "--timing-error 7" in answer.command and "--within 400,30" in answer.command


@pytest.mark.parametrize("separation", [None, tfmp.Separation()])
def test_a_hub_holds_under_every_design(runner, separation):
    def table(case):
        study = Safety(sampler=Sampler.of(with_separation(case, separation)), draws=1, settings=QUICK)
        return table_of(study.replace(timing_error=0).finish(runner).answer)

    one_pad = fanning_out(hubs={})
    hub, plain = table(with_pads(one_pad, 2)), table(one_pad)
    assert not hub[["mean_delay", "encounters"]].any(axis=None)
    assert plain.loc["unmanaged", "encounters"] == 1 and plain.loc[DESIGNS[1:], "mean_delay"].all()


def test_flights_with_no_trajectory_are_refused_by_name():
    with pytest.raises(tfmp.InputError, match="need every flight's trajectory, and 'F0' has none"):
        Safety(sampler=Sampler.of(queue(2)), draws=1)
