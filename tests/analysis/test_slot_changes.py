from tests.samples import flight, linear, queue, scenario
from tfmp import solve
from tfmp.analysis.slot_changes import share_changed, slot_changes_sentence

# When `quick` files, `slow` is moved from step 10 to 12. Otherwise `quick` waits 3 steps.
PAIR = scenario(flight("slow", 10, "AAAA", filed=0), flight("quick", 11, "A", filed=7), step_seconds=30)


def test_it_says_how_often_and_how_late_slots_change():
    result = solve(PAIR, linear(method="live"))
    assert slot_changes_sentence(PAIR, result) == (
        "Replanning changes the slots of 1 drone, as late as 1.5 min before take-off. That is 0.5 changes "
        "for each flight."
    )
    assert [share_changed(PAIR, result, *ends) for ends in ((0, 1.5), (1.5, 2))] == [0, 0.5]


def test_it_says_what_fixing_the_slots_costs():
    frozen, unfrozen = (solve(PAIR, linear(method="live", freeze=steps)) for steps in (4, 0))
    assert slot_changes_sentence(PAIR, frozen, unfrozen) == (
        "No slot changes once it is given. Fixing each slot 2 min before take-off makes the average wait "
        "15 seconds longer; without that there would be 0.5 changes for each flight."
    )


def test_it_says_when_nothing_is_unknown():
    assert "known from the start" in slot_changes_sentence(queue(2), solve(queue(2), linear(method="live")))
