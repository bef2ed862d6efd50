"""The choices of one load, checked once."""

from dataclasses import dataclass
from pathlib import Path

from kgneo.errors import InputError

RDF_FORMATS = ("ntriples", "nquads", "turtle", "trig", "rdfxml", "jsonld")
FORMATS = (*RDF_FORMATS, "csv", "tsv", "parquet", "triples", "paper", "graphml", "json", "kgtk")
TRIPLE_ORDERS = ("spo", "sop", "pso")
QUOTES = ('"', "'")
DECIMAL_MARKS = (".", ",")
DATE_ORDERS = ("dmy", "mdy")
WRITERS = ("auto", "bolt", "importer")


@dataclass(frozen=True)
class LoadOptions:
    """None means: tell it from each file."""

    format: str | None = None
    skip_bad: bool = False
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    dates: str | None = None
    language: str = "en"
    writer: str = "auto"
    quote: str | None = None
    order: str | None = None
    map: str | Path | None = None
    merge_ids: bool = False
    dry_run: bool = False

    def __post_init__(self) -> None:
        choices = {"format": FORMATS, "decimal": DECIMAL_MARKS, "dates": DATE_ORDERS, "writer": WRITERS}
        choices |= {"quote": QUOTES, "order": TRIPLE_ORDERS}
        for option, allowed in choices.items():
            if (value := getattr(self, option)) not in (None, *allowed):
                raise InputError(f"--{option} cannot be {value!r}; choose from {' '.join(allowed)}")
        if self.delimiter in ("tab", "\\t"):
            object.__setattr__(self, "delimiter", "\t")
        if (mark := self.delimiter) is not None and (
            len(mark) != 1 or not mark.isascii() or mark in '"\r\n\0'
        ):
            raise InputError(f"--delimiter cannot be {mark!r}; give one character, or the word tab")
