"""Any run of answers to the doubts of a tangled file leaves a file that reads, with fewer doubts."""

from random import Random

import pytest

from kgneo import InputError
from kgneo.rules.deciding import Decisions
from kgneo.rules.file import parse_rules
from kgneo.rules.ruleset import Entry, Item, RuleSet, Support
from kgneo.rules.sentences import rules_of
from kgneo.rules.writing import NEW_FILE, with_rules
from kgneo.store.steps import Step

NAMES = [f"p{number}" for number in range(12)]


def tangled(chance):
    """Six entries of two wordings each, which doubt each other's as inference would."""

    def item(name, under, probability):
        own = {"is_literal": True, "probability": probability, "support": Support(example="a -> b")}
        return Item((Step(name, chance.random() < 0.7),), under=under, **own)

    entries = []
    for name, wording in zip(NAMES[::2], NAMES[1::2], strict=True):
        others = [each for each in NAMES if each not in (name, wording)]
        climbed, *climbs = chance.sample(NAMES, 3)
        included, *doubted = chance.sample(others, 5)
        doubts = [item(each, "same", 0.3) for each in doubted]
        doubts += (item(each, "climbs", 0.3) for each in climbs)
        same, sure = (item(wording, "same", chance.choice([0.6, 0.9])),), (item(climbed, "climbs", 0.6),)
        entries.append(Entry(name, same, (item(included, "includes", 0.9),), sure, doubts=tuple(doubts)))
    return with_rules(NEW_FILE, RuleSet(tuple(entries)), {})


@pytest.mark.parametrize("seed", range(20))
def test_a_review_comes_to_an_end(seed):
    chance, skipped, decided = Random(seed), set(), 0
    rules = parse_rules(tangled(chance).encode(), "the file")
    for _ in range(200):
        every = (rule for entry in rules.predicates for rule in rules_of(entry))
        if not (waiting := [rule for rule in every if rule.is_open and rule.guess not in skipped]):
            break
        rule, decisions = chance.choice(waiting), Decisions(rules, {"by": "Ada"})
        try:
            chance.choice([decisions.accept, decisions.refuse])(rule)
        except InputError as error:
            assert "by hand" in str(error)  # noqa: PT017
            skipped.add(rule.guess)
            continue
        rules, decided = parse_rules(decisions.text.encode(), "the file"), decided + 1
        assert rule.guess not in {
            each.guess for entry in rules.predicates for each in rules_of(entry) if each.is_open
        }
    assert (waiting, decided > len(skipped)) == ([], True)
