"""Disjunctive branch and bound, for a few tightly coupled flights, where the linear relaxation is weak.

It branches on which of two flights goes first, as for a job shop. A node is a matrix of least lags, of shape
[events + 1, events + 1]: time(j) − time(i) ≥ lag[i, j]. The extra event stands for step 0. An *arc*
(i, j, steps) imposes one such lag, and a *choice*, or disjunction, is two arcs of which one must hold.
"""

import math
from itertools import combinations

import numpy as np

from tfmp.model.result import TOLERANCE
from tfmp.solver.budget import Budget
from tfmp.solver.incumbent import Incumbent
from tfmp.solver.network import Floats, Ints, Network, Solution

Arc = tuple[int, int, int]
_MOST_EVENTS = 130
# With more choices than this, nodes are slow and a proof is unlikely, so fewer nodes are opened.
_MANY_CHOICES = 300


def suits(net: Network) -> bool:
    """Return whether the search applies.

    It needs few events, one route to a flight, and costs that favour only early arrivals and late departures.
    """
    if len(net.start) > _MOST_EVENTS or len(net.flight) > len(net.operator) or net.barred.any():
        return False
    rise = np.diff(np.where(np.isfinite(net.cost), net.cost, np.nan))
    first, last = net.first_event[:-1], net.first_event[1:] - 1
    between = np.delete(net.cost, np.concatenate([first, last]), axis=0)
    # Leaving a step later must never save more than landing a step later costs.
    gain = np.fmax.accumulate(-rise[first], axis=1)
    return not (
        (rise[first] > 1e-9).any()
        or (rise[last] < gain - 1e-9).any()
        or (between[np.isfinite(between)]).any()
    )


