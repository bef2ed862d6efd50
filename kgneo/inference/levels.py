"""Whether a predicate names the level of its objects, as `county` does and `liesIn` does not."""

from kgneo.inference.candidates import Row
from kgneo.inference.model import BASE, Model, log_of, model_for
from kgneo.inference.observations import Observations
from kgneo.store.steps import Step


def level_row(seen: Observations, model: Model, step: Step, end: str) -> Row:
    """By the names of a step and of the type at which it ends."""
    name, type_ = seen.name(step), seen.names.types.get(end)
    words = name.words
    features = {
        BASE: 1.0,
        "it is followed against its arrow": -float(not step.forward),
        "the vocabulary has its word as a level": bool(words.found("levels")),
        "its name is a bare word for a level": words.is_bare_place and bool(words.found("levels")),
        "it is named as a column is": words.is_column,
        "its name is a phrase": -(words.is_inverted or words.says_where),
    }
    is_named = False
    if type_ and not name.is_code:
        is_noun = not words.is_inverted
        is_named = is_noun and words.is_named_in(type_.words)
        features |= {
            "it has the name of the type at its end": is_noun and type_.words.is_named_in(words),
            "it says no more than that type's name": is_named,
            "it is spelt like that type": name.spelling_likeness(type_),
            "it sounds like that type": name.cosine(type_),
            "that type is any place": -bool(type_.words.found("containers")),
        }
    if name.reading and not is_named:
        features["its name sounds like a level"] = log_of(name.reading.level)
    return Row.judged(model, model_for("level", is_read=bool(name.reading)), features)


def level_of(seen: Observations, model: Model, step: Step) -> float:
    """The probability, for the type at which most of a step's edges end."""
    shape = seen.shape(step)
    end = max(sorted(shape.end.types), key=shape.end.types.__getitem__) if shape else ""
    return level_row(seen, model, step, end).verdict.probability
