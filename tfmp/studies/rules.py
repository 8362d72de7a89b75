"""Which rule should allot the airspace?"""

from typing import Any, ClassVar

from pydantic import Field

from tfmp.analysis.encounters import BETWEEN_OPERATORS, ENCOUNTERS, Within, encounter_figures
from tfmp.analysis.sentences.encounter_text import CAVEAT
from tfmp.analysis.sentences.wording import duration
from tfmp.execution.task import Job, Row
from tfmp.io.answer import Chart, Table
from tfmp.model import Scenario, Settings, limits
from tfmp.model.base import Whole
from tfmp.model.rules import CEILING
from tfmp.studies import notice
from tfmp.studies.framework import arms
from tfmp.studies.framework.arms import COST, OPERATOR, UNFAIRNESS
from tfmp.studies.framework.grid_check import GridCheck
from tfmp.studies.framework.rule_study import FAIR, FIRST_FILED, LIVE, OPTIMISED, RuleStudy, csv_name
from tfmp.studies.framework.sample import Sample, columns
from tfmp.studies.framework.sampler import Sampler, with_notice
from tfmp.studies.framework.study import ranking, series, timed
from tfmp.studies.notice import FROZEN, LATE, REPLANS
from tfmp.studies.what_if.study import on_moved_grids
from tfmp.studies.what_if.variants import Variant

# Minutes: the booking windows that are tried, and how far ahead an early filer files.
WINDOWS, EARLY = (0, 2, 5, 10, 20, 30), 60
_GAIN, _LOSS, _MOST_OPERATORS = "early_filer_gain", "others_loss", 6
_JUMPS = "reversals_per_flight"
# The headings of the table for people: times, then counts.
_TIMES = {
    "mean_delay": "Average wait",
    "p95_delay": "19 in 20 wait at most",
    "worst_operator_delay": "Worst-off operator",
    "priority_delay": "Priority flights",
}
_COUNTS = {
    "reversals_per_flight": "Queue jumps a flight",
    REPLANS: "Slot changes a flight",
    ENCOUNTERS: "Close encounters a draw",
}


