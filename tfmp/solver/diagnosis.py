"""Say why a scenario has no schedule, and what would give it one."""

from collections import Counter
from collections.abc import Sequence

from tfmp.model import Capacity, Diagnosis, Grid, Resource, Scenario, Schedule, Settings, limits
from tfmp.model.capacity import CapacityTable
from tfmp.model.scenario import resource_name
from tfmp.model.schedule import requested, uses
from tfmp.scenarios import clock
from tfmp.scenarios.naming import layer_name, square_name
from tfmp.solver import fitting, network
from tfmp.solver.batch import Batch
from tfmp.solver.budget import Budget
from tfmp.solver.network import Network
from tfmp.solver.proof import overload
from tfmp.solver.proof.paths import paths_of
from tfmp.solver.search import annealing


def diagnose(scenario: Scenario, settings: Settings, proved: bool, budget: Budget) -> Diagnosis:
    """Return the flights and resources at fault, and remedies that were each confirmed by a schedule."""
    missed, settings = _missed(scenario, settings), settings.baseline()
    if not settings.rule.keeps_max_delay:
        settings = settings.with_rule("fcfs")
    batch = Batch.whole(scenario, settings)
    net, names = network.build(batch), network.resources(batch)
    attempt = annealing.completed(net, *network.from_schedule(batch, net, {}), network.by_departure(batch))

    def minutes(steps: int) -> str:
        return f"{steps * scenario.step_minutes:g}"

    def named(resources: Sequence[Resource]) -> list[str]:
        return _names(scenario, resources)

    def ids(flights: Sequence[int]) -> list[str]:
        return [scenario.flights[f].id for f in flights]

    if attempt.whole:
        return missed

    capacity = None
    if flights := overload.stranded(net, attempt):
        resources = _fullest(net, net.room, flights, names)
        cause = f"{_some(ids(flights))} cannot get past the closure of {_some(named(resources))} in time."
    else:
        capacity = _enough_capacity(scenario, settings, budget.part(0.5))
        if crowded := overload.overloads(net):
            worst, resources = crowded[0], [names[found.resource] for found in crowded]
            flights = sorted({f for found in crowded for f in found.flights})
            room, needed = f"{minutes(worst.available)} min of flying", f"{minutes(worst.needed)} min"
            if resources[0][0] != "sector":
                movement = "take-off" if resources[0][0] == "departure" else "landing"
                room = f"{worst.available} {movement}{'' if worst.available == 1 else 's'}"
                needed = str(worst.needed)
            cause = (
                f"F{clock.period(scenario, worst.start, worst.end)[1:]}, {named(resources[:1])[0]} "
                f"has room for {room}, but {_some(ids(worst.flights))} need {needed}."
            )
            if others := named(resources)[1:]:
                cause += f" Also overloaded: {_some(others)}."
        else:
            flights = [f for f, route in enumerate(attempt.routes) if route < 0]
            left = net.room - paths_of(net, attempt).cells(net).sum(axis=1).astype(int)
            resources = _fullest(net, left, flights, names)[:5]
            lack = f"no place at {_some(named(resources))}"
            if scenario.separation:
                lack = "no take-off that is open and keeps clear of the other flights"
            cause = f"Served in order, {_some(ids(flights))} found {lack}."

    table = CapacityTable(scenario)
    widest = limits.MAX_DELAY_STEPS
    needs = (use for f in flights for use in uses(scenario.flights[f], requested(scenario.flights[f])))
    shut = sorted(
        {use.resource for use in needs if table.next_open(use.resource, use.end - 1) >= use.end + widest}
    )
    hopeless = bool(shut) and not settings.reroute
    widening = None if hopeless else fitting.least_widening(batch, widest - scenario.max_delay, budget)
    max_delay = None
    if widening:
        max_delay = max(widening[1][flight.id].times[-1] - flight.arrival for flight in scenario.flights)
        if max_delay <= scenario.max_delay:
            return missed
        remedy = f"A maximum delay of {minutes(max_delay)} min would do."
    elif shut:
        always = all(table.next_open(resource, 0) >= limits.LAST_STEP for resource in shut)
        closed = "throughout" if always else "for longer than any flight may wait"
        # Only on the filed routes is that a proof: another route may go round the closure.
        claim = "No maximum delay would help" if hopeless else "No workable maximum delay was found"
        closure = f"with {_some(named(shut))} closed {closed}"
        if len(named([*shut, *resources])) == len(named(shut)):  # The cause would name the same places.
            cause, remedy = f"{_some(ids(flights))} cannot get through, {closure}.", f"{claim}."
        else:
            remedy = f"{claim}, {closure}."
    else:
        remedy = "No workable maximum delay was found."
    if capacity:
        remedy += f" Raising every capacity to at least {capacity} would do{' too' if widening else ''}."
    verdict = "No schedule exists" if proved else "No schedule was found"
    return Diagnosis(
        message=f"{verdict} within the maximum delay of {minutes(scenario.max_delay)} min. {cause} {remedy}",
        flights=tuple(ids(flights)),
        resources=tuple(resources),
        max_delay=max_delay,
        capacity=capacity,
    )


