from kgneo.inference.candidates import Candidate, Row
from kgneo.store.steps import Step


def test_a_type_that_is_refused_stays_so_for_another_wording_of_the_step():
    rows = Row.certain("", 0.88), (Row.certain("", 0.45, "Fan"),)
    candidate = Candidate("climbs", Step("belongs"), Step("partOf"), *rows).through(0.9, "a wording")
    assert [(item.start, item.not_start) for item in candidate.items(0.5)] == [(None, ("Fan",)), ("Fan", ())]
