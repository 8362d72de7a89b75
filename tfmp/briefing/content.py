"""What a briefing holds, and its words. `briefing.layout` lays it out."""

import shlex
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from datetime import date

from tfmp.airspace.tracks import has_tracks
from tfmp.analysis.encounters import USUAL, Within
from tfmp.analysis.sentences import assumptions, encounter_text, headlines
from tfmp.analysis.sentences.wording import count, duration
from tfmp.analysis.slot_changes import slot_changes_sentence
from tfmp.io.answer import Answer
from tfmp.io.migrations import former_traffic_id, same_traffic
from tfmp.model import Result, Scenario, Settings
from tfmp.model.objectives import MEASURES
from tfmp.model.run import Run
from tfmp.model.schedule import schedule_id
from tfmp.scenarios.draft import Draft
from tfmp.scenarios.restrictions import restrictions
from tfmp.studies.pareto import Front

# What may be left out, by the name that `--part` takes. Page one and the annex always stay.
PARTS = {
    "studies": "Studies",
    "waiting": "Who waits",
    "exposure": "Who is flown over",
    "trade-off": "The price of fairness",
    "pinned": "Pinned runs",
    "playback": "Playback",
}
# This part is in only if it is asked for. It adds the pinned runs and the studies of other scenarios.
OTHER_WORK = "other-scenarios"
TITLE, LONGEST_TITLE = "Sharing the sky among drones", 160
# Past this many flights the playback would make the file too large to send.
_MOST_PLAYED = 5000
# A pattern for each term that a study's main sentence may use, and its meaning in one line.
_RANGES = (
    "The studies average over many periods, so their figures differ from those of one. "
    "A range in brackets shows how far chance could move a figure."
)
_TERMS = {
    "first filed": "To file is to ask for a flight; under “first filed, first served”, whoever asks first "
    "gets the best slot that is left.",
    "optimised live": "“Optimised live” replans the drones on the ground whenever a new request comes in.",
    "separated paths": "“Separated paths” keep drones a set distance apart, in place of sectors.",
}


