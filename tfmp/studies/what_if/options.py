"""Options side by side: who gains and who loses."""

from collections.abc import Sequence
from typing import Any, ClassVar

from tfmp.analysis.sentences.wording import abbreviated, count, listed, uncapitalised
from tfmp.io.answer import Answer, Chart, Series, Table
from tfmp.model.caching import cached_property
from tfmp.model.figures.time_lost import TIME_LOST
from tfmp.model.run import Run
from tfmp.scenarios import districts
from tfmp.studies.framework.grid_check import GridCheck
from tfmp.studies.framework.sample import Estimate, Sample
from tfmp.studies.framework.study import Progress, series, timed
from tfmp.studies.what_if.differences import cautions, differences, grid_of
from tfmp.studies.what_if.figures import (
    FIGURES,
    LEFT_OUT,
    OF_OPERATOR,
    OTHERS,
    PASSES,
    SQUARES,
    WAIT,
    Figure,
    operators_in,
    row_of,
)
from tfmp.studies.what_if.study import Outcome, WhatIf, no_schedule, on_moved_grids
from tfmp.studies.what_if.variants import as_option

_MOST_OPERATORS = 7
_VERBS = {WAIT: "wait", TIME_LOST: "lose"}


class Options(WhatIf):
    """Each option against the base: the operators, the neighbourhoods, and then the totals."""

    question: ClassVar[str] = "What if?"

    def findings(self, sample: Sample) -> dict[str, Any]:
        base, *options = outcomes = self.outcomes(sample)
        operators, sentences, charts = operators_in(sample.rows), [], []
        if base.unsolved:
            sentences.append(no_schedule(base))
        for option in options:
            if option.unsolved:
                sentences.append(no_schedule(option))
            elif base.unsolved:
                wait = FIGURES[WAIT].text(option.mean(WAIT))
                sentences.append(f"With “{option.name}” there is a schedule, and a drone waits {wait}.")
            else:
                sentences.append(self._effect(base, option))
                charts.append(self._operators_chart(base, option, operators).replace(finding=sentences[-1]))
                charts += filter(None, [self._map(base, option)])
        if len(solved := [each for each in options if each.change(self.lead).draws]) > 1:
            figures = self.figures(outcomes).items()
            ranked = [
                self._options_chart(solved, *pair)
                for pair in figures
                if pair[0] == self.lead or pair[0].startswith(PASSES)
            ]
            charts[:0], sentences[:0] = ranked, [f"{chart.title}." for chart in ranked]
        elif solved:
            sentences += [f"{chart.title}." for chart in charts[1:]] + [self._further_effects(solved[0])]
        words = [word for text in self._as_flags for word in ("--option", text or "")]
        return self.common_findings(sample, outcomes) | {
            "sentences": sentences,
            "charts": charts,
            "shown": self.shown(outcomes, "Option"),
            "warnings": self.warnings,
            "differences": self.differences,
            "command": self.command_with(sample.draws, *words) if all(words) else "",
        }

    def answer_of(self, runs: Sequence[Run]) -> Answer:
        """Return the answer of one draw that is solved already, given the base's run and each option's."""
        rows = {}
        for variant, run in zip(self.solved, runs, strict=True):
            left_out = variant.draft.build()[1] if run.scenario.dropped else []
            rows[variant.fingerprint] = row_of(variant, 0, run.scenario, run.result, left_out, self.within)
        return Progress(self, self.request, list(rows.values()), len(rows)).answer

    @cached_property
    def warnings(self) -> list[str]:
        """Why some options may not be alike enough to the base to be compared with it."""
        return cautions(self.base, self.variants)

    @cached_property
    def differences(self) -> Table:
        """What each option changes."""
        rows = [(each.name, *found) for each in self.variants for found in differences(self.base, each)]
        return Table(columns=("Option", "What differs", "Base", "With the option"), rows=tuple(rows))

    @cached_property
    def _as_flags(self) -> list[str | None]:
        return [as_option(self.base, option) for option in self.variants]

    def grid_check(self, sample: Sample) -> GridCheck | None:
        what = "the size of this difference" if len(self.variants) == 1 else "the size of these differences"
        return on_moved_grids(what, self.solved, self.lead, self.draws, self.within, self.apart)

    def _effect(self, base: Outcome, option: Outcome) -> str:
        """Say what an option does to the others, to those whom it singles out, and to the orders."""
        key, verb = OTHERS[self.time] if self.apart else self.time, _VERBS[self.time]
        figure = FIGURES[key]
        before, after = figure.texts(base.mean(key), option.mean(key))
        who = f"the other operators' drones {verb}" if self.apart else f"a drone {verb}s"
        amount = f"{after} either way" if before == after else f"{after} instead of {before}"
        change = "" if option.change(key).is_zero else f": {figure.change(option.change(key))}"
        text = f"With “{option.name}”, {who} {amount}{change}."
        if not option.change(key).draws:
            text = f"With “{option.name}”, none of the other operators flies."
        own = {name: option.mean(OF_OPERATOR[self.time] + name) for name in self.apart}
        own = {name: time for name, time in own.items() if time.draws}
        if 0 < len(own) <= 2:
            said = (f"{name}'s own drones {verb} {figure.text(time)}" for name, time in own.items())
            text += f" {listed(said)}."
        if lost := _lost_orders(option.change(LEFT_OUT)):
            text += f" Against the base, that is {lost}."
        return text

    def _further_effects(self, option: Outcome) -> str:
        keys = [key for key in self.further_figures if key != self.lead]
        said = (
            f"{FIGURES[key].label}: {FIGURES[key].change(change)}."
            for key in keys
            if not (change := option.change(key)).is_zero
        )
        return " ".join(said) or "Time lost, encounters and queue jumps stay as they are."

    def _operators_chart(self, base: Outcome, option: Outcome, operators: Sequence[str]) -> Chart:
        """Chart each operator's time before and after: those that are singled out, and the most affected."""
        start, figure = OF_OPERATOR[self.time], FIGURES[self.time]
        changes = {name: option.change(start + name) for name in operators}
        asking = [name for name in operators if name in (*base.variant.operators, *option.variant.operators)]
        ranked = sorted(asking or operators, key=lambda n: (n not in self.apart, -abs(changes[n].mean or 0)))
        names = sorted(ranked[:_MOST_OPERATORS], key=lambda name: (name in self.apart, name))
        notes = []
        for name in names:
            before, after = figure.texts(base.mean(start + name), option.mean(start + name))
            note = f"{before} → {after} ({figure.signed(changes[name])})"
            if not (before and after):
                note = f"new: {after}" if after else "does not fly"
            lost = _lost_orders(option.change(OF_OPERATOR[LEFT_OUT] + name))
            notes.append(abbreviated(note) + (f" · {lost}" if lost else ""))
        bars = [
            series(label, {name: each.mean(start + name) for name in names})
            for label, each in (("Base" if base.name == "base" else base.name, base), (option.name, option))
        ]
        moved = series("Change", {name: changes[name] for name in names}).replace(notes=notes)
        chart = Chart(
            title=self._operators_title(
                {n: c for n, c in changes.items() if c.draws and n not in self.apart}
            ),
            kind="before-after",
            y_title=figure.label,
            series=(*bars, moved),
            figure=self.time,
            option=option.name,
        )
        return timed(chart)

    def _operators_title(self, changes: dict[str, Estimate]) -> str:
        other, noun = " other" if self.apart else "", "wait" if self.time == WAIT else "time lost"
        sure = {name: change.mean or 0 for name, change in changes.items() if change.counts}
        if not sure:
            return f"No{other} operator's {noun} clearly changes"
        if len(changes) == 1:
            ((name, change),) = sure.items()
            amount = Estimate(abs(change), None, 1).duration()
            return f"{name}'s {noun} {'rises' if change > 0 else 'falls'} by {amount}"
        parts = []
        for sign, verb in ((1, "rises"), (-1, "falls")):
            sizes = {name: sign * (change.mean or 0) for name, change in changes.items()}
            name = max(sure, key=sizes.__getitem__)
            if sizes[name] > 0:  # Another operator's change may be larger, but too uncertain to count.
                most = sizes[name] == max(sizes.values())
                parts.append(f"{verb} most for {name}" if most else f"clearly {verb} for {name}")
        return f"{'Among the others, the' if self.apart else 'The'} {noun} {' and '.join(parts)}"

    def _map(self, base: Outcome, option: Outcome) -> Chart | None:
        """Chart the change in passes over each square, if both runs have the same squares."""
        geometry = option.variant.draft.geometry
        if geometry is None or grid_of(option.variant) != grid_of(base.variant):
            return None
        totals: dict[str, float] = {}
        for sign, each in ((1, option), (-1, base)):
            for row in each.runs.rows:
                for square, passes in row[SQUARES].items():
                    totals[square] = totals.get(square, 0) + sign * passes
        means = {square: total / base.runs.draws for square, total in sorted(totals.items()) if total}
        changes = {
            key.removeprefix(PASSES): option.change(key)
            for key in option.runs.rows[0]
            if key.startswith(PASSES)
        }
        sure = {place: change.mean or 0 for place, change in changes.items() if change.counts}
        parts = [
            f"{verb} most {districts.over(geometry, place)} ({sure[place]:+,.0f})".replace("(-", "(−")
            for verb, sign in (("rise", 1), ("fall", -1))
            for place in sorted(sure, key=lambda name: -sign * sure[name])[:1]
            if sign * sure[place] > 0.5
        ]
        unchanged = (
            "No named place has a clear change in overflights" if means else "Overflights stay as they are"
        )
        recipe, loaded = option.variant.draft.recipe, option.variant.draft.loaded
        origins = {depot.name for depot in recipe.warehouses if depot.rate} if recipe else set()
        origins |= {flight.origin for flight in loaded.flights} if loaded else set()
        return Chart(
            title=f"Overflights {' and '.join(parts)}" if parts else unchanged,
            kind="map",
            y_title="Change in overflights",
            series=(Series(name=option.name, x=tuple(means), y=tuple(means.values()), margin=()),),
            geometry=geometry.replace(
                vertiports={n: p for n, p in geometry.vertiports.items() if n in origins}
            ),
            option=option.name,
        )

    def _options_chart(self, options: Sequence[Outcome], key: str, figure: Figure) -> Chart:
        changes = {option.name: option.change(key) for option in options}
        notes = [
            " · ".join(filter(None, (figure.signed(changes[each.name]), _lost_orders(each.change(LEFT_OUT)))))
            for each in options
        ]
        best, worst = (end(options, key=lambda option: changes[option.name].mean or 0) for end in (min, max))
        title = f"These options do not clearly differ in {figure.noun}"
        if worst.runs.minus(best.runs, key).counts:
            ends = (f"“{each.name}” ({figure.signed(changes[each.name])})" for each in (best, worst))
            title = f"{figure.subject} is lowest with {next(ends)}, and highest with {next(ends)}"
        chart = Chart(
            title=title,
            kind="changes",
            y_title=f"Change in {uncapitalised(figure.label)}",
            series=(series("Change from the base", changes).replace(notes=notes),),
            figure=key,
        )
        return timed(chart) if figure.timed else chart


def _lost_orders(change: Estimate) -> str:
    """Write a change in the lost orders in few letters, if there is one."""
    orders = round(change.mean or 0)
    return f"{count(abs(orders), 'order')} {'lost' if orders > 0 else 'regained'}" if orders else ""
