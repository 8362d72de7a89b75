"""Which rule should allot the airspace?"""

from typing import Any, ClassVar, Self

from pydantic import Field, model_validator

from tfmp.execution.task import Job, Row
from tfmp.io.answer import Chart, Table
from tfmp.model import Settings, limits
from tfmp.model.base import Whole
from tfmp.model.objectives import MEASURES
from tfmp.studies.framework import arms
from tfmp.studies.framework.arms import COST, OPERATOR, UNFAIRNESS
from tfmp.studies.framework.draws import Days, filing_early
from tfmp.studies.framework.sample import Estimate, Sample, columns
from tfmp.studies.framework.study import Study, over, ranking, series

# Minutes: the usual booking window, those that are tried, and how far ahead an early filer files.
WINDOW, WINDOWS, EARLY = 5, (0, 2, 5, 10, 20, 30), 60
_GAIN, _LOSS, _MOST_OPERATORS = "early_filer_gain", "others_loss", 6
_HEADINGS = {
    "mean_delay": "Mean delay (min)",
    "p95_delay": "95th percentile (min)",
    COST: "Delay cost a flight",
    "reversals_per_flight": "Reversals a flight",
    "worst_operator_delay": "Worst operator (min)",
    "priority_delay": "Priority flights (min)",
    _GAIN: "Gain from filing early (min)",
}

GUIDE = {
    "First filed, first served": "Each request gets the best slot left when it is filed, as in U-space.",
    "With a booking window": "The same, but filing earlier than the window gains nothing more.",
    "First come, first served": "Flights are served in order of take-off, whenever they filed.",
    "Optimised": "All flights are planned together for the least delay cost.",
    "Optimised with fairness": "The same, with a price on unfairness.",
}


class RuleStudy(Study):
    """A study whose arms are the five rules."""

    # In steps.
    booking_window: Whole | None = Field(default=None, ge=0, le=limits.LAST_STEP)

    @model_validator(mode="after")
    def _has_flights(self) -> Self:
        if not self.days.flights:
            raise ValueError("this scenario has no flights to study")
        return self

    @property
    def window(self) -> int:
        """The booking window, in steps."""
        return round(WINDOW / self.days.step_minutes) if self.booking_window is None else self.booking_window

    @property
    def rules(self) -> dict[str, Settings]:
        """Each rule's settings. The fair one has the chosen penalty, or else the usual one."""
        chosen = self.settings
        measure = next(iter(MEASURES)) if chosen.fairness == "none" else chosen.fairness
        weight = (chosen.fairness != "none" and chosen.weight) or MEASURES[measure].usual_weight
        plain = (
            self.searching.replace(horizon=None, method="auto", booking_window=None).baseline().effective()
        )
        return {
            "first-filed": plain.replace(method="first-filed"),
            "first-filed-window": plain.replace(method="first-filed", booking_window=self.window),
            "fcfs": plain.replace(method="fcfs"),
            "optimised": plain,
            "optimised-fair": plain.replace(fairness=measure, weight=weight),
        }

    @property
    def names(self) -> dict[str, str]:
        """The rules in people's words."""
        window = self.window * self.days.step_minutes
        words = "First filed, first served", f"First filed, {window:g} min window", "First come, first served"
        return dict(zip(self.rules, (*words, "Optimised", "Optimised with fairness")))

    def shared_findings(self, sample: Sample, **study_flags: Any) -> dict[str, Any]:
        """Return the method and the command."""
        fair = self.rules["optimised-fair"]
        penalty = (
            {"fairness": fair.fairness, "weight": fair.weight} if self.settings.penalised != "none" else {}
        )
        method = [
            self.days.method(sample.draws),
            f"Fairness penalises {MEASURES[fair.fairness].figure.lower()} at λ = {fair.weight:g}. Optimising "
            "plans all flights at once, and takes another rule's schedule wherever that is better.",
            *arms.overload_sentences(sample, self.days.max_delay),
            arms.proof_sentence(sample),
        ]
        command = self.command(sample.draws, **study_flags, booking_window=self.booking_window, **penalty)
        return {"method": method, "command": command}


