"""Rows that charge for reversals and overtaking, made only when a fractional schedule breaks them.

A pair is two events at one resource: the `passed` one, and the `passer` that may get in before it.
Its slack s is 1 if that happens. For overtaking, x is the steps by which it does, beyond the least lead.
"""

import numpy as np

from tfmp.solver.network import Floats, Ints, Network
from tfmp.solver.proof.cuts import Point, Rows, Slacks, Terms
from tfmp.solver.proof.paths import spread

# Only the pairs that are due closest together are charged, which lowers the bound and saves memory.
_MOST_PAIRS = 600_000
_BROKEN = 0.01
# How many steps past a flight's own window a queue behind it is followed.
_LOOK = 12


class OrderRows:
    """The pairs of events whose order has a price, and their slacks."""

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
        lead = np.where(alone, net.stay[passer], 1)
        price = np.bincount(run, counts * (net.reversal_price + net.overtaking_price * lead))
        kept = price[run] > 0
        self._passed, self._passer, self._alone, self._lead = (a[kept] for a in (passed, passer, alone, lead))
        self._s = (np.cumsum(price > 0) - 1)[run[kept]]
        price = price[price > 0]
        measured = counts[kept] & (net.overtaking_price > 0)
        self._x = np.where(measured, len(price) + np.cumsum(measured) - 1, -1)
        self.slacks = Slacks(
            np.concatenate([price, np.full(measured.sum(), net.overtaking_price)]),
            np.concatenate([np.ones(len(price)), np.full(measured.sum(), np.inf)]),
        )
        # The passed event's wait at the moment when the passer's is 0.
        self._ahead = net.start[self._passer] - net.start[self._passed]

    def broken(self, point: Point) -> list[Rows]:
        """The worst broken rows of each family."""
        if not len(self._s):
            return []
        # Only pairs that overlap in time can break a row.
        least, greatest = (point.tail >= point.tail[:, :1] - 1e-6).sum(1) - 1, (point.tail > 1e-6).sum(1) - 1
        stay = self._net.stay[self._passed]
        overlap = greatest[self._leaves[self._passed]] + stay > least[self._passer] + self._ahead
        pairs = np.flatnonzero(overlap & (point.tail[self._passer, 0] * point.tail[self._passed, 0] > 1e-6))
        waits = np.arange(greatest.max() + 1)
        # A row is worst at a step in which some of the passer enters.
        first = least[self._passer[pairs]].clip(0)
        count = greatest[self._passer[pairs]] - first + 1
        found = [self._reversals(point, np.repeat(pairs, count), spread(first, count))]
        if self._net.overtaking_price:
            found.append(self._overtaking(point, pairs[self._x[pairs] >= 0], waits))
        if len(alone := np.flatnonzero(self._alone & (self._ahead < len(waits) + 3))):
            found += [self._queues(point, alone, len(waits), forward) for forward in (True, False)]
        if self._net.overtaking_price:
            pairs = np.flatnonzero(self._alone & (self._x >= 0))
            found += [self._chains(point, pairs, e) for e in (self._passer, self._passed)]
        return found

    def _reversals(self, point: Point, pairs: Ints, wait: Ints) -> Rows:
        """[5] [the passer has entered by t] + [the passed has not entered, or left, by t] − s ≤ 1."""
        alone, passer, passed = self._alone[pairs], self._passer[pairs], self._passed[pairs]
        after = self._ahead[pairs] + 1 - alone * self._net.stay[passed]
        passed = np.where(alone, self._leaves[passed], passed)
        need = point.tail[passer, 0] - point.tail[passer, wait + 1] + point.at(passed, wait + after) - 1
        k = _worst(self._s[pairs], need - point.slack[self._s[pairs]])
        row, passer, wait = np.arange(len(k)), passer[k], wait[k]
        tails: Terms = [
            (row, passer, 0, 1),
            (row, passer, wait + 1, -1),
            (row, passed[k], wait + after[k], 1),
        ]
        return point.rows(np.ones(len(k)), tails, [(row, self._s[pairs[k]], -1)])

    def _overtaking(self, point: Point, pairs: Ints, waits: Ints) -> Rows:
        """[7] Over any steps t: Σ ([the passer is in by t] + [the passed is not by t + d] − 1) ≤ x + c·s.

        Here c = lead − d. d is the least lead or, where one flight fits, minus the passed one's stay.
        """
        alone = pairs[self._alone[pairs]]
        shift = np.concatenate([self._lead[pairs], -self._net.stay[self._passed[alone]]])
        pairs = np.concatenate([pairs, alone])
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
        return point.rows(used.sum(axis=1), tails, slacks)

    def _queues(self, point: Point, pairs: Ints, width: int, forward: bool) -> Rows:
        """Where one flight fits, those that a flight does not pass take their turns before it.

        Forward: the stays of those that are not in by t, and not passed, fit between t and its entry.
        Backward is the same in reversed time: for a flight's exit, and those that do not pass it.
        """
        net = self._net
        own, others = (self._passer, self._passed) if forward else (self._passed, self._passer)
        pairs = pairs[np.argsort(own[pairs], kind="stable")]
        own, other, s, sign = own[pairs], others[pairs], self._s[pairs], 1 if forward else -1
        stay = net.stay[other]
        times = np.arange(-_LOOK, width + _LOOK) if not forward else np.arange(-width, width)
        # t counts from the flight's entry, or exit, at wait 0.
        offset = net.start[own] - net.start[other]
        if not forward:
            offset += net.stay[own] - stay + 1
            own, other = self._leaves[own], self._leaves[other]
        inside = point.at(other[:, None], offset[:, None] + times)
        if not forward:
            inside = point.tail[other, :1] - inside
        gain = (inside - point.slack[s, None]).clip(0) * stay[:, None]
        first = np.flatnonzero(np.diff(self._passer[pairs] if forward else self._passed[pairs], prepend=-1))
        group = np.cumsum(np.isin(np.arange(len(pairs)), first)) - 1
        total = np.add.reduceat((gain > 0.02) * stay[:, None], first)
        gain = np.add.reduceat(gain * (gain > 0.02), first)
        # Σ_{m = 1 to total} [it is flown, and fewer than m steps from t]
        event = own[first]
        span = np.arange(times[0] - total.max(), times[-1] + total.max() + 2)
        near = point.at(event[:, None], span)
        near = np.cumsum(point.tail[event, :1] - near if forward else near, axis=1)
        at = times - span[0]
        rows = np.arange(len(first))[:, None]
        short = near[rows, at + total] - near[:, at] if forward else near[:, at] - near[rows, at - total]
        excess = (gain + short - total) / np.sqrt(np.maximum(1, total))
        t = excess.argmax(axis=1)
        chosen = excess.max(axis=1) > 2 * _BROKEN
        number = np.cumsum(chosen) - 1
        k = np.flatnonzero(
            chosen[group] & ((inside[np.arange(len(pairs)), t[group]] - point.slack[s]) * stay > 0.02)
        )
        total = total[np.arange(len(t)), t][chosen]
        row, wait = number[group[k]], offset[k] + times[t[group[k]]]
        mine = np.repeat(np.arange(len(total)), total)
        event, t = event[chosen], times[t[chosen]]
        tails = [
            (row, other[k], wait, sign * stay[k]),
            (mine, event[mine], spread(t + 1 if forward else t - total + 1, total), -sign),
            (np.arange(len(total)), event, 0, total) if forward else (row, other[k], 0, stay[k]),
        ]
        return point.rows(total.astype(float), tails, [(row, s[k], -stay[k])])

    def _chains(self, point: Point, pairs: Ints, own: Ints) -> Rows:
        """Each flight that one flight passes is a step further back: Σ (j·s − x) ≤ j(j + 1)/2."""
        pairs = pairs[point.slack[self._s[pairs]] > 1e-3]
        j = np.arange(1, 8)
        gain = point.slack[self._s[pairs], None] * j - point.slack[self._x[pairs], None]
        events, group = np.unique(own[pairs], return_inverse=True)
        excess = np.zeros((len(events), len(j)))
        np.add.at(excess, group, gain.clip(0))
        excess -= j * (j + 1) / 2
        best, chosen = excess.argmax(axis=1), excess.max(axis=1, initial=0) > 5 * _BROKEN
        k = np.flatnonzero(chosen[group] & (gain[np.arange(len(pairs)), best[group]] > 0))
        row, times = (np.cumsum(chosen) - 1)[group[k]], j[best[chosen]]
        slacks = [(row, self._s[pairs[k]], times[row]), (row, self._x[pairs[k]], -1)]
        return point.rows(times * (times + 1) / 2, [(row[:0], row[:0], 0, 1)], slacks)


def _pairs(net: Network) -> tuple[Ints, Ints]:
    """The passed and the passer of each pair that can meet, with runs of shared sectors side by side."""
    first, last = net.first_peer, net.last_peer
    if not net.ordered:
        last = first
    elif (last - first).sum() > 2 * _MOST_PAIRS:
        place, reach = net.place, _MOST_PAIRS // len(first)
        first, last = np.maximum(first, place - reach // 8), np.minimum(last, place + 2 * reach)
    passed, passer = np.repeat(np.arange(len(first)), last - first), net.peers[spread(first, last - first)]
    order = np.lexsort((passed, passed - passer))
    order = order[net.flight[net.track[passed[order]]] != net.flight[net.track[passer[order]]]]
    return passed[order], passer[order]


def _worst(group: Ints, excess: Floats) -> Ints:
    """The place of each group's greatest excess, if that is worth a row."""
    broken = np.flatnonzero(excess > _BROKEN)
    broken = broken[np.argsort(-excess[broken], kind="stable")]
    return broken[np.unique(group[broken], return_index=True)[1]]
