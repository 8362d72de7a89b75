"""Cuts that charge for reversals and overtaking. They are generated when a fractional schedule violates them.

A *pair* is two events at one resource: f, the `passed` one, and g, the `passer` that may enter before it.
Its slack s is 1 if that happens. Its `lead` is the least number of steps by which g is then ahead, and its
`gap` the least by which f is ahead otherwise. They are 1 and 0, unless a capacity of 1 or a conflict of
separated paths keeps the two apart. For overtaking, the slack x counts the steps beyond the lead.

The inequalities below use two indicators, both linear in the tails T of `cuts`:

    in(e, t) = T[e, 0] − T[e, t − start(e) + 1]     event e has happened by step t
    due(e, t) = T[e, t − start(e) + 1]              it is flown, and has not happened by step t

left(e, t) and holds(e, t) say the same of the flight's exit from e's resource.
"""

import numpy as np

from tfmp.model.checks.legs import ranges
from tfmp.solver.network import Floats, Ints, Network
from tfmp.solver.proof.cuts import Cuts, Point, Slacks, Terms
from tfmp.solver.proof.paths import Paths

# Only the pairs that are due closest together are charged, which lowers the bound and saves memory.
_MOST_PAIRS = 600_000
_LEAST_VIOLATION = 0.01
# How many steps past a flight's window a queue behind it is followed.
_LOOK = 12


