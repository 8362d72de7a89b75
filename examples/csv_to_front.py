"""From a table of flights to what fairness costs. Run it whole, or cell by cell in Jupyter or VS Code.

flights.csv holds thirty invented flights over Lyon. Put your own file in its place.
"""

# %% Read the flights. The notes say what had to be assumed.
from pathlib import Path

import tfmp

folder = Path(globals().get("__file__", "notebook")).parent
scenario = tfmp.import_files(folder / "flights.csv", timezone="Europe/Paris")
print(*scenario.notes, sep="\n")

# %% The cheapest schedule: where do drones wait, and for how long?
result = tfmp.solve(scenario)
print(f"{result.quality}: {result.metrics.total_delay * scenario.step_minutes:g} minutes of delay in all")
tfmp.plot_map(scenario, result).show()
tfmp.plot_delays(scenario, result).show()

# %% What does it cost to keep flights in the order in which they were due?
front = tfmp.pareto(scenario, fairness="reversals")
print(front[["weight", "mark", "status", "total_delay_cost", "reversals"]])
tfmp.plot_front(front).show()
