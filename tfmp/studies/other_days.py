"""Does a page's headline hold on other days?"""

from typing import Any, ClassVar

from tfmp.execution.solution_pool import baseline_settings
from tfmp.execution.task import Job, Row
from tfmp.io.answer import Table
from tfmp.model import Settings
from tfmp.model.objectives import MEASURES
from tfmp.studies.framework import arms
from tfmp.studies.framework.arms import COST, UNFAIRNESS
from tfmp.studies.framework.draws import Days
from tfmp.studies.framework.sample import Sample
from tfmp.studies.framework.study import Study, over, ranking


class OtherDays(Study):
    """The settings, each change from the baseline by itself, on other days."""

    name: ClassVar[str] = "other-days"
    question: ClassVar[str] = "Does this hold on other days?"

    # Values of λ to try in place of the settings' own.
    weights: tuple[float, ...] = ()

    @property
    def arms(self) -> dict[str, tuple[Settings, str]]:
        """Each arm's settings, and the arm that it is compared with."""
        chosen = self.searching.effective()
        arms, last = {"Baseline": (baseline_settings(chosen), "")}, "Baseline"
        if not chosen.rule.optimises:
            return arms | {chosen.rule.name: (chosen.baseline(), last)}
        if chosen.reroute:
            arms["Rerouting"], last = (chosen.baseline(), last), "Rerouting"
        for weight in filter(None, self.weights or [chosen.weight]):
            fair = chosen.replace(fairness=self.settings.fairness, weight=weight)
            arms[f"Fairness at λ = {weight:g}"] = fair, last
        return arms

    @property
    def work(self) -> float:
        return self.days.flights * self.draws * len(self.arms)

    def jobs(self, draw: int) -> list[Job]:
        return [Job(_day, (self.days, draw, {name: settings for name, (settings, _) in self.arms.items()}))]

    def findings(self, sample: Sample) -> dict[str, Any]:
        by_arm, sentences = sample.by("arm"), []
        for name, (settings, other) in self.arms.items():
            if settings.penalised != "none":
                sentences.append(arms.fairness_sentence(settings, by_arm[name], by_arm[other]))
            elif other:
                cost = arms.change(by_arm[name], by_arm[other], COST, "delay cost")
                sentences.append(f"{name} gives {cost} against the optimised baseline.")
        last = by_arm[name]
        delays = last.values("mean_delay").values()
        sentences.append(
            f"{'Flights' if self.weights == () else f'At λ = {settings.weight:g}, flights'} wait "
            f"{last.mean('mean_delay').text(' min')} on average ({min(delays):.2f} to {max(delays):.2f} on "
            f"single days), and {last.mean('flights_delayed').times(100).text('%', 0)} of them wait at all."
        )
        sentences[0] = f"{over(sample)}, {sentences[0][0].lower()}{sentences[0][1:]}"
        headings = {"mean_delay": "Mean delay (min a flight)", COST: "Delay cost a flight"}
        if entry := MEASURES.get(settings.penalised):
            figure = UNFAIRNESS[settings.penalised]
            unit = f" ({entry.unit})" if entry.unit else ""
            heading = entry.figure if figure == entry.metric else f"{entry.figure} a flight"
            headings = {figure: heading + unit} | headings
        colours = {name: arm.penalised for name, (arm, _) in self.arms.items()}
        charts = [
            ranking(text, text, ((name, arm.mean(f), colours[name]) for name, arm in by_arm.items()))
            for f, text in headings.items()
        ]
        return {
            "sentences": sentences,
            "charts": charts,
            "shown": Table.of(
                [
                    {"Run": n} | {text: s.mean(f).text() for f, text in headings.items()}
                    for n, s in by_arm.items()
                ]
            ),
            "table": Table.of(
                [
                    {"arm": n, "draws": s.draws} | s.means([*headings, "overloaded", "gap"])
                    for n, s in by_arm.items()
                ]
            ),
            "method": [
                self.days.method(sample.draws),
                *arms.overload_sentences(sample, self.days.max_delay),
                arms.proof_sentence(sample),
            ],
        }


def _day(days: Days, draw: int, settings: dict[str, Settings]) -> list[Row]:
    scenario, results = arms.solve_day(days, draw, settings)
    return [{"draw": draw, "arm": arm} | arms.figures(scenario, result) for arm, result in results.items()]
