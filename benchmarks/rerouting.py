"""What rerouting saves, and the time that it takes."""

import tfmp
from benchmarks.common import Row, log, warm
from tfmp import Settings
from tfmp.scenarios.draft import Draft
from tfmp.scenarios.generator import PRESETS
from tfmp.scenarios.stories import STORIES


def run() -> list[Row]:
    """Seeds 1 to 20, with default settings, off and then on."""
    warm()
    drafts = {f"`{name}`": Draft(recipe=recipe) for name, recipe in PRESETS.items()}
    rows = []
    for name, draft in (drafts | {"the stadium story": STORIES["stadium"].draft}).items():
        assert draft.recipe
        pairs = []
        for seed in range(1, 21):
            scenario, _ = draft.replace(recipe=draft.recipe.replace(seed=seed)).build()
            off, on = (tfmp.solve(scenario, Settings(reroute=reroute)) for reroute in (False, True))
            log(name, seed, off.objective, on.objective, off.seconds, on.seconds)
            pairs += [(off, on)] if off.metrics else []
        savings = [1 - on.totals.total_delay_cost / off.totals.total_delay_cost for off, on in pairs]
        ratio = sum(on.seconds for _, on in pairs) / sum(off.seconds for off, _ in pairs)
        saved = (
            f"saves {sum(savings) / len(savings):.0%} of the cost ({min(savings):.0%} to {max(savings):.0%})"
        )
        rows.append(
            (
                f"Rerouting on {name}, {len(pairs)} seeds",
                f"{saved} in {ratio:.1f} times the time",
            )
        )
    return rows
