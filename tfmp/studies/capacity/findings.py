"""What a capacity study's draws say: its sentences, charts and tables."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property

from tfmp.analysis.sentences.wording import capitalised, count, duration
from tfmp.io.answer import Chart, Table
from tfmp.model.rules import CEILING
from tfmp.studies.capacity.crossing import crossing, delay
from tfmp.studies.capacity.jobs import AT_TAKE_OFF, MORE_SITES
from tfmp.studies.capacity.traffic import SITE_KM, ScalableTraffic
from tfmp.studies.framework.arms import COST
from tfmp.studies.framework.rule_study import FIRST_FILED, LIVE, OPTIMISED, csv_name
from tfmp.studies.framework.sample import Estimate, Sample, bracketed, columns
from tfmp.studies.framework.study import ranking, series, timed

# A busiest hour is too thin to scale if it has fewer flights than this, or is scaled by more than this.
_THIN_FLIGHTS, _THIN_FACTOR = 30, 5
# Take-off sites are depots if each serves this many flights. They are the limit past this share of waiting.
_FLIGHTS_TO_A_DEPOT, _DEPOTS_PERCENT = 5, 50
# A busiest hour whose flights all leave within less than this is only a rush.
_SHORT_MINUTES = 45
_PLACES = 5
_FIGURES = ("mean_delay", "p95_delay", COST, "overloaded", "gap")


@dataclass
class Findings:
    """The draws of a capacity study. Every rate that it gives counts only the flights that can be flown."""

    traffic: ScalableTraffic
    target: float
    rush: int | None
    # Each rule's name for people.
    names: dict[str, str]
    sample: Sample
    # Whether the arm with more sites has twice the room at each, in place of a second site.
    doubled: bool

    @cached_property
    def curves(self) -> dict[str, dict[float, Sample]]:
        """Each arm's draws by flights an hour, from the lightest."""
        curves = {}
        for rule, arm in self.sample.by("rule").items():
            flown = sum(row["flown"] for row in arm.rows) / len(arm.rows)
            curves[rule] = {
                float(f"{rate * flown:.4g}"): draws for rate, draws in sorted(arm.by("rate").items())
            }
        return curves

    @cached_property
    def carried(self) -> dict[str, dict[int, float]]:
        """The flights an hour that each arm carries, by draw; empty if its curve does not meet the target."""
        found = {rule: crossing(curve, self.target) for rule, curve in self.curves.items()}
        return {rule: each.by_draw if each else {} for rule, each in found.items()}

    @property
    def title(self) -> str:
        """The name of what was studied."""
        sampler = self.traffic.sampler
        if not sampler.recipe:
            return sampler.first.name
        period = f"a rush of {self.rush:,} min" if self.rush else "hour after hour"
        return f"{sampler.recipe.city.name}, {period}"

    @property
    def sentences(self) -> list[str]:
        """The headline, then what it leaves out."""
        sentences = [self._headline]
        if self.depots_are_the_limit:
            sentences.append(self._depots_sentence)
        if self._gain:
            sentences.append(self._gain_sentence)
        sentences.append(
            f"Optimising in advance would carry {self._amount(OPTIMISED)}{self._condition}. That is "
            f"{CEILING}, so no city could adopt it."
        )
        sampler = self.traffic.sampler
        if not sampler.recipe and self.sample.draws > 1:
            sentences.append(
                "These ranges cover only reshuffles of this one day. Other days may lie outside them."
            )
        if not sampler.recipe and sampler.minutes < _SHORT_MINUTES:
            sentences.append(
                f"The flights of the busiest hour all leave within {duration(sampler.minutes)}, so this "
                "study measures a rush of that length, and not what can be kept up for an hour."
            )
        for rule, name in self.names.items():
            rate, draws = self._heaviest_within_target(rule)
            if (overloaded := sum(draws.values("overloaded").values())) and delay(draws) <= self.target:
                sentences.append(
                    f"{name}: at {rate:,g} flights an hour the average wait is within the target, but in "
                    f"{overloaded:g} of {draws.draws} draws some drone is over {sampler.max_delay:g} min "
                    "late."
                )
        return sentences

    @property
    def method(self) -> list[str]:
        """How the traffic was scaled and measured."""
        traffic, sampler = self.traffic, self.traffic.sampler
        if not sampler.recipe:
            scaled = (
                f"Only the busiest hour is measured. It has {count(round(traffic.per_hour), 'flight')}, and "
                "quieter hours are left out. Lighter traffic keeps a random part of the flights; heavier "
                "traffic repeats them, shifted."
            )
        elif self.rush:
            scaled = (
                f"Every depot's rate is scaled alike. The sky starts empty, and flights ask to leave for "
                f"{self.rush:,} min; a longer rush would carry less."
            )
        else:
            start, end = (step * sampler.step_minutes for step in (traffic.start, traffic.end))
            scaled = (
                f"Every depot's rate is scaled alike. The first {start:g} min are a warm-up and are left "
                f"out, and the next {end - start:g} min are measured. Closures that end do not apply."
            )
        if (flown := min(row["flown"] for row in self.sample.rows if row["rule"] != MORE_SITES)) < 1:
            scaled += f" Up to {1 - flown:.0%} of requests cannot be flown at all, and no rate counts them."
        return [
            scaled,
            "What a rule carries is where a curve through its two nearest means meets the target.",
        ]

    @property
    def charts(self) -> list[Chart]:
        """The curves, what each rule carries, and where drones wait."""
        lines = [
            series(
                self.names[rule],
                {r: draws.mean("mean_delay") for r, draws in self.curves[rule].items()},
                rule,
            )
            for rule in (FIRST_FILED, LIVE, OPTIMISED)
        ]
        curves = Chart(
            title="How the wait grows with the traffic",
            kind="lines",
            x_title="Flights an hour" if self.traffic.sampler.recipe else "Flights in the busiest hour",
            y_title="Average wait",
            series=tuple(lines),
            target=self.target,
        )
        carried = [
            (name, self._carries(rule), rule) for rule, name in self.names.items() if self.carried[rule]
        ]
        title = f"What each rule carries within {duration(self.target)}"
        if self._gain:
            title = f"Optimising live gives {self._gain.direction('flights an hour')} against first filed"
        axis = f"Flights an hour within {duration(self.target)} of average wait"
        charts = [timed(curves), ranking(title, axis, carried).replace(finding=self._gain_sentence)]
        if places := self._places():
            bars = ((capitalised(place), share, FIRST_FILED) for place, share in places.items())
            title = f"Under first filed, the place that is most waited for is {next(iter(places))}"
            finding = self._depots_sentence if self.depots_are_the_limit else ""
            chart = ranking(title, "Share of all waiting (%)", bars)
            charts.append(chart.replace(finding=finding, suffix="%"))
        return charts

    @property
    def shown(self) -> Table:
        """The table for people."""
        return Table.of(
            [
                {"Rule": name, "Carries": self._amount(rule, word="")}
                | {f"Wait at {rate:,g} an hour": _cell(draws) for rate, draws in self.curves[rule].items()}
                for rule, name in self.names.items()
            ]
        )

    @property
    def table(self) -> Table:
        """The table for programs, with a row to each rule and rate."""
        rows = []
        for rule in self.names:
            capacity = {"carries": self._carries(rule)}
            if not self.traffic.sampler.recipe:
                capacity["carries_times"] = self._carries(rule).times(1 / self.traffic.per_hour)
            if rule == FIRST_FILED and MORE_SITES in self.curves:
                capacity["carries_with_more_sites"] = self._carries(MORE_SITES)
            rows += [
                {"rule": csv_name(rule), "flights_per_hour": rate, "draws": draws.draws}
                | draws.means(_FIGURES)
                | columns(capacity)
                for rate, draws in self.curves[rule].items()
            ]
        return Table.of(rows)

    @property
    def _headline(self) -> str:
        sampler = self.traffic.sampler
        text = (
            f"“First filed, first served” carries {self._amount(FIRST_FILED)}{self._condition}, and "
            f"optimising live {self._amount(LIVE)}."
        )
        factor = (self._carries(FIRST_FILED).mean or 0) / self.traffic.per_hour
        if not sampler.recipe and (self.traffic.per_hour < _THIN_FLIGHTS or factor > _THIN_FACTOR):
            flights = count(round(self.traffic.per_hour), "flight")
            warning = f"This sample is too thin to scale ({flights} in its busiest hour), so do not quote it"
            return f"{warning}: {text}"
        return text

    @property
    def conditions(self) -> str:
        """The traffic and the airspace that the headline's figures rest on."""
        sampler = self.traffic.sampler
        if not sampler.recipe:
            source = sampler.over(self.sample)
        else:
            source = f"For simulated deliveries in {sampler.recipe.city.name}"
            if self.sample.draws == 1:
                source += " in one draw that may be luck"
        return f"{source}, from {count(self._sites, 'take-off site')}, {sampler.terms}, {sampler.filing}."

    @property
    def _condition(self) -> str:
        """The period and the target, as words that follow an amount."""
        if self.traffic.sampler.recipe:
            period = f" in a rush of {self.rush:,} min" if self.rush else ", hour after hour,"
            return f"{period} before the average wait passes {duration(self.target)}"
        return f", before the average wait in that hour passes {duration(self.target)}"

    @cached_property
    def _sites(self) -> int:
        """The number of places from which flights take off."""
        sampler = self.traffic.sampler
        if sampler.recipe:
            return sum(depot.rate > 0 for depot in sampler.recipe.warehouses)
        return len({flight.origin for flight in sampler.first.flights})

    @property
    def depots_are_the_limit(self) -> bool:
        """Whether most of the waiting is for room at a few take-off sites."""
        sampler, share = self.traffic.sampler, self._heaviest_within_target(FIRST_FILED)[1].mean(AT_TAKE_OFF)
        are_depots = bool(sampler.recipe) or sampler.flights >= _FLIGHTS_TO_A_DEPOT * self._sites
        return are_depots and (share.mean or 0) > _DEPOTS_PERCENT

    @property
    def _gain(self) -> Estimate | None:
        """What optimising live carries above first filed, if both meet the target."""
        if not (self.carried[FIRST_FILED] and self.carried[LIVE]):
            return None
        return Estimate.of(self.carried[LIVE][k] - rate for k, rate in self.carried[FIRST_FILED].items())

    @property
    def _gain_sentence(self) -> str:
        if not self._gain:
            return ""
        gain = self._gain.difference(" flights an hour", "capacity", 0)
        return f"Against first filed, and {self.traffic.sampler.filing}, optimising live gives {gain}."

    @property
    def _depots_sentence(self) -> str:
        share = self._heaviest_within_target(FIRST_FILED)[1].mean(AT_TAKE_OFF).mean
        text = (
            f"The depots are the limit, not the sky between them: under first filed, {share:.0f}% of the "
            f"waiting is for room at the {count(self._sites, 'take-off site')}."
        )
        if MORE_SITES not in self.curves:
            return text
        change = "twice the room at each" if self.doubled else f"a second site {SITE_KM} km from each"
        return f"{text} With {change}, first filed would carry {self._amount(MORE_SITES)}{self._condition}."

    def _carries(self, rule: str) -> Estimate:
        return Estimate.of(self.carried[rule].values())

    def _amount(self, rule: str, word: str = "about") -> str:
        """Say what an arm carries: as a rate, or for a user's scenario as a multiple of its traffic."""
        (mean, margin, _), curve = self._carries(rule), self.curves[rule]
        if mean is None:
            too_slow = delay(curve[min(curve)]) > self.target
            word, mean = ("less than", min(curve)) if too_slow else ("more than", max(curve))

        def written(scale: float, digits: int, unit: str) -> str:
            text = f"{word} {mean * scale:,.{digits}f} {unit}".lstrip()
            if margin is None:
                return text
            return text + bracketed(max(0, mean - margin) * scale, (mean + margin) * scale, digits)

        if self.traffic.sampler.recipe:
            return written(1, 0 if mean >= 10 else 1, "flights an hour")
        scale = 1 / self.traffic.per_hour
        times = written(scale, 1 if mean * scale >= 0.5 else 2, "times this traffic")
        return f"{times}, or {count(round(mean), 'flight')} in its busiest hour"

    def _heaviest_within_target(self, rule: str) -> tuple[float, Sample]:
        """Return the heaviest rate with some wait within the target, or else the heaviest, and its draws."""
        curve = self.curves[rule]
        rate = max((rate for rate in curve if 0 < delay(curve[rate]) <= self.target), default=max(curve))
        return rate, curve[rate]

    def _places(self) -> dict[str, Estimate]:
        """Return the places that are most waited for, with their per cent of the waiting."""
        rows = self._heaviest_within_target(FIRST_FILED)[1].rows
        draws = [Counter[str](row["waited"]) for row in rows if row["waited"]]
        shares = {
            place: Estimate.of(100 * waited[place] / waited.total() for waited in draws)
            for place in sorted(set().union(*draws))
        }
        return dict(sorted(shares.items(), key=lambda pair: -(pair[1].mean or 0))[:_PLACES])


def _cell(draws: Sample) -> str:
    overloaded, wait = sum(draws.values("overloaded").values()), draws.mean("mean_delay").duration()
    return f"{wait}, {overloaded:g} overloaded" if overloaded else wait
