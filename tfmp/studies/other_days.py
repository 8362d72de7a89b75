"""Does a page's headline hold on other days?"""

from typing import Any, ClassVar

from tfmp.analysis.sentences.wording import duration, uncapitalised
from tfmp.execution.solution_pool import baseline_settings
from tfmp.execution.task import Job, Row
from tfmp.io.answer import Table
from tfmp.model import Settings
from tfmp.model.figures.units import weight_text
from tfmp.model.objectives import MEASURES
from tfmp.model.rules import CEILING
from tfmp.studies.framework import arms
from tfmp.studies.framework.arms import COST, UNFAIRNESS
from tfmp.studies.framework.proofs import proof_sentence
from tfmp.studies.framework.sample import Sample
from tfmp.studies.framework.sampler import Sampler
from tfmp.studies.framework.study import Study, ranking, timed


class OtherDays(Study):
    """The settings, each change from the baseline by itself, on other days."""

    name: ClassVar[str] = "other-days"
    question: ClassVar[str] = "Does this hold on other days?"

    # Values of λ to try in place of the settings' own.
    weights: tuple[float, ...] = ()

    @property
    def asked(self) -> str:
        """The question. A user's scenario has no other days, only reshuffles."""
        return self.question if self.sampler.recipe else "Does this hold on reshuffles of this day?"

    @property
    def arms(self) -> dict[str, tuple[Settings, str]]:
        """Each arm's settings, and the arm that it is compared with."""
        chosen, first = self.searching.effective(), self.sampler.first
        arms, last = {"Baseline": (baseline_settings(chosen), "")}, "Baseline"
        if not chosen.rule.optimises:
            return arms | {chosen.rule.name: (chosen.baseline(), last)}
        if chosen.reroute:
            arms["Rerouting"], last = (chosen.baseline(), last), "Rerouting"
        for weight in filter(None, self.weights or [chosen.weight]):
            fair = chosen.replace(fairness=self.settings.fairness, weight=weight)
            arms[f"Fairness at {weight_text(first, fair)}"] = fair, last
        return arms

    @property
    def work(self) -> float:
        return self.sampler.flights * self.draws * len(self.arms)

    def jobs(self, draw: int) -> list[Job]:
        return [
            Job(
                _solve_draw,
                (self.sampler, draw, {name: settings for name, (settings, _) in self.arms.items()}),
            )
        ]

    def findings(self, sample: Sample) -> dict[str, Any]:
        by_arm, sentences = sample.by("arm"), []
        for name, (settings, other) in self.arms.items():
            if settings.penalised != "none":
                compared = settings.fairness, by_arm[name], by_arm[other]
                opening = f"With fairness at {weight_text(self.sampler.first, settings)}"
                sentences += [arms.fairness_sentence(opening, *compared), *arms.spread_sentences(*compared)]
            elif other:
                cost = arms.change(by_arm[name], by_arm[other], COST, "delay cost")
                against = "the filed routes"
                if not settings.rule.optimises:
                    against = (
                        f"optimising in advance, {CEILING}" if settings.horizon is None else "optimising"
                    )
                sentences.append(f"{name} gives {cost} against {against}.")
        last = by_arm[name]
        delays = last.values("mean_delay").values()
        least, most = (duration(end) for end in (min(delays), max(delays)))
        subject = f"At {weight_text(self.sampler.first, settings)}, a drone" if self.weights else "A drone"
        sentences.append(
            f"{subject} waits "
            f"{last.mean('mean_delay').duration()} on average ({least} to {most} in single draws), and "
            f"{last.mean('flights_delayed').times(100).text('%', 0)} of drones wait at all."
        )
        sentences[0] = f"{self.sampler.over(sample)}, {uncapitalised(sentences[0])}"
        # Each figure's heading, and whether it is a time.
        headings = {"mean_delay": ("Average wait", True)}
        if entry := MEASURES.get(settings.penalised):
            figure = UNFAIRNESS[settings.penalised]
            heading = entry.figure if figure == entry.metric else f"{entry.figure} a flight"
            headings = {figure: (heading, bool(entry.unit))} | headings
        colours = {name: arm.penalised for name, (arm, _) in self.arms.items()}
        charts, shown = [], {name: {"Run": name} for name in by_arm}
        for figure, (heading, is_time) in headings.items():
            means = {name: arm.mean(figure) for name, arm in by_arm.items()}
            chart = ranking(heading, heading, ((name, mean, colours[name]) for name, mean in means.items()))
            charts.append(timed(chart) if is_time else chart)
            for name, mean in means.items():
                shown[name][heading] = mean.duration() if is_time else mean.text()
        return {
            "sentences": sentences,
            "charts": charts,
            "question": self.asked,
            "shown": Table.of(list(shown.values())),
            "table": Table.of(
                [
                    {"arm": name, "draws": arm.draws} | arm.means([*headings, COST, "overloaded", "gap"])
                    for name, arm in by_arm.items()
                ]
            ),
            "method": [
                self.sampler.method(sample.draws),
                *arms.overload_sentences(sample, self.sampler.max_delay),
                proof_sentence(sample.rows),
            ],
        }


def _solve_draw(sampler: Sampler, draw: int, settings: dict[str, Settings]) -> list[Row]:
    scenario, results = arms.solve_draw(sampler, draw, settings)
    return [{"draw": draw, "arm": arm} | arms.figures(scenario, result) for arm, result in results.items()]
