"""Numbers, times and lists as the product's sentences write them."""

from collections.abc import Iterable


def number(value: float) -> str:
    """Format a number with two decimals at most: '1,200', '0.25'."""
    return f"{round(value, 2) + 0:,.2f}".rstrip("0").removesuffix(".")  # Adding 0 turns -0.0 into 0.0.


def count(amount: int, noun: str) -> str:
    """Return '1 flight' or '1,200 flights'."""
    return f"{amount:,} {noun}" if amount == 1 else f"{amount:,} {noun}s"


def times(amount: int) -> str:
    """Return 'once', 'twice' or '17 times'."""
    return {1: "once", 2: "twice"}.get(amount, f"{amount:,} times")


def duration(minutes: float) -> str:
    """Return '16 seconds' under a minute, '2.5 min' under a hundred, and whole minutes above that."""
    seconds = round(minutes * 60)
    if minutes and not seconds:
        return "under a second"
    if abs(seconds) < 60:
        return count(seconds, "second")
    return f"{number(round(minutes, 1 if abs(minutes) < 100 else 0))} min"


def listed(names: Iterable[str]) -> str:
    """Return 'A', 'A and B' or 'A, B and C'."""
    items = list(names)
    return f"{', '.join(items[:-1])} and {items[-1]}" if len(items) > 1 else "".join(items)


def abbreviated(time: str) -> str:
    """Return a time in few letters, for a chart or a table: '16 s' for '16 seconds'."""
    return time.replace(" seconds", " s")


def capitalised(words: str) -> str:
    """Return words as they read at the opening of a sentence. Names among them keep their capitals."""
    return words[:1].upper() + words[1:]


def uncapitalised(words: str) -> str:
    """Return the opening of a sentence as it reads in the middle of one."""
    return words[:1].lower() + words[1:]
