"""Which cells are full, as one bit each, and who fills them."""

from tfmp.solver.network import Network
from tfmp.solver.search.kernel.state import State, events, index, is_ordered

# The cells that one word is sure to cover.
WINDOW = 56


def bit_length(bits: int) -> int:
    """Return the place of the highest bit that is 1, counted from 1. `numba_extensions` compiles it."""
    return int(bits).bit_length()


def window(s: State, cell: int) -> int:
    """Return the bits of the `WINDOW` cells from this one on, with the first lowest. Higher bits are junk."""
    return s.full[index(cell >> 3)] >> (cell & 7)


def is_full(s: State, cell: int) -> bool:
    """Return whether a cell has no room left."""
    return window(s, cell) & 1 > 0


def last_full(s: State, cell: int, steps: int) -> int:
    """Return the place of the last full cell among `steps` from this one on, or -1 if all have room."""
    while True:
        skipped = max(0, steps - WINDOW)
        bits = window(s, cell + skipped) & ((1 << (steps - skipped)) - 1)
        if bits or not skipped:
            return skipped + bit_length(bits) - 1
        steps = skipped


def _flip(s: State, cell: int, bits: int) -> None:
    s.full[index(cell >> 3)] ^= bits << (cell & 7)


def _count(s: State, cell: int, count: int) -> None:
    """Take room from a cell, or give it back, and flip its bit if that fills or frees it."""
    room = s.room[index(cell)]
    s.room[index(cell)] = room - count
    if (room > 0) != (room > count):
        _flip(s, cell, 1)


def occupy(net: Network, s: State, r: int, count: int) -> None:
    """Put a route in the sky at its waits (count 1), or take it out (count -1)."""
    first, last = events(net, r)
    wait = s.waits[first]
    _count(s, net.departure_cell[r] + wait, count)
    for e in range(first, last):
        leaves = s.waits[index(e + 1)]
        cell, steps = net.cell[e] + wait, leaves - wait + net.stay[e]
        if net.shared[e]:
            for step in range(0 if net.ample[e] else steps):
                _count(s, cell + step, count)
        else:
            while steps > WINDOW:
                _flip(s, cell, (1 << WINDOW) - 1)
                cell, steps = cell + WINDOW, steps - WINDOW
            _flip(s, cell, (1 << steps) - 1)
        wait = leaves
    _count(s, net.cell[last] + wait, count)
    if is_ordered(net):
        for e in range(first, last + 1):
            time, resource = net.start[e] + s.waits[e], index(net.resource[e])
            s.peer_time[index(net.place[e])] = time if count > 0 else -1
            s.late[resource] = max(s.late[resource], time - net.due[e] + 1)
    s.share_delay[net.operator[net.flight[r]]] += count * (net.least_delay[r] + wait)
    s.routes[net.flight[r]] = r if count > 0 else -1
    s.work[0] += 3 + (last - first) // 3


def accept(net: Network, s: State, f: int) -> None:
    """Make a flight's path the one to return to, and the flight the owner of its cells."""
    r = s.routes[f]
    if r >= 0:
        first, last = events(net, r)
        s.owner[net.departure_cell[r] + s.waits[first]] = f
        for e in range(first, last + 1):
            s.accepted_waits[e] = s.waits[e]
            if not net.ample[e]:
                for wait in range(s.waits[e], s.waits[min(e + 1, last)] + net.stay[e]):
                    s.owner[index(net.cell[e] + wait)] = f
        s.work[0] += last - first
