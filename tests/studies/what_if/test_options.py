import statistics
from html import unescape

import pytest

import tfmp
from tests.samples import flight, linear, queue, scenario
from tfmp import InputError, Settings
from tfmp.analysis import exposure
from tfmp.analysis.encounters import encounters
from tfmp.briefing.note import note_html
from tfmp.io.answer import Answer
from tfmp.model.figures.time_lost import mean_time_lost
from tfmp.model.run import Run
from tfmp.plots.studies import titled_chart
from tfmp.scenarios.draft import Draft
from tfmp.scenarios.stories import STORIES
from tfmp.studies.framework import arms
from tfmp.studies.framework.sample import Estimate
from tfmp.studies.framework.sampler import Sampler
from tfmp.studies.what_if.figures import FIGURES, WAIT
from tfmp.studies.what_if.options import Options
from tfmp.studies.what_if.request import what_if_study
from tfmp.studies.what_if.suggestions import suggested_options
from tfmp.studies.what_if.variants import Variant, options_of, parse_options

FILED = Settings(method="first-filed")
SMALL = {"rate": 40, "minutes": 5, "seed": 4}
# Student's t for three draws.
T = 4.302653


def base_of(source="low", settings=FILED, **changes):
    return Variant.of(Sampler.of(source, **(SMALL | changes if source == "low" else {})), settings)


def answer_of(runner, options, base=None, draws=1):
    base = base or base_of()
    return Options.of(base, options_of(base, options), draws=draws).finish(runner).answer


def single_solve(seed, settings, **changes):
    case = tfmp.generate("low", **SMALL | {"seed": seed} | changes)
    result = tfmp.solve(case, settings)
    frame, places = result.to_frame(), exposure.by_place(case, result).set_index("Place")
    return {
        "flights": len(frame),
        "left_out": case.requested - len(frame),
        "mean_delay": frame["total_delay"].mean(),
        "time_lost": mean_time_lost(case, result.schedule),
        "encounters_between_operators": sum(
            pair.between_operators for pair in encounters(case, result.schedule)
        ),
        "operator_delay_East": frame[frame["operator"] == "East"]["total_delay"].mean(),
        "passes_Minimes": places.loc["Minimes", exposure.OVERFLIGHTS],
    }


def test_the_table_equals_single_solves_draw_by_draw(runner):
    options = {"Busier": {"rate": 60, "North.cap_per_hour": 2}, "Queue": {"method": "fcfs", "alpha": 1}}
    table = answer_of(runner, options, draws=3).to_frame().set_index("option")
    assert list(table.index) == ["base", "Busier", "Queue"] and set(table["draws"]) == {3}
    base = [single_solve(seed, FILED) for seed in (4, 5, 6)]
    singles = {
        "base": base,
        "Busier": [single_solve(seed, FILED, **options["Busier"]) for seed in (4, 5, 6)],
        "Queue": [single_solve(seed, Settings(method="fcfs", alpha=1)) for seed in (4, 5, 6)],
    }
    assert table.loc["Busier", "left_out"] == table.loc["Busier", "operator_left_out_North"] > 0
    for name, runs in singles.items():
        for figure in base[0]:
            values = [float(run[figure]) for run in runs]
            changes = [value - float(before[figure]) for value, before in zip(values, base)]
            for column, found in ((figure, values), (f"{figure}_change", changes)):
                expected = statistics.mean(found), T * statistics.stdev(found) / 3**0.5
                assert tuple(table.loc[name, [column, f"{column}_margin"]]) == pytest.approx(expected), column


def test_a_title_says_most_only_of_the_largest_change():
    base = base_of()
    title = Options.of(base, options_of(base, {"Busier": {"rate": 60}}), draws=3)._operators_title
    clear = {"East": Estimate(7, 6, 10), "West": Estimate(-5, 1, 10)}
    assert title(clear) == "The wait rises most for East and falls most for West"
    uncertain = {"South": Estimate(24, 26, 10)}
    assert title(clear | uncertain) == "The wait clearly rises for East and falls most for West"


def test_an_option_that_changes_nothing_has_a_change_of_exactly_zero(runner):
    # The second is solved by itself, and only the longest wait that is allowed differs.
    table = answer_of(runner, {"Same": {"rate": 40}, "Patient": {"max_delay": 90}}, draws=2).to_frame()
    changes = table.filter(regex="_change(_margin)?$")
    assert len(changes.columns) > 50 and (changes.fillna(0) == 0).all(axis=None)
    assert table["mean_delay_change"].tolist() == [0, 0, 0] and table["mean_delay"][0] > 0