class Rules(RuleStudy):
    """The five rules on the same days, and what one operator gains by filing early."""

    name: ClassVar[str] = "rules"
    question: ClassVar[str] = "Which rule should allot the airspace?"

    @property
    def early_filer(self) -> str:
        """The operator that files earliest, or else the first."""
        leads = self.days.leads
        return max(leads, key=lambda name: leads[name] or 0)

    @property
    def work(self) -> float:
        return 2 * self.days.flights * self.draws

    def jobs(self, draw: int) -> list[Job]:
        windows = sorted({self.window, *(round(minutes / self.days.step_minutes) for minutes in WINDOWS)})
        return [Job(_day, (self.days, draw, self.rules, self.early_filer, windows))]

    def findings(self, sample: Sample) -> dict[str, Any]:
        by_rule, names = sample.by("rule"), self.names
        present = {figure for row in sample.rows for figure in row}
        operators = sorted(figure for figure in present if figure.startswith(OPERATOR))
        listed = [*(f for f in _HEADINGS if f in present), _LOSS, *UNFAIRNESS.values(), "overloaded", "gap"]
        windows = [figure for figure in by_rule["first-filed-window"].rows[0] if f"{_GAIN}_at_" in figure]
        table = [
            {"rule": rule, "draws": arm.draws}
            | arm.means([*listed, *operators, *windows])
            | columns(
                {f"{f}_over_optimised": arm.minus(by_rule["optimised"], f) for f in ("mean_delay", COST)}
            )
            for rule, arm in by_rule.items()
        ]
        shown = [
            {"Rule": names[rule]}
            | {text: arm.mean(f).text() for f, text in _HEADINGS.items() if f in present}
            for rule, arm in by_rule.items()
        ]
        found = self.shared_findings(sample)
        found["method"].insert(
            1,
            f"For the gain from filing early, each draw is served again: with all filing at take-off, and "
            f"with {self.early_filer} alone filing {EARLY} min ahead. First come, first served and "
            "optimising never read filing times, so their gain is 0.",
        )
        return found | {
            "sentences": self._sentences(by_rule),
            "charts": self._charts(by_rule, operators, windows),
            "shown": Table.of(shown),
            "table": Table.of(table),
        }

    def _sentences(self, by_rule: dict[str, Sample]) -> list[str]:
        filed, window, come, best, fair = by_rule.values()
        minutes = self.window * self.days.step_minutes

        def against(arm: Sample, figure: str = "mean_delay") -> str:
            return (
                f"{filed.mean(figure).mean:.2f} min under first filed, first served and "
                f"{arm.mean(figure).mean:.2f} min when optimised: "
                f"{arm.minus(filed, figure).difference(' min')}."
            )

        sentences = [f"{over(best)}, the mean delay is {against(best)}"]
        if all(lead is None for lead in self.days.leads.values()):
            sentences.append(
                "No flight here says when it was filed, so first filed serves in order of priority and "
                "departure, with a window or without."
            )
        else:
            with_window, by_departure = (_delay(arm.minus(filed, "mean_delay")) for arm in (window, come))
            sentences.append(
                f"Against first filed, flights see {with_window} with a booking window of {minutes:g} min, "
                f"and {by_departure} under first come, first served."
            )
        if len(self.days.leads) > 1:
            plain, limited = (_delay(arm.mean(_GAIN).times(-1)) for arm in (filed, window))
            sentences.append(
                f"When {self.early_filer} files {EARLY} min before the others, under first filed it sees "
                f"{plain} and they see {_delay(filed.mean(_LOSS))}. With the window it sees {limited}."
            )
        if best.values("priority_delay"):
            sentences.append(f"Priority flights wait {against(best, 'priority_delay')}")
        return [*sentences, arms.fairness_sentence(self.rules["optimised-fair"], fair, best)]

    def _charts(self, by_rule: dict[str, Sample], operators: list[str], windows: list[str]) -> list[Chart]:
        names, minutes = self.names, self.days.step_minutes

        def ranked(title: str, figure: str, axis: str) -> Chart:
            return ranking(title, axis, ((names[r], arm.mean(figure), r) for r, arm in by_rule.items()))

        worst = sorted(operators, key=lambda f: -(by_rule["first-filed"].mean(f).mean or 0))[:_MOST_OPERATORS]
        each = [
            series(names[rule], {f.removeprefix(OPERATOR): arm.mean(f) for f in sorted(worst)}, rule)
            for rule, arm in by_rule.items()
        ]
        gains = {
            f"{int(f.rpartition('_')[2]) * minutes:g}": by_rule["first-filed-window"].mean(f) for f in windows
        }
        gains["None"] = by_rule["first-filed"].mean(_GAIN)
        return [
            ranked("Mean delay under each rule", "mean_delay", "Mean delay (min a flight)"),
            Chart(
                title=f"What {self.early_filer} gains by filing {EARLY} min early",
                kind="bars",
                x_title="Booking window (min)",
                y_title="Delay saved (min a flight)",
                series=(series("First filed", gains, "first-filed-window"),),
            ),
            Chart(
                title="Each operator's delay"
                if len(worst) == len(operators)
                else "The operators that wait most",
                kind="bars",
                y_title="Mean delay (min a flight)",
                series=tuple(each) if worst else (),
            ),
            ranked("The unluckiest flights", "p95_delay", "95th percentile of delay (min)"),
            ranked("How often a drone passes one due first", "reversals_per_flight", "Reversals a flight"),
        ]


def _delay(change: Estimate) -> str:
    return change.difference(" min", "delay")


def _day(days: Days, draw: int, rules: dict[str, Settings], operator: str, windows: list[int]) -> list[Row]:
    scenario, results = arms.solve_day(days, draw, rules)
    rows = {
        rule: {"draw": draw, "rule": rule} | arms.figures(scenario, result) | {_GAIN: 0, _LOSS: 0}
        for rule, result in results.items()
    }
    early = filing_early(scenario, operator, EARLY)

    def delays(window: int | None) -> list[float]:
        """Return the mean delay of the early filer's flights, and of the others."""
        flights = arms.serve(early, rules["first-filed"].replace(booking_window=window)).flights
        groups = (
            [f.total_delay for f in flights if (f.operator == operator) == is_early]
            for is_early in (True, False)
        )
        return [scenario.step_minutes * sum(group) / max(1, len(group)) for group in groups]

    # With a window of 0 every request counts from take-off, as if nobody had filed early.
    by_window = {window: delays(window) for window in (*windows, None)}
    gains = {window: by_window[0][0] - delay for window, (delay, _) in by_window.items()}
    for rule in ("first-filed", "first-filed-window"):
        window = rules[rule].booking_window
        rows[rule] |= {_GAIN: gains[window], _LOSS: by_window[window][1] - by_window[0][1]}
    rows["first-filed-window"] |= {f"{_GAIN}_at_{window}": gains[window] for window in windows}
    return list(rows.values())