def _missed(scenario: Scenario, settings: Settings) -> Diagnosis:
    """Return the diagnosis for a scenario that has a schedule, so that the method is at fault."""
    if not settings.is_ceiling:
        advice = "This way of planning commits to earlier flights first. Optimise all flights at once"
    elif settings.method == "textbook":
        advice = "Allow a longer time limit, or use the method auto, which is far quicker"
    else:
        advice = "Let the search run for longer"
    limit = f"the maximum delay of {scenario.max_delay * scenario.step_minutes:g} min"
    return Diagnosis(message=f"No schedule was found, though one exists within {limit}. {advice}.")


def _enough_capacity(scenario: Scenario, settings: Settings, budget: Budget) -> int | None:
    usual = scenario.capacity.model_dump()

    def attempt(value: int) -> Schedule | None:
        raised = Capacity(**{kind: max(capacity, value) for kind, capacity in usual.items()})
        return fitting.fit(Batch.whole(scenario.replace(capacity=raised), settings), budget)

    found = fitting.least(attempt, min(usual.values()), len(scenario.flights), budget)
    return found[0] if found else None


def _fullest(
    net: Network, room: network.Room, flights: Sequence[int], names: list[Resource]
) -> list[Resource]:
    """Return the resources that these flights find full within their windows, most often full first."""
    full: Counter[int] = Counter()
    for f in flights:
        for route in range(net.first_route[f], net.first_route[f + 1]):
            full[net.origin[route]] += (room[net.departure_cell[route] :][: net.width[route]] <= 0).sum()
            for e in range(net.first_event[route], net.first_event[route + 1]):
                full[net.resource[e]] += (
                    room[net.cell[e] :][: net.width[route] + net.stay[e] - 1] <= 0
                ).sum()
    return [names[r] for r, steps in full.most_common() if steps]


def _place(scenario: Scenario, resource: Resource) -> str | None:
    """Return where a sector is on the map, as in 'near Balma', or None for any other resource."""
    cell = Grid.cell(resource[1]) if resource[0] == "sector" else None
    return square_name(scenario.geometry, *cell[:2]) if cell and scenario.geometry else None


def _names(scenario: Scenario, resources: Sequence[Resource]) -> list[str]:
    """Name some resources, and each place only once, however many of its sectors are among them."""
    groups: dict[str, list[Resource]] = {}
    for resource in dict.fromkeys(resources):
        groups.setdefault(_place(scenario, resource) or resource_name(resource), []).append(resource)
    names = []
    for place, (first, *others) in groups.items():
        if not (scenario.geometry and first[0] == "sector" and (cell := Grid.cell(first[1]))):
            names.append(place)
        elif others:
            names.append(f"{1 + len(others)} sectors {place}")
        else:
            layer = layer_name(scenario.geometry.grid, cell[2])
            names.append(f"the sector {place} ({layer})" if layer else f"the sector {place}")
    return names


def _some(names: Sequence[str], most: int = 4) -> str:
    if len(names) > most:
        return f"{', '.join(names[: most - 1])} and {len(names) - most + 1} more"
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
