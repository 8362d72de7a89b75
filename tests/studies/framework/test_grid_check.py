import re

import pytest

import tfmp
from tests.samples import queue
from tfmp import Settings
from tfmp.studies.capacity.study import CapacityStudy
from tfmp.studies.framework.sampler import Sampler
from tfmp.studies.popups import Arm, Popups
from tfmp.studies.rules import Rules
from tfmp.studies.safety.study import Safety
from tfmp.studies.stress import Stress

QUICK = Settings(effort=0.02)


def studies(case):
    asked = {"sampler": Sampler.of(case), "draws": 1, "settings": QUICK}
    return {
        "rules": lambda: Rules(**asked),
        "safety": lambda: Safety(**asked),
        "popups": lambda: Popups(**asked, arms=[Arm(0.5, 2, "insert")]),
        "capacity": lambda: CapacityStudy(**asked, mean_delay=0.5),
        "stress": lambda: Stress.of(Sampler.of(case), tfmp.solve(case, QUICK), draws=2),
    }


@pytest.mark.parametrize("name", ["rules", "safety", "popups", "capacity", "stress"])
def test_every_study_under_sectors_gives_the_limit_the_step_and_the_grids_effect(runner, village, name):
    conditions = studies(village)[name]().finish(runner).answer.conditions
    assert "1 drone to a sector, in steps of 60 s" in conditions
    assert re.search(
        r"Moving the grid by part of a sector (changes .* by [+−]?\d|does not change)", conditions
    )


def test_the_grid_is_not_mentioned_where_there_is_none(runner):
    conditions = Rules(sampler=Sampler.of(queue(2)), draws=1).finish(runner).answer.conditions
    assert conditions.endswith("at 1 drone to a sector, in steps of 60 s.")
