"""Steps that the solver's tests share."""

from tfmp.solver import network
from tfmp.solver.incumbent import Incumbent
from tfmp.solver.search import annealing


def greedy(batch):
    net = network.build(batch)
    return net, annealing.completed(net, *network.from_schedule(batch, net, {}))


def incumbent_of(start):
    return Incumbent(start, 0, lambda *_: None)
