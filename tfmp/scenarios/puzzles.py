"""The puzzles of the Learn page: cases small enough to solve by hand, each with one idea that surprises."""

from typing import Any, NamedTuple

from tfmp.model import Capacity, Flight, InputError, Scenario, Settings


class Puzzle(NamedTuple):
    """A case with its own settings. A step is one minute."""

    title: str
    # What to do, in two sentences.
    task: str
    # What to predict, the answers on offer, and the right one.
    question: str
    answers: tuple[str, ...]
    answer: str
    # The idea, which is told only with the best schedule.
    lesson: str
    scenario: Scenario
    settings: Settings
    # Other ways to plan the same flights, by name: what each changes in the settings.
    rivals: dict[str, dict[str, Any]]


def drone(name: str, operator: str, departure: int, *route: tuple[str, int], **more: Any) -> Flight:
    """Return a flight of a puzzle. It leaves from its operator's depot, for a site of its own."""
    places: dict[str, Any] = {"origin": operator, "destination": f"Site {name}"}
    return Flight(
        id=name, operator=operator, departure=departure, route=route, max_airborne=5, **places, **more
    )


def _case(name: str, *flights: Flight) -> Scenario:
    return Scenario(
        name=name, max_delay=8, capacity=Capacity(sector=1, departure=2, arrival=2), flights=flights
    )


