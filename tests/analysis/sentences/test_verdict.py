import tfmp
from tfmp.analysis.sentences.verdict import bill, verdict

FIVE, FAIR = tfmp.example("five-drones"), tfmp.Settings(fairness="reversals", weight=0.4)
BEST = tfmp.evaluate(FIVE, {"Slow": 3}, FAIR).bounded_by(3.9694)


def test_it_names_what_the_solver_did_and_what_that_trades():
    in_order = tfmp.evaluate(FIVE, {"Slow": [0, 1, 5, 6], "Bee": 1, "Cat": 1}, FAIR)
    assert verdict(FIVE, in_order, BEST) == (
        "In the best, which costs 3.97, Slow waits 3 min on the ground (in yours, 1 min in the air over "
        "Bridge); Bee and Cat do not wait. It pays 1.83 less for waiting and 0.8 more for unfairness."
    )
    assert "; Bee and Cat each wait 1 min on the ground." in verdict(FIVE, None, in_order)


def test_it_speaks_of_the_air_only_where_a_drone_holds():
    wasteful = tfmp.evaluate(FIVE, {"Slow": 3, "Dog": 3}, FAIR)
    assert verdict(FIVE, wasteful, BEST).startswith(
        "In the best, which costs 3.97, Dog does not wait. It pays"
    )
    assert verdict(FIVE, None, BEST).endswith("Slow waits 3 min on the ground.")
    assert verdict(FIVE, BEST, BEST) == "You matched the best."


def test_a_bill_names_each_reversal():
    assert " ".join(bill(FIVE, BEST)) == (
        "Waiting 3 min on the ground and 0 min in the air costs 3.17. "
        "Unfairness costs 0.8: Ant enters Hill 2 min before Slow and Bee enters Square 2 min before Slow."
    )
