"""A statement that was made from words."""


class Reading(str):
    """The text of a Cypher statement. `unplaced` has the words of the question that it leaves out."""

    unplaced: tuple[str, ...]

    def __new__(cls, statement: str, unplaced: tuple[str, ...] = ()) -> "Reading":
        reading = super().__new__(cls, statement)
        reading.unplaced = unplaced
        return reading
