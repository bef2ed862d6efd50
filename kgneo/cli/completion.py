"""What the shell offers to complete, by where the cursor stands."""

import re
from collections.abc import Iterable, Iterator

from prompt_toolkit.completion import CompleteEvent, Completer, Completion
from prompt_toolkit.document import Document

from kgneo.cli.asking import OPTIONS
from kgneo.cli.session import COMMANDS, Session
from kgneo.explore.completion import Offers, name_offers
from kgneo.matching.options import RULES
from kgneo.options import METHODS
from kgneo.rules.patterns import format_name
from kgneo.store.catalogue import Catalogue


class ShellCompleter(Completer):
    """Completes from a catalogue that the shell renews between lines, so a key never waits on the server."""

    def __init__(self, session: Session, catalogue: Catalogue) -> None:
        self._session = session
        self.catalogue = catalogue

    def get_completions(self, document: Document, complete_event: CompleteEvent) -> Iterator[Completion]:
        text = document.text_before_cursor.lstrip()
        if text.startswith(":"):
            offers = Offers.among(*self._for_command(text[1:]))
        else:
            offers = name_offers(text, self.catalogue, self._session.parameters)
        return (Completion(offer, -len(offers.begun)) for offer in offers.texts)

    def _for_command(self, text: str) -> tuple[str, Iterable[str]]:
        *before, begun = re.split(r"\s+", text)
        match before:
            case []:
                return begun, COMMANDS
            case ["set" | "unset"]:
                return begun, (name.replace("_", "-") for name in OPTIONS)
            case ["set", option]:
                return begun, {"method": METHODS, "match": RULES}.get(option, ())
            case ["include" | "exclude"]:
                return re.split("[/^=|(]", begun)[-1], map(format_name, self.catalogue.predicates)
        return begun, ()