def test_a_newcomers_own_queue_is_not_an_effect_on_the_others(runner):
    old = [flight("old1", 0, "A", operator="Old"), flight("old2", 0, "A", operator="Old")]
    rivals = [flight(f"new{k}", 0, "B", operator="New") for k in range(5)]
    base, both = (
        Variant(draft=Draft(loaded=scenario(*each)), settings=FILED) for each in (old, old + rivals)
    )
    answer = Options.of(base, [both.replace(name="Rival")], draws=1).finish(runner).answer
    strangers = Variant(name="Strangers", draft=Draft(loaded=queue(2)), settings=FILED)
    assert Options.of(base, [both, strangers], draws=1).apart == ["New"]
    row = answer.to_frame().iloc[1]
    assert (row["others_delay_change"], row["operator_delay_New"]) == (0, 2) and row["mean_delay_change"] > 1
    assert answer.sentences[0] == (
        "With “Rival”, the other operators' drones wait 30 seconds either way. New's own drones wait 2.0 min."
    )
    assert "another source" in answer.warnings[0]
    assert answer.shown.columns[1:4] == ("Wait of the others", "Average wait: New", "Time lost by the others")
    assert [cell.split() for cell in answer.shown.rows[1][1:4]] == [["30", "s"], ["2.0", "min"], ["30", "s"]]


def test_a_smaller_radius_says_why_it_loses_no_orders(runner):
    answer = answer_of(runner, {"Near": {"North.radius_km": 1}}, base_of(settings=FILED, airspace="paths"))
    assert answer.to_frame()["left_out"][1] == 0 and "moves the customers" in answer.conditions


def test_reshuffles_move_a_flight_alike_whoever_else_flies():
    own = [flight(f"F{k}", 10 * k, "A") for k in range(6)]
    alone, together = (Sampler.of(scenario(*each)).draw(1) for each in (own, [flight("rival", 5, "B"), *own]))
    assert [f.departure for f in alone.flights] == [together.by_id[f.id].departure for f in alone.flights]


def test_an_option_with_no_schedule_is_a_row_that_says_so(runner):
    base = base_of(queue(3), linear())
    answer = answer_of(runner, {"Hasty": {"max_delay": 0}, "Roomy": {"sector_capacity": 3}}, base)
    table = answer.to_frame().set_index("option")
    assert table["status"].tolist() == ["solved", "no schedule", "solved"]
    assert table.loc["Roomy", "mean_delay_change"] == -1 and table["mean_delay"].isna().tolist()[1]
    assert answer.sentences[0].startswith("“Hasty” has no schedule")


def test_the_options_go_on_if_the_base_has_no_schedule(runner):
    answer = answer_of(runner, {"Roomy": {"sector_capacity": 3}}, base_of(queue(3, max_delay=0), linear()))
    assert (
        answer.to_frame()["mean_delay"].tolist()[1] == 0 and "The base has no schedule" in answer.sentences[0]
    )


def test_another_step_is_compared_by_time_lost_and_keeps_the_horizon_in_minutes(runner):
    assert base_of(settings=Settings(horizon=5)).changed("Finer", {"step": 30}).settings.horizon == 10
    answer = answer_of(runner, {"Finer": {"step": 10}})
    assert "a drone loses" in answer.sentences[0] and answer.to_frame()["time_lost_change"][1] < -1


def test_the_map_holds_the_change_in_passes_unless_the_grid_differs(runner):
    answer = answer_of(runner, {"No North": {"North.rate": 0}, "Moved": {"grid_shift": "500,500"}})
    (drawn,) = (chart for chart in answer.charts if chart.kind == "map")
    north = tfmp.generate("low", **SMALL, **{f"{name}.rate": 0 for name in ("East", "South", "West")})
    passes = exposure.by_square(north, tfmp.solve(north, FILED), exposure.OVERFLIGHTS)
    assert dict(zip(drawn.series[0].x, drawn.series[0].y)) == {square: -n for square, n in passes.items()}
    assert drawn.option == "No North" and drawn.title.startswith("Overflights fall most")
    assert answer.warnings == (answer.warnings[0],) and answer.warnings[0].startswith("The grid of “Moved”")
    assert all(titled_chart(chart).layout.title.text for chart in answer.charts)
    assert Answer(**answer.model_dump(mode="json")) == answer and answer.format_version == 4


def test_the_conditions_give_the_limit_the_step_and_how_far_the_grid_moves_the_figure(runner):
    def gain(shift):
        waits = (single_solve(4, FILED, grid_shift=shift, sector_capacity=n)["mean_delay"] for n in (1, 2))
        return 60 * (next(waits) - next(waits))

    moved = [gain((metres, metres)) - gain((0, 0)) for metres in (250, 500, 750)]
    conditions = answer_of(runner, {"Roomier": {"sector_capacity": 2}}).conditions
    assert "at 1 drone to a sector, in steps of 60 s" in conditions
    least, most = (float(word.replace("−", "-")) for word in conditions.split(" by ")[-1].split()[:4:3])
    assert (least, most) == pytest.approx((min(moved), max(moved)), abs=0.5)