class Rules(RuleStudy):
    """The rules on the same draws, what notice gains, what replanning costs, and what filing early gains."""

    name: ClassVar[str] = "rules"
    question: ClassVar[str] = "Which rule should allot the airspace?"

    # The steps before take-off at which a slot is fixed, in the run that shows what that costs.
    freeze: Whole | None = Field(default=None, ge=0, le=limits.LAST_STEP)

    @property
    def early_filer(self) -> str:
        """The operator that files earliest, or else the first."""
        leads = self.sampler.leads
        return max(leads, key=lambda name: leads[name] or 0)

    @property
    def work(self) -> float:
        return 2 * self.sampler.flights * self.draws

    @property
    def _freeze(self) -> int:
        return self._steps(notice.FREEZE)[0] if self.freeze is None else self.freeze

    @property
    def _windows(self) -> list[int]:
        return sorted({self.window, *self._steps(*WINDOWS)})

    def _steps(self, *minutes: float) -> list[int]:
        return sorted({round(time / self.sampler.step_minutes) for time in minutes})

    def jobs(self, draw: int) -> list[Job]:
        tried = self._windows, self._steps(*notice.NOTICES), self._freeze
        return [Job(_solve_draw, (self.sampler, draw, self.rules, self.early_filer, *tried, self.within))]

    def conditions(self, sample: Sample) -> str:
        return f"{self.sampler.over(sample.by('rule')[LIVE])}, {self.sampler.filing}, {self.sampler.terms}."

    def grid_check(self, sample: Sample) -> GridCheck | None:
        compared = [Variant.of(self.sampler, self.rules[rule]) for rule in (FIRST_FILED, LIVE)]
        what = "the size of this difference"
        return on_moved_grids(what, compared, "mean_delay", self.draws, self.within)

    def findings(self, sample: Sample) -> dict[str, Any]:
        by_rule, sampler = sample.by("rule"), self.sampler
        present = dict.fromkeys(figure for row in sample.rows for figure in row)
        operators = sorted(figure for figure in present if figure.startswith(OPERATOR))
        charts = self._charts(by_rule, operators)
        return {
            "sentences": self._sentences(by_rule, [chart.finding for chart in charts if chart.finding]),
            "charts": charts,
            "shown": self._shown(by_rule, list(present)),
            "table": self._table(by_rule, list(present), operators),
            "method": [
                sampler.method(sample.draws),
                "For the gain from notice, each draw is served again with every operator filing that long "
                "ahead. For the gain from filing early, it is served again with all filing at take-off, and "
                f"with {self.early_filer} alone filing {EARLY} min ahead.",
                *self.shared_method(sample),
            ],
            "command": self.command(sample.draws, freeze=self.freeze),
        }

    def _table(self, by_rule: dict[str, Sample], present: list[str], operators: list[str]) -> Table:
        figures = ["mean_delay", "p95_delay", COST, "reversals_per_flight", "worst_operator_delay"]
        figures += ["priority_delay"] if "priority_delay" in present else []
        figures += [_GAIN, _LOSS, *UNFAIRNESS.values(), "overloaded", "gap", *operators]
        figures += [figure for figure in present if figure.startswith((f"{_GAIN}_at_", notice.GAIN))]
        figures += [notice.CEILING_GAIN, REPLANS, LATE, REPLANS + FROZEN, LATE + FROZEN, "freeze_cost"]
        figures += [figure for figure in (ENCOUNTERS, BETWEEN_OPERATORS) if figure in present]
        rows = []
        for rule, arm in by_rule.items():
            differences = {
                f"{f}_over_optimised": arm.minus(by_rule[OPTIMISED], f) for f in ("mean_delay", COST)
            }
            differences["mean_delay_over_first_filed"] = arm.minus(by_rule[FIRST_FILED], "mean_delay")
            rows.append(
                {"rule": csv_name(rule), "draws": arm.draws} | arm.means(figures) | columns(differences)
            )
        return Table.of(rows)

    def _shown(self, by_rule: dict[str, Sample], present: list[str]) -> Table:
        return Table.of(
            [
                {"Rule": self.names[rule]}
                | {text: arm.mean(figure).duration() for figure, text in _TIMES.items() if figure in present}
                | {text: arm.mean(figure).text() for figure, text in _COUNTS.items() if figure in present}
                for rule, arm in by_rule.items()
            ]
        )

    def _sentences(self, by_rule: dict[str, Sample], illustrated: list[str]) -> list[str]:
        filed, live, ceiling = by_rule[FIRST_FILED], by_rule[LIVE], by_rule[OPTIMISED]

        def wait(arm: Sample, figure: str = "mean_delay") -> str:
            return arm.mean(figure).duration(with_margin=False)

        def against_first_filed(arm: Sample, figure: str = "mean_delay", of: str = "") -> str:
            return arm.minus(filed, figure).time_difference(of)

        def compared(figure: str) -> str:
            return (
                f"{wait(filed, figure)} on average under “first filed, first served” and "
                f"{wait(live, figure)} when optimised live: {against_first_filed(live, figure)}"
            )

        sentences = [
            f"A drone waits {compared('mean_delay')}.",
            f"Optimising in advance would cut the wait to {wait(ceiling)}, which against first filed is "
            f"{against_first_filed(ceiling)}. That is {CEILING}, so no city could adopt it.",
        ]
        if self.sampler.says_when_filed:
            sentences.append(
                f"Against first filed, a booking window of {self.window * self.sampler.step_minutes:g} min "
                f"gives {against_first_filed(by_rule['first-filed-window'], of='waiting')}, and “first come, "
                f"first served” gives {against_first_filed(by_rule['fcfs'], of='waiting')}."
            )
        else:
            sentences.append(
                "No flight here says when it is filed, so the live optimiser knows as much as the ceiling. "
                "What a city could gain depends on the notice that operators give."
            )
        if live.values("priority_delay"):
            sentences.append(f"A priority flight waits {compared('priority_delay')}.")
        return [*sentences, *illustrated]

    def _charts(self, by_rule: dict[str, Sample], operators: list[str]) -> list[Chart]:
        names, minutes, live = self.names, self.sampler.step_minutes, by_rule[LIVE]

        def ranked(title: str, figure: str, axis: str) -> Chart:
            return ranking(title, axis, ((names[r], arm.mean(figure), r) for r, arm in by_rule.items()))

        def effect(figure: str, noun: str) -> str:
            change = live.minus(by_rule[FIRST_FILED], figure)
            return f"Optimising live gives {change.direction(noun)} against first filed"

        fairness = arms.fairness_sentence(
            "When optimised in advance with fairness",
            self.rules[FAIR].fairness,
            by_rule[FAIR],
            by_rule[OPTIMISED],
        )
        charts = [
            timed(ranked("How long a drone waits under each rule", "mean_delay", "Average wait")),
            notice.notice_chart(live, self._steps(*notice.NOTICES), minutes, names),
        ]
        if len(self.sampler.leads) > 1:
            charts.append(self._early_filing_chart(by_rule))
        if len(operators) > 1:
            charts.append(self._operators_chart(by_rule, operators))
        if live.values(ENCOUNTERS):
            met = ranked(effect(ENCOUNTERS, "close encounters"), ENCOUNTERS, "Close encounters a draw")
            charts.append(met.replace(finding=self._encounters_sentence(by_rule[FIRST_FILED], live)))
        jumps = ranked(effect(_JUMPS, "queue jumps"), _JUMPS, "Queue jumps a flight")
        charts.append(jumps.replace(finding=fairness))
        if self.sampler.says_when_filed:
            charts.append(notice.changes_chart(live, self._freeze * minutes))
        return charts

    def _encounters_sentence(self, filed: Sample, live: Sample) -> str:
        before, after = (f"{arm.mean(ENCOUNTERS).mean:,.1f}" for arm in (filed, live))
        return (
            f"Flown exactly on time, {before} pairs of drones come within {self.within} in "
            f"{duration(self.sampler.minutes)} of traffic under first filed, and {after} when optimised "
            f"live: {live.minus(filed, ENCOUNTERS).difference(digits=1)}. {CAVEAT}"
        )

    def _early_filing_chart(self, by_rule: dict[str, Sample]) -> Chart:
        filed, window, minutes = (
            by_rule[FIRST_FILED],
            by_rule["first-filed-window"],
            self.sampler.step_minutes,
        )
        gains = {f"{steps * minutes:g}": window.mean(f"{_GAIN}_at_{steps}") for steps in self._windows}
        gains["None"] = filed.mean(_GAIN)
        plain, limited = (arm.mean(_GAIN).times(-1).time_difference("waiting") for arm in (filed, window))
        return timed(
            Chart(
                title=f"Filing {EARLY} min early gives {self.early_filer} "
                f"{gains['None'].times(-1).briefly('waiting')}",
                kind="bars",
                x_title="Booking window (min)",
                y_title="Wait saved",
                series=(series("First filed", gains, "first-filed-window"),),
                finding=f"When {self.early_filer} files {EARLY} min before the others under first filed, its "
                f"drones see {plain}, and the others see {filed.mean(_LOSS).time_difference('waiting')}. "
                f"With a booking window of {self.window * minutes:g} min, its drones see {limited}.",
            )
        )

    def _operators_chart(self, by_rule: dict[str, Sample], operators: list[str]) -> Chart:
        worst = sorted(operators, key=lambda f: -(by_rule[FIRST_FILED].mean(f).mean or 0))[:_MOST_OPERATORS]
        bars = [
            series(
                self.names[rule],
                {f.removeprefix(OPERATOR): by_rule[rule].mean(f) for f in sorted(worst)},
                rule,
            )
            for rule in (FIRST_FILED, LIVE, OPTIMISED)
        ]
        longest = by_rule[FIRST_FILED].mean(worst[0]).duration(with_margin=False)
        title = f"Under first filed, {worst[0].removeprefix(OPERATOR)} waits longest: {longest}"
        if len(worst) < len(operators):
            title += f" (the {len(worst)} operators that wait most are shown)"
        return timed(Chart(title=title, kind="bars", y_title="Average wait", series=tuple(bars)))


