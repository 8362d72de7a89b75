"""A briefing's annex: the settings, assumptions, methods, proofs and limits, and how to make it again."""

import re
from collections.abc import Iterator

import pandas as pd

from tfmp.analysis.sentences import assumptions, headlines
from tfmp.analysis.sentences.glossary import GLOSSARY, in_words
from tfmp.analysis.sentences.wording import count
from tfmp.briefing.content import Briefing
from tfmp.briefing.document import Part, box, bullets, note, tagged
from tfmp.model.version import __version__

_LIMITS = (
    "This is a planning model. It is not for operating drones, and it is no safety case.",
    "Every flight keeps its schedule exactly, unless a study says otherwise. There is no wind, weather or "
    "failure.",
    "One scenario is one period of traffic, and another day gives other figures. Only a figure with ± is an "
    "average over many.",
    "The costs of delay and the weight on fairness are choices, not measurements.",
)
_LIMITS_OF_SECTORS = (
    "Sectors limit how many drones share a box of sky. They do not keep two drones a set distance apart.",
    "A drone spends at least one whole step in each sector, so long steps overstate how much sky it takes.",
)
_CREDIT = (
    f"Made with tfmp {__version__}. The model is that of Chin, Gopalakrishnan, Balakrishnan, Egorov and "
    "Evans, “Efficient and fair traffic flow management for on-demand air mobility”, "
    "doi:10.1007/s13272-021-00553-3."
)
_MAP_CREDIT = (
    "Place names are from GeoNames (CC BY 4.0) and airportsdata (MIT), and shores from GSHHG (LGPL). The map "
    "is approximate."
)


def annex(briefing: Briefing) -> Iterator[Part]:
    """Yield the annex, apart from the definitions, which depend on all the rest."""
    scenario = briefing.scenario
    settings = in_words(scenario, briefing.result.settings)
    rows = [(name, value) for name, value in settings.items() if name != "Scenario" and value != "none"]
    half = -(-len(rows) // 2)
    halves = (pd.DataFrame(part, columns=["Setting", "Value"]) for part in (rows[:half], rows[half:]))
    yield box("keep", tagged("h2", "Annex"), tagged("h3", "Settings"), box("pair", *halves))
    yield tagged("h3", "Assumptions")
    yield bullets(assumptions.in_force(scenario))
    for answer in briefing.answers:
        method = tagged("p", f"{answer.scenario}. {' '.join(answer.method)}")
        yield box("keep", tagged("h3", f"Method: {answer.question}"), method)
    meaning = tagged("h3", "How far from proved") + tagged("p", _meaning_of_proofs(briefing))
    yield box("keep", meaning, box("words", _proofs(briefing)))
    limits = _LIMITS if scenario.separation else (*_LIMITS, *_LIMITS_OF_SECTORS)
    yield box("keep", tagged("h3", "Limits of the model"), bullets(limits))
    yield box(
        "keep", *_commands(briefing), note(f"{_CREDIT} {_MAP_CREDIT}" if scenario.geometry else _CREDIT)
    )


def definitions(text: str) -> dict[str, str]:
    """Return the glossary's entries for the terms that a text uses."""
    text = text.lower()
    return {
        term: meaning
        for term, meaning in GLOSSARY.items()
        if re.search(rf"\b{re.escape(term.lower().partition(' (')[0].removesuffix('s'))}s?\b", text)
    }


def _meaning_of_proofs(briefing: Briefing) -> str:
    text = (
        "Every schedule was checked against every limit. “Optimal” means that no schedule has a lower delay "
        "cost plus weighted unfairness. The other figures are exact for the schedule shown, but an equally "
        "good schedule may have others."
    )
    if briefing.baseline:
        text += f" The baseline is optimised with no fairness and no rerouting. {headlines.ONE_OF_MANY}"
    return text


def _proofs(briefing: Briefing) -> pd.DataFrame:
    named = {
        "This schedule": briefing.result,
        "The baseline": briefing.baseline,
        "The same fairness with no rerouting": briefing.unrouted,
        "The scenario without its edits": briefing.unedited and briefing.unedited.result,
    }
    rows = [(name, result.quality) for name, result in named.items() if result]
    rows += [(f"Pinned: {run.name}", run.result.quality) for run in briefing.pinned]
    if briefing.front and (points := briefing.front.points):
        proved = sum(point.status == "optimal" for point in points)
        worst = max(points, key=lambda point: 1 if point.gap is None else point.gap)
        rest = f"; the least proved is {worst.quality}" if proved < len(points) else ""
        rows.append(("The trade-off", f"{proved} of {count(len(points), 'point')} optimal{rest}"))
    return pd.DataFrame(rows, columns=["Figures of", "Proof"])


def _commands(briefing: Briefing) -> Iterator[str]:
    exported = " from the files of the Export page" if "workspace.json" in briefing.arguments else ""
    ways = {
        "This link opens the scenario and its settings:": briefing.link,
        f"This command writes the briefing{exported}:": briefing.command if briefing.arguments else "",
        "These run the studies:": "\n".join(answer.command for answer in briefing.answers if answer.command),
    }
    if any(ways.values()):
        yield tagged("h3", "To make it again")
    yield from (tagged("p", caption) + tagged("pre", text) for caption, text in ways.items() if text)