def test_solved_runs_give_the_first_answer_with_no_solving(runner):
    base = base_of()
    study = Options.of(base, options_of(base, {"Capped": {"North.cap_per_hour": 1}}), draws=1)
    cases = [each.draft.build()[0] for each in study.solved]
    runs = [Run(name="", scenario=case, result=tfmp.solve(case, FILED)) for case in cases]
    assert study.answer_of(runs).table == study.finish(runner).answer.table


def test_the_command_repeats_the_options(runner):
    answer = answer_of(runner, {"A: late": {"North.opens": "09:00", "alpha": 2}})
    assert answer.command.endswith("--method first-filed --option 'A: late: alpha=2; North.opens=09:00'")
    assert parse_options(["A: late: alpha=2; North.opens=09:00"]) == {
        "A: late": {"alpha": "2", "North.opens": "09:00"}
    }


def test_the_permit_story_has_six_options_that_touch_only_the_newcomer():
    base = Variant(draft=STORIES["permit"].draft, settings=FILED)
    study = Options.of(base, options_of(base, suggested_options(base)), draws=5)
    assert len(study.variants) == 6 and study.apart == ["Newcomer"] and study.lead == "others_delay"


def test_the_note_holds_the_users_words_as_text(runner):
    answer = answer_of(runner, {"<i>Two</i>": {"sector_capacity": 2}})
    note = note_html(answer, "<i>Two</i>", None, "<b>Allow it?</b>", "Yes & <script>no</script>")
    body = note.partition("<noscript>")[0]
    assert not any(tag in body for tag in ("<i>", "<b>Allow", "<script>"))
    wanted = "<b>Allow it?</b>", "Yes & <script>no", answer.sentences[0], answer.conditions, "were not varied"
    assert all(words in unescape(body) for words in wanted) and "Sector capacity: 1 → 2" in body
    assert "In brackets is the change from the base." in body, "one draw has no interval"


def test_close_times_get_a_decimal_so_that_their_difference_adds_up():
    waits = [Estimate(seconds / 60, None, 1) for seconds in (12.3, 12.7)]
    assert FIGURES[WAIT].texts(*waits) == ["12.3 seconds", "12.7 seconds"]


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        ({"options": {"A": {"raet": 3}}}, "option 'A': raet: is not an input; the nearest names are rate"),
        ({"options": {"A": {"alpha": 0}}}, "option 'A': alpha: should be a number from 1 to 1,000, not 0"),
        ({"options": {"A": {"horizon": 5}}}, "option 'A': horizon: has no effect under 'First filed"),
        ({"options": {"A": {"Nort.rate": 5}}}, "there is no depot 'Nort'; the nearest names are North"),
        ({"options": {"base": {}}}, "other than 'base'"),
        ({"options": {"A": {"rate": 4000}}, "draws": 10_000}, "past the limit of 2,000,000; ask for at most"),
        ({"options": {"A": {}}, "figure": "joy"}, "figure: should be one of mean_delay"),
        ({"options": {"A": {}}, "sensitivity": True}, "give exactly one of"),
        ({"vary": {"rate": []}}, "rate: should have a list of 1 to 60 values"),
        ({"vary": {"rate": [1], "alpha": [2]}}, "one input at a time"),
        ({"vary": {"weight": None}}, "weight: has no effect"),
    ],
)
def test_bad_input_gets_one_message(asked, message):
    nothing = {"options": None, "vary": None, "sensitivity": False, "of": None, "draws": 2}
    with pytest.raises(InputError) as refusal:
        what_if_study(base_of(), **nothing | asked)
    assert message in str(refusal.value)


def test_a_sky_with_no_flights_can_be_the_base_or_an_option(runner):
    quiet = answer_of(runner, {"Busy": {"rate": 40}, "Roomy": {"sector_capacity": 2}}, base_of(rate=0))
    table = quiet.to_frame()
    assert (
        table["flights"].tolist()[::2] == [0, 0]
        and table["flights_change"][1] == single_solve(4, FILED)["flights"]
    )
    assert all(titled_chart(chart).data for chart in quiet.charts)
    assert answer_of(runner, {"Quiet": {"rate": 0}}).to_frame()["mean_delay"][1] == 0


def test_an_optimised_option_is_searched_exactly_as_a_single_solve_is(runner, monkeypatch):
    asked, solve = [], arms.solve
    monkeypatch.setattr(arms, "solve", lambda case, settings: asked.append(settings) or solve(case, settings))
    answer = answer_of(runner, {"Dear": {"alpha": 9}}, base_of(queue(3), Settings()))
    assert asked == [Settings(), Settings(alpha=9)] and answer.to_frame()["effort"].tolist() == [1, 1]
    assert answer.conditions.endswith("2 of 2 searches proved optimal.")