class OrderCuts:
    """The pairs of events whose order is penalised, and their slacks. The private arrays are [pair]."""

    def __init__(self, net: Network) -> None:
        self._net = net
        passed, passer = _pairs(net)
        # Where only one flight fits, the first in is also the first out, so one slack serves a whole run of
        # shared sectors, and "has not left yet" is enough to show who is second.
        crowded = np.concatenate([[0], np.cumsum(net.room > 1)])
        single = crowded[net.cell + net.stay + net.cost.shape[1] - 1] == crowded[net.cell]
        self._leaves = np.arange(len(net.start)) + 1
        self._leaves[net.first_event[1:] - 1] -= 1
        alone = single[passed] & single[passer]
        carries_on = (np.diff(passed) == 1) & (np.diff(passer) == 1)
        carries_on &= (alone & (self._leaves[passed] > passed))[:-1]
        run = np.concatenate([[0], np.cumsum(~carries_on)])[: len(passed)]
        counts = (net.due[passed] < net.due[passer]) & (net.priority[passer] <= net.priority[passed])
        gap, lead = np.where(alone, net.stay[passed], 0), np.where(alone, net.stay[passer], 1)
        if not net.holding:
            gap, lead = np.maximum((gap, lead), _kept_apart(net, passed, passer))
            # With no holding, all pairs of two routes that reverse at the same take-offs share a slack.
            threshold = net.start[passer] - net.start[passed] - gap
            threshold -= threshold.min(initial=0)
            routes = net.route[passed] * len(net.flight) + net.route[passer]
            run = np.unique(routes * (threshold.max(initial=0) + 1) + threshold, return_inverse=True)[1]
        cost = np.bincount(run, counts * (net.reversal_price + net.overtaking_price * lead))
        kept = cost[run] > 0
        self._passed, self._passer, self._alone = passed[kept], passer[kept], alone[kept]
        self._gap, self._lead = gap[kept], lead[kept]
        self._s = (np.cumsum(cost > 0) - 1)[run[kept]]
        cost = cost[cost > 0]
        measured = counts[kept] & (net.overtaking_price > 0)
        self._x = np.where(measured, len(cost) + np.cumsum(measured) - 1, -1)
        self.slacks = Slacks(
            np.concatenate([cost, np.full(measured.sum(), net.overtaking_price)]),
            np.concatenate([np.ones(len(cost)), np.full(measured.sum(), np.inf)]),
        )
        # The passed event's wait at the moment when the passer's is 0.
        self._ahead = net.start[self._passer] - net.start[self._passed]

    def violated(self, point: Point) -> list[Cuts]:
        """Return the most violated cuts of each family."""
        if not len(self._s):
            return []
        # Only pairs that overlap in time can violate a cut.
        least, greatest = (point.tail >= point.tail[:, :1] - 1e-6).sum(1) - 1, (point.tail > 1e-6).sum(1) - 1
        stay = np.maximum(self._net.stay[self._passed], self._gap)
        overlap = greatest[self._leaves[self._passed]] + stay > least[self._passer] + self._ahead
        pairs = np.flatnonzero(overlap & (point.tail[self._passer, 0] * point.tail[self._passed, 0] > 1e-6))
        waits = np.arange(greatest.max() + 1)
        # A cut is most violated at a step in which some of the passer enters.
        first = least[self._passer[pairs]].clip(0)
        count = greatest[self._passer[pairs]] - first + 1
        found = [self._reversals(point, np.repeat(pairs, count), ranges(first, count))]
        if self._net.overtaking_price:
            found.append(self._overtaking(point, pairs[self._x[pairs] >= 0], waits))
        if len(alone := np.flatnonzero(self._alone & (self._ahead < len(waits) + 3))):
            found += [self._queues(point, alone, len(waits), forward) for forward in (True, False)]
        if self._net.overtaking_price:
            pairs = np.flatnonzero(self._alone & (self._x >= 0))
            found += [self._chains(point, pairs, e) for e in (self._passer, self._passed)]
        return found

    def _reversals(self, point: Point, pairs: Ints, wait: Ints) -> Cuts:
        """Return violated cuts of the paper's [5]: in(g, t) + due(f, t − gap) − s ≤ 1.

        At a capacity of 1, the second term is holds(f, t). `pairs` and `wait` are [candidate], and t is
        the step at which g enters with that wait.
        """
        alone, passer, passed = self._alone[pairs], self._passer[pairs], self._passed[pairs]
        after = self._ahead[pairs] + 1 - self._gap[pairs]
        passed = np.where(alone, self._leaves[passed], passed)
        need = point.tail[passer, 0] - point.tail[passer, wait + 1] + point.at(passed, wait + after) - 1
        k = _worst(self._s[pairs], need - point.slack[self._s[pairs]])
        return self._reversal_cuts(point, pairs[k], wait[k])

    def among(self, point: Point, paths: Paths) -> Cuts:
        """Return the reversal cuts that charge for every reversal among these paths, which must not hold."""
        net, waits = self._net, np.arange(self._net.cost.shape[1])
        listed = np.zeros((len(net.flight), len(waits)), bool)
        listed[paths.routes, paths.waits[:, 0]] = True
        latest = np.where(listed, waits, -np.inf).max(axis=1)
        pairs = np.unique(self._s, return_index=True)[1]
        # The last wait at which the passer still gets ahead of some path of the other flight.
        last = latest[net.route[self._passed[pairs]]] - self._ahead[pairs] - self._lead[pairs]
        k, wait = np.nonzero(listed[net.route[self._passer[pairs]]] & (waits <= last[:, None]))
        return self._reversal_cuts(point, pairs[k], wait)

    def _reversal_cuts(self, point: Point, pairs: Ints, wait: Ints) -> Cuts:
        row, passer, passed = np.arange(len(pairs)), self._passer[pairs], self._passed[pairs]
        tails: Terms = [
            (row, passer, 0, 1),
            (row, passer, wait + 1, -1),
            (
                row,
                np.where(self._alone[pairs], self._leaves[passed], passed),
                wait + self._ahead[pairs] + 1 - self._gap[pairs],
                1,
            ),
        ]
        return point.cuts(np.ones(len(pairs)), tails, [(row, self._s[pairs], -1)])

    def _overtaking(self, point: Point, pairs: Ints, waits: Ints) -> Cuts:
        """Return violated cuts of the paper's [7]. For any set S of steps:

            Σ over t in S of (in(g, t) + due(f, t + d) − 1) ≤ x + (lead − d)·s

        d is the lead, or minus the gap. `need` is [candidate, wait], the terms
        of the sum, and S holds the steps at which they are positive.
        """
        apart = pairs[self._gap[pairs] > 0]
        shift = np.concatenate([self._lead[pairs], -self._gap[apart]])
        pairs = np.concatenate([pairs, apart])
        passer, passed, c = self._passer[pairs, None], self._passed[pairs, None], self._lead[pairs] - shift
        after = (self._ahead[pairs] + shift + 1)[:, None]
        waits = np.arange(len(waits) - after.min(initial=0))
        need = point.tail[passer, 0] - point.at(passer, waits + 1) + point.at(passed, waits + after) - 1
        excess = need.clip(0).sum(axis=1) - point.slack[self._x[pairs]] - c * point.slack[self._s[pairs]]
        k = _worst(pairs, excess)
        row, used = np.arange(len(k)), (need[k] > 1e-6).astype(float)
        column = row[:, None]
        tails: Terms = [
            (row, passer[k, 0], 0, used.sum(axis=1)),
            (column, passer[k], waits + 1, -used),
            (column, passed[k], waits + after[k], used),
        ]
        slacks = [(row, self._x[pairs[k]], -1), (row, self._s[pairs[k]], -c[k])]
        return point.cuts(used.sum(axis=1), tails, slacks)

    def _queues(self, point: Point, pairs: Ints, width: int, forward: bool) -> Cuts:
        """Return violated queue cuts, which hold at a resource of capacity 1.

        Flights that g does not pass must finish their stays before it enters. For a set Q of events f with
        stays p(f) that sum to P, and any step t:

            Σ over f in Q of p(f)·(due(f, t) − s(f, g)) + Σ over m = 1..P of in(g, t + m) ≤ P

        If not `forward`, time is reversed, for one f and a set Q of events g that may pass it:

            Σ over g in Q of p(g)·(left(g, t) − s(f, g)) + Σ over m = 1..P of holds(f, t − m) ≤ P

        `inside` is [pair, step], the first indicator; `excess` is [event, step], the scaled violation.
        """
        net = self._net
        subject, others = (self._passer, self._passed) if forward else (self._passed, self._passer)
        pairs = pairs[np.argsort(subject[pairs], kind="stable")]
        subject, other, s, sign = subject[pairs], others[pairs], self._s[pairs], 1 if forward else -1
        stay = net.stay[other]
        times = np.arange(-_LOOK, width + _LOOK) if not forward else np.arange(-width, width)
        # t counts from the flight's entry, or exit, at wait 0.
        offset = net.start[subject] - net.start[other]
        if not forward:
            offset += net.stay[subject] - stay + 1
            subject, other = self._leaves[subject], self._leaves[other]
        inside = point.at(other[:, None], offset[:, None] + times)
        if not forward:
            inside = point.tail[other, :1] - inside
        gain = (inside - point.slack[s, None]).clip(0) * stay[:, None]
        first = np.flatnonzero(np.diff(self._passer[pairs] if forward else self._passed[pairs], prepend=-1))
        group = np.cumsum(np.isin(np.arange(len(pairs)), first)) - 1
        total = np.add.reduceat((gain > 0.02) * stay[:, None], first)
        gain = np.add.reduceat(gain * (gain > 0.02), first)
        # Σ_{m = 1 to total} [it is flown, and fewer than m steps from t]
        event = subject[first]
        span = np.arange(times[0] - total.max(), times[-1] + total.max() + 2)
        near = point.at(event[:, None], span)
        near = np.cumsum(point.tail[event, :1] - near if forward else near, axis=1)
        at = times - span[0]
        rows = np.arange(len(first))[:, None]
        short = near[rows, at + total] - near[:, at] if forward else near[:, at] - near[rows, at - total]
        excess = (gain + short - total) / np.sqrt(np.maximum(1, total))
        t = excess.argmax(axis=1)
        chosen = excess.max(axis=1) > 2 * _LEAST_VIOLATION
        number = np.cumsum(chosen) - 1
        k = np.flatnonzero(
            chosen[group] & ((inside[np.arange(len(pairs)), t[group]] - point.slack[s]) * stay > 0.02)
        )
        total = total[np.arange(len(t)), t][chosen]
        row, wait = number[group[k]], offset[k] + times[t[group[k]]]
        repeated = np.repeat(np.arange(len(total)), total)
        event, t = event[chosen], times[t[chosen]]
        tails = [
            (row, other[k], wait, sign * stay[k]),
            (repeated, event[repeated], ranges(t + 1 if forward else t - total + 1, total), -sign),
            (np.arange(len(total)), event, 0, total) if forward else (row, other[k], 0, stay[k]),
        ]
        return point.cuts(total.astype(float), tails, [(row, s[k], -stay[k])])

    def _chains(self, point: Point, pairs: Ints, shared: Ints) -> Cuts:
        """Return violated chain cuts, which hold at a resource of capacity 1.

        Each further flight that one flight passes is at least a step further behind it. For any set Q of
        pairs that share a passer, or a passed event, and any whole number j:

            Σ over Q of (j·s − x) ≤ j(j + 1)/2

        `shared` is [pair], the event in common; `gain` is [pair, j], the terms of the sum.
        """
        pairs = pairs[point.slack[self._s[pairs]] > 1e-3]
        j = np.arange(1, 8)
        gain = point.slack[self._s[pairs], None] * j - point.slack[self._x[pairs], None]
        events, group = np.unique(shared[pairs], return_inverse=True)
        excess = np.zeros((len(events), len(j)))
        np.add.at(excess, group, gain.clip(0))
        excess -= j * (j + 1) / 2
        best, chosen = excess.argmax(axis=1), excess.max(axis=1, initial=0) > 5 * _LEAST_VIOLATION
        k = np.flatnonzero(chosen[group] & (gain[np.arange(len(pairs)), best[group]] > 0))
        row, times = (np.cumsum(chosen) - 1)[group[k]], j[best[chosen]]
        slacks = [(row, self._s[pairs[k]], times[row]), (row, self._x[pairs[k]], -1)]
        return point.cuts(times * (times + 1) / 2, [(row[:0], row[:0], 0, 1)], slacks)


