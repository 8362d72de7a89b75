"""What a briefing holds, and its words. `briefing.layout` lays it out."""

import re
import shlex
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from datetime import date

import pandas as pd

from tfmp.airspace import pads
from tfmp.airspace.planner import LeftOut
from tfmp.analysis import headlines
from tfmp.analysis.explain import Explainer
from tfmp.analysis.glossary import GLOSSARY
from tfmp.analysis.headlines import count
from tfmp.analysis.tables import flight_table, operator_table
from tfmp.execution.displayed import Chosen, displayed
from tfmp.io.answer import Answer
from tfmp.model import Result, Scenario, Settings
from tfmp.model.objectives import MEASURES
from tfmp.model.run import Run
from tfmp.model.version import __version__
from tfmp.scenarios.clock import moment
from tfmp.scenarios.draft import Draft
from tfmp.scenarios.generator import left_out_remark
from tfmp.scenarios.naming import place_name
from tfmp.scenarios.restrictions import restrictions
from tfmp.studies.pareto import Front

# What may be left out, by the name that `--part` takes. The answer and the small print always stay.
PARTS = {
    "trade-off": "The trade-off",
    "waiting": "Who waits",
    "exposure": "Who is flown over",
    "pinned": "Pinned runs",
    "studies": "Studies",
    "playback": "Playback",
}
TITLE, LONGEST_TITLE = "Sharing the sky among drones", 160
_MOST_LISTED = 12

