"""Does a page's headline hold on other days? It is a what-if whose options are the sidebar's settings."""

from collections.abc import Sequence
from typing import Any, ClassVar, Self

from tfmp.analysis.encounters import Within
from tfmp.analysis.sentences.wording import duration, uncapitalised
from tfmp.execution.solution_pool import baseline_settings
from tfmp.execution.task import Job, Row
from tfmp.model import Settings
from tfmp.model.figures.units import weight_text
from tfmp.model.objectives import MEASURES
from tfmp.model.rules import CEILING
from tfmp.studies.framework import arms
from tfmp.studies.framework.sample import Sample
from tfmp.studies.framework.sampler import Sampler
from tfmp.studies.framework.study import Study, ranking, timed
from tfmp.studies.what_if.figures import WAIT, row_of
from tfmp.studies.what_if.study import Outcome, WhatIf
from tfmp.studies.what_if.variants import Variant


class OtherDays(WhatIf):
    """The settings, each change from the baseline by itself, on other days."""

    name: ClassVar[str] = "other-days"
    question: ClassVar[str] = "Does this hold on other days?"
    first_column: ClassVar[str] = "arm"
    first_row: ClassVar[str] = "Baseline"

    @classmethod
    def repeating(
        cls, sampler: Sampler, settings: Settings, draws: int, weights: Sequence[float] = ()
    ) -> Self:
        """Return the study of some settings. `weights` are values of λ to try in place of their own."""
        chosen, changed = (
            settings.effective().replace(time_limit=None, effort=cls.effort * settings.effort),
            {},
        )
        if not chosen.rule.optimises:
            changed[chosen.rule.name] = chosen.baseline()
        else:
            changed |= {"Rerouting": chosen.baseline()} if chosen.reroute else {}
            for weight in filter(None, weights or [chosen.weight]):
                fair = chosen.replace(fairness=settings.fairness, weight=weight)
                changed[f"Fairness at {weight_text(sampler.first, fair)}"] = fair
        base = Variant.of(sampler, baseline_settings(chosen)).replace(name=cls.first_row)
        return cls.of(
            base, [base.replace(name=name, settings=own) for name, own in changed.items()], draws=draws
        )

    @property
    def asked(self) -> str:
        """The question. A user's scenario has no other days, only reshuffles."""
        return self.question if self.sampler.recipe else "Does this hold on reshuffles of this day?"

    def jobs(self, draw: int) -> list[Job]:
        return [Job(_solve_together, (self.sampler, draw, self.within, *self.solved))]

    def conditions(self, sample: Sample) -> str:
        return Study.conditions(self, sample)

    def left_out_sentence(self) -> str:
        return Study.left_out_sentence(self)

    def findings(self, sample: Sample) -> dict[str, Any]:
        outcomes = self.outcomes(sample)
        last = outcomes[-1]
        sentences = [*self._comparisons(outcomes), self._wait(last, several=len(outcomes) > 2)]
        sentences[0] = f"{self.sampler.over(last.runs)}, {uncapitalised(sentences[0])}"
        figure, heading, is_time = WAIT, "Average wait", True
        if entry := MEASURES.get(last.variant.settings.penalised):
            figure, is_time = arms.UNFAIRNESS[last.variant.settings.penalised], bool(entry.unit)
            heading = entry.figure if figure == entry.metric else f"{entry.figure} a flight"
        bars = ((each.name, each.mean(figure), each.variant.settings.penalised) for each in outcomes)
        chart = ranking(heading, heading, bars)
        return self.common_findings(sample, outcomes) | {
            "sentences": sentences,
            "charts": [timed(chart) if is_time else chart],
            "question": self.asked,
            "shown": self.shown(outcomes, "Run"),
        }

    def _comparisons(self, outcomes: Sequence[Outcome]) -> list[str]:
        """Compare each run with the last one before it that has no fairness."""
        plain, sentences = outcomes[0].runs, []
        for each in outcomes[1:]:
            settings = each.variant.settings
            if settings.penalised != "none":
                compared = settings.fairness, each.runs, plain
                opening = f"With {uncapitalised(each.name)}"
                sentences += [arms.fairness_sentence(opening, *compared), *arms.spread_sentences(*compared)]
                continue
            against = "the filed routes"
            if not settings.rule.optimises:
                against = f"optimising in advance, {CEILING}" if settings.horizon is None else "optimising"
            cost = arms.change(each.runs, plain, arms.COST, "delay cost")
            sentences.append(f"{each.name} gives {cost} against {against}.")
            plain = each.runs
        return sentences

    @staticmethod
    def _wait(last: Outcome, several: bool) -> str:
        delays = last.runs.values(WAIT).values()
        least, most = (duration(end) for end in (min(delays), max(delays)))
        subject = f"With {uncapitalised(last.name)}, a drone" if several else "A drone"
        return (
            f"{subject} waits {last.mean(WAIT).duration()} on average ({least} to {most} in single draws), "
            f"and {last.mean('flights_delayed').times(100).text('%', 0)} of drones wait at all."
        )


def _solve_together(sampler: Sampler, draw: int, within: Within, *variants: Variant) -> list[Row]:
    """Solve a draw's runs as the arms of a study: they share schedules, and may pass the maximum delay."""
    scenario, results = arms.solve_draw(sampler, draw, {each.fingerprint: each.settings for each in variants})
    distinct = {each.fingerprint: each for each in variants}
    return [row_of(each, draw, scenario, results[key], (), within) for key, each in distinct.items()]