@dataclass(frozen=True)
class Briefing:
    """A solved scenario with all that is to be said of it."""

    scenario: Scenario
    result: Result
    # None if the result is its own baseline. `unrouted` has the result's fairness and no rerouting.
    baseline: Result | None = None
    unrouted: Result | None = None
    front: Front | None = None
    pinned: Sequence[Run] = ()
    answers: Sequence[Answer] = ()
    title: str = ""
    parts: Collection[str] = tuple(PARTS)
    # How the scenario was made, the same settings' result without its edits, and the flights that it lacks.
    draft: Draft | None = None
    unedited: Run | None = None
    within: Within = USUAL
    # The arguments of `tfmp briefing` that make it again, besides its title and parts; and its link.
    arguments: Sequence[str] = ()
    link: str = ""
    day: date = field(default_factory=date.today)

    def settled(self) -> "Briefing":
        """Drop what was not chosen or says nothing."""
        others = OTHER_WORK in self.parts
        pinned = [run for run in self.pinned if (others or self.is_about(run)) and "pinned" in self.parts]
        answers = [study for study in self.answers if others or self.is_about(study)]
        whole = replace(
            self,
            front=self.front if "trade-off" in self.parts else None,
            pinned=pinned,
            answers=answers if "studies" in self.parts else (),
            title=" ".join(self.title.split())[:LONGEST_TITLE] or TITLE,
        )
        empty = whole.empty_parts
        return replace(
            whole,
            front=None if "trade-off" in empty else whole.front,
            pinned=() if "pinned" in empty else whole.pinned,
        )

    @property
    def command(self) -> str:
        """The command line that writes it."""
        words = ["tfmp", "briefing", *self.arguments]
        if self.title not in ("", TITLE):
            words += ["--title", self.title]
        if set(self.parts) != set(PARTS):
            for part in [part for part in (*PARTS, OTHER_WORK) if part in self.parts] or ["none"]:
                words += ["--part", part]
        return shlex.join([*words, "--output", "briefing.html"])

    def is_about(self, work: Run | Answer) -> bool:
        """Return whether a pinned run or a study was made on this scenario, before or after any edit."""
        if isinstance(work, Run):
            return same_traffic(work.scenario, self.scenario)
        if work.traffic_id:
            return work.traffic_id in (self.scenario.traffic_id, former_traffic_id(self.scenario))
        # A study that an earlier version stored has only its name, which ends with its seeds.
        return work.scenario.startswith(self.scenario.short_name)

    @property
    def empty_parts(self) -> dict[str, str]:
        """Return the reason why each part has nothing to say, for the parts that have not."""
        scenario, reasons = self.scenario, {}
        if not self.answers:
            reasons["studies"] = "No study of this scenario has been run."
        if all(self.shows(run) for run in self.pinned):
            reasons["pinned"] = "No other run of this scenario is pinned."
        if not self.result.totals.total_delay:
            reasons |= dict.fromkeys(("waiting", "trade-off"), "No drone has to wait.")
        elif front := self.front:
            metric = MEASURES[front.measure].metric
            if len({getattr(run.totals, metric) for run in (front.baseline, *front.points)}) == 1:
                reasons["trade-off"] = "No weight on fairness changes anything here."
        if not (scenario.geometry and scenario.flights):
            reasons |= dict.fromkeys(("exposure", "playback"), "This scenario has no flights on a map.")
        elif len(scenario.flights) > _MOST_PLAYED:
            reasons["playback"] = f"It is limited to {_MOST_PLAYED:,} flights."
        return reasons

    def shows(self, run: Run) -> bool:
        """Return whether a pinned run is the very schedule of page one."""
        same = (
            run.scenario.problem_id == self.scenario.problem_id
            and run.result.settings == self.result.settings
        )
        return same and run.result.schedule == self.result.schedule

    @property
    def summary(self) -> dict[str, list[str]]:
        """Return page one's sentences under their headings. A heading with nothing to say is left out."""
        scenario, result = self.scenario, self.result
        tracked = bool(scenario.flights) and has_tracks(scenario)
        question = "How long would these drones have to wait"
        rows = {
            "The question": [f"{question}, and how close would they come?" if tracked else f"{question}?"],
            "The traffic": [assumptions.traffic(scenario)],
            "The rules": [
                assumptions.airspace(scenario),
                f"Who waits is decided by “{result.settings.rule_name}”: {_explained(result.settings)}",
            ],
            "What was changed": self._changes(),
            "The waiting": [
                headlines.waiting(scenario, result),
                *headlines.effects(scenario, result, self.baseline, self.unrouted),
            ],
        }
        if late := sum(flight.over_max_delay for flight in result.flights):
            limit = duration(scenario.max_delay * scenario.step_minutes)
            rows["The waiting"].append(f"The maximum delay of {limit} is passed by {count(late, 'flight')}.")
        if result.settings.rule.replans:
            rows["The waiting"].append(slot_changes_sentence(scenario, result))
        if tracked:
            summary = encounter_text.summary(scenario, result.schedule, self.within)
            rows["How close they come"] = [summary, encounter_text.CAVEAT]
        return {heading: sentences for heading, sentences in rows.items() if sentences}

    def finding(self, answer: Answer) -> str:
        """Return a study's main sentence, with a warning if it was not run on the scenario as it now is."""
        if not self.is_about(answer):
            name = answer.scenario
            return f"This study is of another scenario, “{name}”. {answer.sentences[0]}"
        if answer.problem_id and answer.problem_id != self.scenario.problem_id:
            return f"{answer.sentences[0]} (The scenario has been changed since this study was run.)"
        if answer.schedule_id and answer.schedule_id != schedule_id(self.result.schedule.values()):
            return f"{answer.sentences[0]} (This study flew another schedule than the one on page one.)"
        return answer.sentences[0]

    @property
    def terms_of_studies(self) -> list[str]:
        """Explain the terms that the studies' findings use on page one."""
        findings = " ".join(answer.sentences[0] for answer in self.answers).lower()
        ranges = [_RANGES] if any(answer.draws > 1 for answer in self.answers) else []
        return [*ranges, *(meaning for term, meaning in _TERMS.items() if term in findings)]

    def _changes(self) -> list[str]:
        if self.draft and self.unedited:
            return [headlines.edits(self.draft, self.scenario, self.result, self.unedited)]
        closures = [limit for limit in restrictions(self.scenario) if not limit.capacity]
        if len(closures) > 2:
            return [f"The sky has {count(len(closures), 'closure')}, which the annex lists."]
        return [f"{limit.words(self.scenario)}." for limit in closures]


def _explained(settings: Settings) -> str:
    if settings.rule.proves and not settings.is_ceiling:
        return "it plans the flights in batches, and keeps each batch as it was planned."
    subject = "it " if settings.rule.optimises else ""
    return subject + settings.rule.help[0].lower() + settings.rule.help[1:]


def front_measure(settings: Settings) -> str:
    """Return the unfairness whose trade-off a briefing shows: the chosen one, or else the first."""
    return settings.fairness if settings.fairness in MEASURES else next(iter(MEASURES))
