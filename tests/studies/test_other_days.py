from tests.samples import linear, queue
from tfmp.studies.framework.sampler import Sampler
from tfmp.studies.other_days import OtherDays


def test_a_day_that_cannot_keep_the_maximum_delay_counts_in_full(runner):
    study = OtherDays.repeating(Sampler.of(queue(3, max_delay=1)), linear(method="first-filed"), 1)
    answer = study.finish(runner).answer
    assert answer.to_frame()[["mean_delay", "overloaded"]].to_numpy().tolist() == [[1, 1], [1, 1]]
    assert "In 1 of 1 draws some flight was later than the maximum delay." in answer.method