PUZZLES = {
    "first-come": Puzzle(
        title="First come",
        task="Three drones need the Bridge, and a sector holds one at a time. Delay them until none clash, "
        "with as few minutes of waiting as you can.",
        question="Tortoise is due first. Who waits in the best schedule?",
        answers=("Tortoise", "Hare", "Hare and Fox"),
        answer="Tortoise",
        lesson="First come, first served makes two quick drones wait 3 min each behind a slow one. "
        "Holding back the one that came first halves the waiting.",
        scenario=_case(
            "First come",
            drone("Tortoise", "North", 0, ("Hill", 1), ("Bridge", 4)),
            drone("Hare", "East", 1, ("Park", 1), ("Bridge", 1)),
            drone("Fox", "West", 2, ("Park", 1), ("Bridge", 1)),
        ),
        settings=Settings(epsilon=0),
        rivals={"First come, first served": {"method": "fcfs"}},
    ),
    "air-or-ground": Puzzle(
        title="Air or ground",
        task="Gull reaches the Bridge a minute before Crow has left it. Find the cheapest cure, when a "
        "minute of holding in the air costs as much as three on the ground.",
        question="Does the best schedule hold any drone in the air?",
        answers=("No, the ground is cheaper", "Yes"),
        answer="Yes",
        lesson="A minute on the ground would keep Gull on the Hill when Duck needs it, and delay all "
        "three drones behind. A minute in the air over the empty Park delays nobody else.",
        scenario=_case(
            "Air or ground",
            drone("Gull", "North", 0, ("Hill", 1), ("Park", 1), ("Bridge", 2)),
            drone("Crow", "South", 0, ("Bridge", 3)),
            drone("Duck", "East", 1, ("Hill", 2)),
            drone("Swan", "East", 3, ("Hill", 2)),
            drone("Teal", "West", 5, ("Hill", 1)),
        ),
        settings=Settings(epsilon=0),
        rivals={"Ground waits only": {"alpha": 1000}},
    ),
    "long-waits": Puzzle(
        title="Long waits",
        task="With ε at 0.5, a wait of 1 min costs 1, of 2 min 2.83, and of 3 min 5.20. "
        "Clear the clash on the Bridge at the lowest cost.",
        question="Does the best schedule have the fewest minutes of waiting?",
        answers=("Yes", "No, it has more"),
        answer="No, it has more",
        lesson="The least waiting is 3 min, all of it Heron's. With ε at 0.5 it is cheaper to give four "
        "drones 1 min each: ε spreads the waiting, even though that adds to it.",
        scenario=_case(
            "Long waits",
            drone("Heron", "North", 0, ("Bridge", 2), ("Hill", 1)),
            drone("Wren", "East", 1, ("Bridge", 2), ("Park", 1)),
            drone("Lark", "South", 4, ("Park", 1), ("Square", 1)),
            drone("Finch", "West", 5, ("Park", 1), ("Square", 1)),
            drone("Robin", "West", 6, ("Park", 1), ("Square", 1)),
        ),
        settings=Settings(epsilon=0.5),
        rivals={"The best at ε = 0": {"epsilon": 0}},
    ),
    "five-drones": Puzzle(
        title="Five drones",
        task="A drone that enters a sector before one that was due there first makes a reversal, which "
        "costs λ = 0.4. Clear the clash on the Square at the lowest cost, reversals included.",
        question="From which λ on does the best schedule have no reversal?",
        answers=("About 0.5", "About 0.9", "About 2"),
        answer="About 0.9",
        lesson="Letting two drones pass Slow costs 3.17 in delay, and keeping every queue costs 5. "
        "So one reversal saves 0.92, and the schedule changes when λ passes that price.",
        scenario=_case(
            "Five drones",
            drone("Slow", "North", 0, ("Hill", 1), ("Bridge", 3), ("Square", 1)),
            drone("Ant", "East", 1, ("Hill", 2), ("Square", 2)),
            drone("Bee", "East", 4, ("Hill", 1), ("Square", 1)),
            drone("Cat", "West", 5, ("Hill", 2), ("Park", 2)),
            drone("Dog", "South", 6, ("Park", 1), ("Bridge", 1), ("Square", 1)),
        ),
        settings=Settings(fairness="reversals", weight=0.4),
        rivals={"The best at λ = 1": {"weight": 1}},
    ),
    "two-measures": Puzzle(
        title="Two kinds of fair",
        task="Each drone can expect the wait of its worst queue, and every minute beyond that is "
        "time-order deviation, which costs λ = 2. Find the cheapest schedule.",
        question="The best schedule has no such deviation. Has it no reversal either?",
        answers=("None: fair is fair", "It has a reversal"),
        answer="It has a reversal",
        lesson="Both schedules have 3 min of waiting. One keeps every drone within its expected wait, but "
        "lets Kite pass Swift. The other keeps every queue, but two drones wait longer than they expect.",
        scenario=_case(
            "Two kinds of fair",
            drone("Ibis", "North", 0, ("Hill", 2), ("Square", 1)),
            drone("Kite", "East", 0, ("Bridge", 3), ("Square", 2)),
            drone("Swift", "West", 0, ("Bridge", 2), ("Square", 1)),
        ),
        settings=Settings(epsilon=0, fairness="time-order", weight=2),
        rivals={"The best for reversals": {"fairness": "reversals"}},
    ),
    "late-filer": Puzzle(
        title="A late filer",
        task="Owl files only at minute 2, and a planner never changes a plan that it has given out. "
        "You know every request, so find the cheapest schedule, and see which planner matches it.",
        question="Which does better: planning 3 min of departures at a time, or 10?",
        answers=("3 min", "10 min", "They are equal"),
        answer="3 min",
        lesson="The long horizon fixes every slot at minute 0, so Owl must wait 6 min for a gap. "
        "The short one plans again at minute 3, when it knows of Owl, and loses only 2 min.",
        scenario=_case(
            "A late filer",
            drone("Mole", "North", 0, ("Hill", 1), ("Bridge", 2)),
            drone("Owl", "South", 3, ("Bridge", 2), ("Park", 1), filed=2),
            drone("Elk", "East", 3, ("Hill", 1), ("Bridge", 3)),
            drone("Deer", "West", 5, ("Park", 2), ("Bridge", 2)),
        ),
        settings=Settings(epsilon=0, horizon=3),
        rivals={"3 min at a time": {"horizon": 3}, "10 min at a time": {"horizon": 10}},
    ),
}


def example(name: str = "five-drones") -> Scenario:
    """Return a puzzle of the Learn page as a scenario.

    Args:
        name: `first-come`, `air-or-ground`, `long-waits`, `five-drones`, `two-measures` or `late-filer`.

    Raises:
        InputError: If there is no such puzzle.
    """
    if not isinstance(name, str) or name not in PUZZLES:
        raise InputError(f"there is no example {str(name)[:40]!r}; choose from {', '.join(PUZZLES)}")
    return PUZZLES[name].scenario
