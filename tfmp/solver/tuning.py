"""The numbers that steer the search, in one record.

They decide how soon a good schedule or a proof is found, and never whether a result is valid. They were tuned
on generated scenarios with seeds 101 to 112, which the benchmarks do not use. After changing one, run the
benchmarks `quality` and `speed`, and `make starts`. The kernel need not be compiled again.

*Work* is counted by the kernel, roughly in array reads. A *temperature* is a rise in cost that the annealing
accepts about one time in three. A flight's *avoidable cost* is what it costs beyond flying in an empty sky.
"""

from dataclasses import dataclass
from typing import NamedTuple


class MoveTuning(NamedTuple):
    """How a move draws a new path for a flight. It is a tuple so that compiled code can read it."""

    # The odds that the path is close to the flight's present one, rather than at any earlier time.
    close_odds: float = 0.2
    # The odds that it holds in the air.
    holding_odds: float = 0.15
    # The odds that the flight must take it. Otherwise the path only picks the flights to remove.
    imposed_odds: float = 0.8
    # A move that displaces more flights than this is given up, since it is almost never accepted.
    most_displaced: int = 6


@dataclass(frozen=True)
class AnnealingTuning:
    """The temperatures and the work of one run of annealing."""

    # The first and the last temperature, as multiples of the mean avoidable cost of a flight.
    hot: float = 0.9
    cold: float = 0.075
    # A run that polishes a good schedule multiplies them by these.
    polishing_hot: float = 0.15
    polishing_cold: float = 0.4
    # In a queue of more flights than `long_queue`, the first temperature is at most, and the last at least,
    # this many times the cost of waiting for one flight to cross a sector.
    long_queue: float = 2.5
    queue_hot: float = 5.5
    queue_cold: float = 0.35
    # The temperature at which room is made for flights left out, as a share of the price of leaving one out.
    repair_temperature: float = 1 / 30
    # The work between two looks at the clock, which takes about 20 ms.
    chunk_work: int = 3_000_000
    # The work for each flight of a quench, which accepts only the moves that gain.
    quench_work: int = 10_000
    # Without Numba the loops are several hundred times slower, so they do only this share of their work.
    uncompiled_share: float = 1 / 400


@dataclass(frozen=True)
class RoundTuning:
    """The rounds of `solver.auto`. In one of size 1, each thread spends about two seconds on 100 flights."""

    # The annealing's work in such a round.
    work: float = 200e6
    # The sizes of the first rounds. Each later one is twice the one before, up to the effort.
    first_sizes: tuple[float, ...] = (0.1, 1.0)
    # Against the clock, a thread's next round has this size for each second that has passed, on 100 flights.
    proving_pace: float = 1.0
    annealing_pace: float = 0.5
    # Far from a proof, in long queues or past `many_flights`, a few long runs are worth more than many short
    # ones. Each run against the clock then has `growth` times the work of the one before.
    many_flights: int = 500
    growth: int = 8
    # Where the bound is too weak to help, annealing gets `queue_factor` times its usual work, but no more
    # than so many hundred flights would get. The second thread gets less: it solves the relaxation first.
    queue_factor: int = 6
    first_queue_scale: float = 2.8
    second_queue_scale: float = 2.1
    # A bound under this share of the best cost is too far off to guide the search.
    useful_bound: float = 0.75
    # Past this many table entries the relaxation outgrows a gigabyte, and is skipped.
    largest_relaxed: int = 6_000_000


@dataclass(frozen=True)
class ProofTuning:
    """What `solver.proof.prover` may spend in a round of size 1 on 100 flights."""

    relaxation_work: float = 4e8
    # The iterations of the relaxation between two searches for paths and cuts.
    relaxation_steps: int = 150
    disjunctive_nodes: int = 2000
    # The most times that a dive solves the relaxation again.
    most_dive_passes: int = 40
    # A dive that ends this much dearer than the best schedule is not repeated until the duals have settled.
    poor_dive: float = 1.15
    # With no more flights than this split between paths, CBC finds the best schedule sooner than a dive does,
    # unless order is penalised.
    few_undecided: int = 45
    # The paths to a flight in the first restricted master, and the factor by which each later one grows.
    first_paths: float = 5.0
    path_growth: float = 2.5
    most_paths: int = 150_000
    # CBC gets a program with up to this many terms, and opens this many nodes.
    cbc_terms: int = 40_000
    cbc_nodes: int = 100
    # Against the clock it gets this many times the terms.
    timed_term_factor: int = 4
    # It also gets this many times the nodes: few to find a schedule, and in effect no limit for a proof.
    timed_search_node_factor: int = 3
    timed_proof_node_factor: int = 1000
    # On separated paths with order cuts, all runs of CBC on one master get this share of the terms.
    ordered_share: float = 0.5
    # Cuts for overtaking make CBC about this much slower on the same number of terms.
    overtaking_slowdown: int = 4
    # With more flights than this, in queues longer than this, a bound that is far off stays so.
    hopeless_flights: int = 16
    hopeless_queue: float = 1.5


@dataclass(frozen=True)
class BatchTuning:
    """The search in one batch of a rolling run."""

    # A batch of up to this many flights is only annealed: that finds its optimum sooner than CBC can start.
    small: int = 24
    # So is any batch below this effort, unless it holds every flight.
    least_effort_to_prove: float = 0.2
    # The work for each flight. It grows with the batch from `easy` flights up to `small`.
    work_per_flight: int = 12_000
    easy: int = 8
    # The most steps by which the maximum delay is widened for flights that do not fit.
    most_widening: int = 20_000


@dataclass(frozen=True)
class LiveTuning:
    """The search around each new request of a live run."""

    # The moves that find which flights are in the way of the new one.
    scouting_moves: int = 12
    # The moves of every search, the further ones for each flight that it reaches, and the most that count.
    base_moves: int = 300
    moves_per_flight: int = 18
    most_flights: int = 60
    # The first and the last temperature, as multiples of the mean avoidable cost of those flights.
    hot: float = 0.5
    cold: float = 0.1
    # The tables are laid out again after about this many requests, or as many as are on the ground.
    fewest_filings: int = 100
    most_filings: int = 2000


@dataclass(frozen=True)
class Tuning:
    """All the tuning of the search, by the part that reads it."""

    moves: MoveTuning
    annealing: AnnealingTuning
    rounds: RoundTuning
    proof: ProofTuning
    batches: BatchTuning
    live: LiveTuning


TUNING = Tuning(MoveTuning(), AnnealingTuning(), RoundTuning(), ProofTuning(), BatchTuning(), LiveTuning())
