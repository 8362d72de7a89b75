import pytest

from tfmp import Settings, toulouse
from tfmp.execution import preset_schedules
from tfmp.io.packing import packed
from tfmp.model.schedule import as_requested

LOW = toulouse()


@pytest.mark.parametrize("preset", preset_schedules.PRESETS)
def test_each_preset_ships_a_valid_schedule_for_each_objective(preset):
    scenario = toulouse(preset)
    assert all(
        preset_schedules.shipped(scenario, settings) for settings in preset_schedules.SETTINGS.values()
    ), "run make starts"


def test_other_settings_and_other_scenarios_have_none():
    assert preset_schedules.shipped(LOW, Settings(alpha=2)) is None
    assert preset_schedules.usual(LOW.replace(buffer=1)) == []


@pytest.mark.parametrize("text", ["damaged", packed(LOW, as_requested(LOW))], ids=["damaged", "overloaded"])
def test_a_bad_one_is_not_used(monkeypatch, text):
    monkeypatch.setattr(preset_schedules, "_stored", lambda: {LOW.problem_id: {"none": text}})
    assert preset_schedules.shipped(LOW, Settings()) is None