class DisjunctiveSearch:
    """A depth-first search that can be paused. Every better schedule lies under an open node."""

    _incumbent: Incumbent

    def __init__(self, net: Network) -> None:
        self._net, self._zero = net, len(net.start)
        self._first, self._last = net.first_event[:-1], net.first_event[1:] - 1
        self._start = net.start - net.start.min()
        # Each use of a resource: its event, the event that ends it and how long after, and its first cell.
        events = np.arange(self._zero)
        leaves = events + 1 - np.isin(events, self._last)
        self._uses = np.column_stack(
            [
                np.concatenate(parts)
                for parts in (
                    (events, self._first),
                    (leaves, self._first),
                    (net.stay - (net.start[leaves] - net.start), np.ones_like(self._first)),
                    (net.cell, net.departure_cell),
                )
            ]
        )
        self._choices, self._pairs = self._listed()
        lag = np.where(np.eye(self._zero + 1), 0, -np.inf)
        for r, (first, last) in enumerate(zip(self._first, self._last)):
            arcs = [(e, e + 1, net.start[e + 1] - net.start[e]) for e in range(first, last)]
            arcs += [
                (self._zero, first, self._start[first]),
                (last, self._zero, 1 - self._start[last] - net.width[r]),
            ]
            for arc in [*arcs, (last, first, net.start[first] - net.start[last] - net.battery[r])]:
                lag = _with(lag, arc)
        self._open = [(0.0, lag, np.arange(len(self._choices)))]

    def search(self, incumbent: Incumbent, nodes: int, budget: Budget) -> None:
        """Expand up to `nodes` more nodes, and give the incumbent the least bound of those left open."""
        self._incumbent = incumbent
        if len(self._choices) > _MANY_CHOICES:
            nodes = math.ceil(nodes * (_MANY_CHOICES / len(self._choices)) ** 2)
        for _ in range(nodes):
            if not self._open or budget.over():
                break
            self._expand(*self._open.pop())
        self._incumbent.prove(min([self._cutoff, *(node[0] for node in self._open)]))

    @property
    def _cutoff(self) -> float:
        best = self._incumbent.best
        return best.cost - TOLERANCE / 2 * max(1, best.cost) if best.whole else math.inf

    def _expand(self, bound: float, lag: Floats, undecided: Ints) -> None:
        """Propagate the choices that are forced at a node, then prune it or push its children."""
        zero, first, last = self._zero, self._first, self._last
        while True:
            i, j, steps = self._choices[undecided].transpose(2, 0, 1)
            live = (lag[i, j] < steps).all(axis=1)
            undecided, i, j, steps = undecided[live], i[live], j[live], steps[live]
            now = lag[zero, last], lag[first, zero], lag[first, last]
            order = self._order_cost(lag)
            if (bound := max(bound, float(self._delay_cost(*now)) + order)) >= self._cutoff:
                return
            # What each side of each choice would cost.
            before, after = lag[first].T[i] + steps[..., None], lag[:, last][j]
            sides = order + self._delay_cost(
                np.maximum(now[0], (lag[zero][i] + steps)[..., None] + after),
                np.maximum(now[1], before + lag[:, zero][j, None]),
                np.maximum(now[2], before + after),
            )
            dead = (sides >= self._cutoff) | (lag[j, i] + steps > 0)
            if dead.all(axis=1).any():
                return
            if not dead.any():
                break
            for arc in self._choices[undecided][dead[:, ::-1]].tolist():
                if lag[arc[1], arc[0]] + arc[2] > 0:
                    return
                lag = _with(lag, arc)

        # The arrivals as early as they can be, and then all else as late.
        ends = np.append(last, zero)
        time = (lag[zero, ends] - lag[:, ends]).min(axis=1)
        clash = (time[j] - time[i] < steps).all(axis=1)
        if clash.any():
            gain = (sides - bound).clip(0)
            k = ((gain + 0.1 * (1 + gain.mean())).prod(axis=1) * clash).argmax()
            children = sorted(zip(sides[k].tolist(), self._choices[undecided[k]].tolist()), reverse=True)
            bound = max(bound, sides.min(axis=1).max())
        else:
            arcs = self._overload(lag, time)
            children = [(bound, arc) for arc in (self._finish(lag, time, bound) if arcs is None else arcs)]
        self._open += [(max(bound, cost), _with(lag, arc), undecided) for cost, arc in children]

    def _delay_cost(self, arrival: Floats, early: Floats, flying: Floats) -> Floats:
        """Return the least cost, from least arrivals, times before step 0 and flying times [..., flight]."""
        net, first, last = self._net, self._first, self._last
        total = np.minimum(arrival - self._start[last], net.width - 1).astype(np.intp)
        ground = np.maximum(0, np.minimum(-early, arrival - flying) - self._start[first]).astype(np.intp)
        cost = (net.cost[first, np.minimum(ground, total)] + net.cost[last, total]).sum(axis=-1)
        if net.share_price.any():
            delays = (net.least_delay + total) @ (net.operator[:, None] == np.arange(len(net.share_price)))
            cost += (net.share_price * (net.share_delay + delays)).max(axis=-1)
        return cost

    def _order_cost(self, lag: Floats) -> float:
        if not len(self._pairs):
            return 0.0
        lead = lag[self._pairs[:, 0], self._pairs[:, 1]].clip(0)
        return float(self._net.reversal_price * (lead > 0).sum() + self._net.overtaking_price * lead.sum())

    def _overload(self, lag: Floats, time: Floats) -> list[Arc] | None:
        """Return two arcs that split the times of a flight in an overloaded cell; None with no overload."""
        event, leaves, extra, cell = self._uses.T
        shift = cell - self._start[event]
        enters, ends = time[event] + shift, time[leaves] + extra + shift
        marks = np.concatenate([enters, ends]).astype(np.intp)
        load = np.bincount(marks, np.repeat([1, -1], len(event)), len(self._net.room) + 1).cumsum()
        for full in np.flatnonzero(load[:-1] > self._net.room)[:1]:
            for k in np.flatnonzero((enters <= full) & (full < ends)):
                step = full - shift[k]
                for e, by in ((event[k], step), (leaves[k], step - extra[k])):
                    if lag[self._zero, e] <= by < -lag[e, self._zero]:
                        return [(self._zero, e, by + 1), (e, self._zero, -by)]
            return []
        return None

    def _finish(self, lag: Floats, time: Floats, bound: float) -> list[Arc]:
        """Keep a valid schedule if it is the best. If another may cost less, split the widest window."""
        net, zero = self._net, self._zero
        exact = time - time[:, None]
        cost = float(self._delay_cost(time[self._last], -time[self._first], exact[self._first, self._last]))
        waits = (time[:-1] - self._start).astype(np.int64)
        self._incumbent.keep(Solution(net.flight.copy(), waits, cost + self._order_cost(exact)))
        if bound >= self._cutoff:
            return []
        leads = exact[*self._pairs.T].clip(0, None if net.overtaking_price else 1)
        for k in np.flatnonzero(leads > lag[*self._pairs.T].clip(0))[:1]:
            passer, passed = self._pairs[k]
            return [(passer, passed, leads[k]), (passed, passer, 1 - leads[k])]
        e = self._last[(-lag[self._last, zero] - lag[zero, self._last]).argmax()]
        return [(zero, e, time[e] + 1), (e, zero, -time[e])] if time[e] < -lag[e, zero] else []

    def _listed(self) -> tuple[Ints, Ints]:
        """Return the choices, and the (passer, passed) pairs that are penalised.

        Each conflict is a choice, and so is each pair of uses of a resource of capacity 1. The shapes are
        [choice, 2 arcs, 3] and [pair, 2].
        """
        net, choices, pairs = self._net, [], []
        resource = np.concatenate([net.resource, net.origin])
        stay = np.concatenate([net.stay, np.ones_like(net.origin)])
        alone = [
            net.room[c : c + net.width[net.route[e]] + s - 1].max() <= 1
            for (e, *_, c), s in zip(self._uses, stay)
        ]
        for a, b in combinations(range(len(resource)), 2):
            (e, e_ends, e_extra, _), (f, f_ends, f_extra, _) = self._uses[[a, b]].tolist()
            if resource[a] == resource[b] and net.route[e] != net.route[f]:
                if alone[a] and alone[b]:
                    choices.append([(e_ends, f, e_extra), (f_ends, e, f_extra)])
                passed, passer = sorted((e, f), key=lambda k: net.due[k])
                counts = net.due[passed] < net.due[passer] and net.priority[passer] <= net.priority[passed]
                if counts and b < self._zero and net.ordered:
                    pairs.append((passer, passed))
        route = np.repeat(np.arange(len(net.flight)), np.diff(net.first_conflict))
        for k in np.flatnonzero(route < net.conflict_route):
            e, f = self._first[route[k]], self._first[net.conflict_route[k]]
            low, high = net.start[f] - net.start[e] + (net.conflict_low[k], net.conflict_high[k])
            choices.append([(e, f, high + 1), (f, e, 1 - low)])
        return np.array(choices, np.intp).reshape(-1, 2, 3), np.array(pairs, np.intp).reshape(-1, 2)


def _with(lag: Floats, arc: Arc) -> Floats:
    """Return the lags with one more arc, closed under transitivity."""
    i, j, steps = arc
    return lag if lag[i, j] >= steps else np.maximum(lag, lag[:, i, None] + (steps + lag[j]))