LIMITS = (
    "The model balances demand against the capacity of sectors and pads. It does not keep drones apart "
    "within a sector, and is not for operating them.",
    "Every flight keeps its schedule exactly. There is no wind, weather or failure, and late take-offs "
    "appear only in a stress study.",
    "Times are whole steps, and a drone spends at least one in each sector, so long steps overstate how "
    "much sky it takes.",
    "One scenario is one period of traffic, and another day gives other figures. Only a figure with ± is a "
    "mean over many.",
    "The costs of delay and the weight on fairness are choices, not measurements.",
)
CREDIT = (
    f"Made with tfmp {__version__}. The model is that of Chin, Gopalakrishnan, Balakrishnan, Egorov and "
    "Evans, “Efficient and fair traffic flow management for on-demand air mobility”, "
    "doi:10.1007/s13272-021-00553-3. "
    "Place names are from GeoNames (CC BY 4.0) and airportsdata (MIT). The map is approximate."
)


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
    unedited: Result | None = None
    left_out: Sequence[LeftOut] = ()
    # The arguments of `tfmp briefing` that make it again, besides its title and parts; and its link.
    arguments: Sequence[str] = ()
    link: str = ""
    day: date = field(default_factory=date.today)

    def settled(self) -> "Briefing":
        """Drop the parts that were not chosen, and give the baseline and the front its best schedules."""
        scenario, front = self.scenario, self.front if "trade-off" in self.parts else None
        pinned = self.pinned if "pinned" in self.parts else ()
        found = [
            *filter(None, (self.result, self.baseline, self.unrouted)),
            *([front.baseline, *front.points] if front else []),
            *(run.result for run in pinned if run.scenario.problem_id == scenario.problem_id),
        ]
        baseline = {"baseline": self.baseline} if self.baseline else {}
        shown = displayed(scenario, baseline, {"main": Chosen(self.result)}, found)
        return replace(
            self,
            result=shown["main"],
            baseline=shown.get("baseline"),
            front=front and front.improved(scenario, found),
            pinned=pinned,
            answers=self.answers if "studies" in self.parts else (),
            title=" ".join(self.title.split())[:LONGEST_TITLE] or TITLE,
        )

    @property
    def command(self) -> str:
        """The command line that writes it."""
        words = ["tfmp", "briefing", *self.arguments]
        if self.title not in ("", TITLE):
            words += ["--title", self.title]
        if set(self.parts) != set(PARTS):
            words += [
                w for part in [p for p in PARTS if p in self.parts] or ["none"] for w in ("--part", part)
            ]
        return shlex.join([*words, "--output", "briefing.html"])

    @property
    def question(self) -> str:
        """What the first page answers."""
        settings = self.result.settings
        closed = any(not limit.capacity for limit in restrictions(self.scenario))
        opening = "With part of the sky closed, which" if closed else "Which"
        if not settings.rule.optimises:
            return f"{opening} drones wait under {settings.rule.name.lower()}, and at what cost?"
        fair = self.front or settings.penalised != "none"
        return f"{opening} drones wait, and {'what does fairness cost' if fair else 'where'}?"

    def answer(self, explainer: Explainer) -> list[str]:
        """Return three sentences, or fewer if there is no more to say."""
        scenario, result = self.scenario, self.result
        lines = [headlines.waiting(scenario, result)]
        if self.draft and self.unedited:
            lines.append(headlines.edits(self.draft, result, self.unedited))
        if result.flights:
            # If only one fits, it is the last, which ends at the figures of the schedule shown.
            effects = headlines.effects(scenario, result, self.baseline, self.unrouted)
            lines += effects[len(lines) - 3 :] if result.settings.reroute else effects
            lines.append(headlines.causes(scenario, result, explainer))
            lines.append(headlines.equity(operator_table(flight_table(scenario, result))))
        return lines[:3]

    @property
    def assumptions(self) -> list[str]:
        """All but the settings: where the traffic is from, what the importer assumed, and the closures."""
        scenario, limits = self.scenario, restrictions(self.scenario)
        lines = [_for_readers(scenario, note) for note in scenario.notes]
        if re.fullmatch(r"Toulouse, .* an hour for \d+ min, seed \d+", scenario.name):
            lines.append(
                "The traffic is generated, not observed: parcel flights leave warehouses at random times "
                "for random sites. It is a reconstruction of the traffic in the paper credited below."
            )
        if start := moment(scenario, 0):
            lines.append(f"The schedule starts on {start.day} {start:%B %Y at %H:%M %Z}".rstrip() + ".")
        if any(pads.is_slot(scenario, change) for change in scenario.capacity_changes):
            lines.append("Some pads have fewer slots in some steps, which holds them to their rate a minute.")
        lines += [_for_readers(scenario, left_out_remark(scenario, self.left_out))] if self.left_out else []
        lines += [f"{limit.words(scenario)}." for limit in limits[:_MOST_LISTED]]
        if (rest := len(limits) - _MOST_LISTED) > 0:
            lines.append(f"The scenario file holds {count(rest, 'more closure')} or changes of capacity.")
        return lines

    @property
    def proofs(self) -> pd.DataFrame:
        """How far from proved each schedule is."""
        named = {"This schedule": self.result, "The baseline": self.baseline}
        named["The same fairness with no rerouting"] = self.unrouted
        named["The scenario without its edits"] = self.unedited
        rows = [(name, result.quality) for name, result in named.items() if result]
        rows += [(f"Pinned: {run.name}", run.result.quality) for run in self.pinned]
        if self.front and (points := self.front.points):
            proved = sum(point.status == "optimal" for point in points)
            worst = max(points, key=lambda point: 1 if point.gap is None else point.gap)
            rest = f"; the least proved is {worst.quality}" if proved < len(points) else ""
            rows.append(("The trade-off", f"{proved} of {count(len(points), 'point')} optimal{rest}"))
        if self.answers:
            rows.append(("The studies", "as stated under each"))
        return pd.DataFrame(rows, columns=["Figures of", "Proof"])


def _for_readers(scenario: Scenario, remark: str) -> str:
    """Return a remark as a sentence, with a closed sector's place for its id. File names keep their case."""
    if scenario.geometry:
        sector = r"\bx\d+y\d+z\d+(?=, which is closed)"
        remark = re.sub(sector, lambda found: f"a sector {place_name(scenario, found[0])}", remark)
    return re.sub(r"^[a-z]+ ", lambda word: word[0].capitalize(), remark).removesuffix(".") + "."


def front_measure(settings: Settings) -> str:
    """Return the unfairness whose trade-off a briefing shows: the chosen one, or else the first."""
    return settings.fairness if settings.fairness in MEASURES else next(iter(MEASURES))


def definitions(text: str) -> dict[str, str]:
    """Return the glossary's entries for the terms that a text uses."""
    text = text.lower()
    return {
        t: words for t, words in GLOSSARY.items() if t.lower().partition(" (")[0].removesuffix("s") in text
    }