def _solve_draw(
    sampler: Sampler,
    draw: int,
    rules: dict[str, Settings],
    early_filer: str,
    windows: list[int],
    notices: list[int],
    freeze: int,
    within: Within,
) -> list[Row]:
    scenario = sampler.draw(draw)
    with arms.naming_the_draw(draw):
        by_notice = notice.solve_notices(scenario, rules[LIVE], notices)
        results = arms.solve_arms(scenario, rules, list(by_notice.values()))
        rows: dict[str, Row] = {
            rule: {"draw": draw, "rule": rule}
            | arms.figures(scenario, result)
            | encounter_figures(scenario, result.schedule, within)
            for rule, result in results.items()
        }
        live = rows[LIVE]
        live |= notice.gains(scenario, rules[FIRST_FILED], by_notice, results[OPTIMISED])
        live |= notice.changes(scenario, results[LIVE])
        if freeze and sampler.says_when_filed:
            frozen = arms.serve(scenario, rules[LIVE].replace(freeze=freeze))
            live |= notice.changes(scenario, frozen, FROZEN)
            live["freeze_cost"] = arms.mean_delay(scenario, frozen) - live["mean_delay"]
        for rule, figures in _early_filing(scenario, rules, early_filer, windows).items():
            rows[rule] |= figures
    return list(rows.values())


def _early_filing(
    scenario: Scenario, rules: dict[str, Settings], operator: str, windows: list[int]
) -> dict[str, Row]:
    """Return by rule the minutes a flight that one operator gains by filing early, and the others lose."""
    early = with_notice(scenario, {operator: EARLY})

    def delays(window: int | None) -> list[float]:
        """Return the mean delay of the early filer's flights, and of the others."""
        flights = arms.serve(early, rules[FIRST_FILED].replace(booking_window=window)).flights
        groups = (
            [f.total_delay for f in flights if (f.operator == operator) == is_early]
            for is_early in (True, False)
        )
        return [scenario.step_minutes * sum(group) / max(1, len(group)) for group in groups]

    # With a window of 0 every request counts from take-off, as if nobody had filed early.
    by_window = {window: delays(window) for window in (*windows, None)}
    gains = {window: by_window[0][0] - delay for window, (delay, _) in by_window.items()}
    found: dict[str, Row] = {}
    for rule, settings in rules.items():
        if settings.rule.uses_booking_window:
            window = settings.booking_window
            found[rule] = {_GAIN: gains[window], _LOSS: by_window[window][1] - by_window[0][1]}
        elif not settings.rule.replans:  # It never reads a filing time.
            found[rule] = {_GAIN: 0, _LOSS: 0}
    found["first-filed-window"] |= {f"{_GAIN}_at_{window}": gains[window] for window in windows}
    return found