def _pairs(net: Network) -> tuple[Ints, Ints]:
    """Return the passed and the passer of each pair that can meet, by runs of shared sectors."""
    first, last = net.first_peer, net.last_peer
    if not net.ordered:
        last = first
    elif (last - first).sum() > 2 * _MOST_PAIRS:
        place, reach = net.place, _MOST_PAIRS // len(first)
        first, last = np.maximum(first, place - reach // 8), np.minimum(last, place + 2 * reach)
    passed, passer = np.repeat(np.arange(len(first)), last - first), net.peers[ranges(first, last - first)]
    order = np.lexsort((passed, passed - passer))
    order = order[net.flight[net.route[passed[order]]] != net.flight[net.route[passer[order]]]]
    return passed[order], passer[order]


def _kept_apart(net: Network, passed: Ints, passer: Ints) -> tuple[Ints, Ints]:
    """Return the gap and the lead that the conflicts of separated paths give each pair."""
    routes, width = len(net.flight), net.cost.shape[1]
    # The two enter together when the passed flight waits `tie` steps longer than the passer.
    tie, pair = net.start[passer] - net.start[passed], net.route[passer] * routes + net.route[passed]
    owner = np.repeat(np.arange(routes), np.diff(net.first_conflict)) * routes + net.conflict_route
    order = np.lexsort((net.conflict_low, owner))
    owner, low, high = (np.append(-1, a[order]) for a in (owner, net.conflict_low, net.conflict_high))
    # Find the pair's last conflict that begins no later than a step after the tie.
    span = 2 * width + 1
    k = np.searchsorted(owner * span + low, pair * span + (tie + 1).clip(-width, width), "right") - 1
    touches = (owner[k] == pair) & (low[k] <= tie + 1) & (tie <= high[k])
    return np.where(touches, tie + 1 - low[k], 0), np.where(touches, high[k] + 1 - tie, 1)


def _worst(group: Ints, excess: Floats) -> Ints:
    """Return the index of each group's greatest violation, if that is worth a cut."""
    violated = np.flatnonzero(excess > _LEAST_VIOLATION)
    violated = violated[np.argsort(-excess[violated], kind="stable")]
    return violated[np.unique(group[violated], return_index=True)[1]]
