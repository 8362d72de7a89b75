"""How far from proved a study's solves were."""

from collections.abc import Sequence
from typing import Any

from tfmp.execution.task import Row
from tfmp.model import Result
from tfmp.model.result import USELESS_GAP


def proof(result: Result) -> Row:
    """Return a search's gap and whether it was proved. Queues, live and rolling runs have no bound."""
    return {} if result.gap is None else {"gap": result.gap, "proved": int(result.status == "optimal")}


def badge(rows: Sequence[Row]) -> dict[str, Any]:
    """Return an answer's `quality` and `proved`, from the rows of its solves."""
    searches = [row for row in rows if "gap" in row]
    if not searches:
        return {"quality": "Valid schedules, with no proof of quality", "proved": False}
    gaps = [row["gap"] for row in searches if not row["proved"]]
    quality = f"{len(searches) - len(gaps):,} of {len(searches):,} searches proved optimal"
    if gaps and max(gaps) >= USELESS_GAP:
        quality += ", and some have no useful bound"
    elif gaps:
        quality += f", the rest within {max(0.001, *gaps):.1%}"
    return {"quality": quality, "proved": not gaps}


def proof_sentence(rows: Sequence[Row]) -> str:
    """Say how far from proved the searches were."""
    searches = [row for row in rows if "gap" in row]
    if not searches:
        return "These schedules are valid, but queues and plans made batch by batch have no proof of quality."
    if not (gaps := [row["gap"] for row in searches if not row["proved"]]):
        return f"All {len(searches):,} searches over a whole period were proved optimal."
    mean = sum(gaps) / len(gaps)
    others = f"The others are within {mean:.1%} of optimal on average and {max(gaps):.1%} at worst"
    if max(gaps) >= USELESS_GAP:
        others = "Some of the others have no useful bound"
    return (
        f"{len(searches) - len(gaps):,} of {len(searches):,} searches over a whole period were proved "
        f"optimal. {others}, so optimising may do better than is shown."
    )
