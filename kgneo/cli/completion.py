"""What the shell offers to complete, by where the cursor stands."""

import re
from collections.abc import Iterable, Iterator

from prompt_toolkit.completion import CompleteEvent, Completer, Completion
from prompt_toolkit.document import Document

from kgneo.cli.asking import OPTIONS
from kgneo.cli.session import COMMANDS, Session
from kgneo.explore.spelling import spell_name
from kgneo.matching.options import RULES
from kgneo.matching.patterns import format_name
from kgneo.options import METHODS
from kgneo.store.catalogue import RESOURCE, Catalogue

_CLAUSES = ("MATCH", "OPTIONAL MATCH", "WHERE", "WITH", "UNWIND", "RETURN", "ORDER BY", "DESC", "LIMIT")
_WORDS = (*_CLAUSES, "count(", "sum(", "avg(", "min(", "max(", "collect(")
_CLOSED = re.compile(r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|`[^`]*`""")
_BEGUN = re.compile(r"`[^`]*$|\w*$")


class ShellCompleter(Completer):
    """Completes from a catalogue that the shell renews between lines, so a key never waits on the server."""

    def __init__(self, session: Session, catalogue: Catalogue) -> None:
        self._session = session
        self.catalogue = catalogue

    def get_completions(self, document: Document, complete_event: CompleteEvent) -> Iterator[Completion]:
        text = document.text_before_cursor.lstrip()
        begun, offers = self._for_command(text[1:]) if text.startswith(":") else self._for_question(text)
        for offer in offers:
            if offer.isprintable() and offer.lstrip("`").casefold().startswith(begun.lstrip("`").casefold()):
                yield Completion(offer, -len(begun))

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

    def _for_question(self, text: str) -> tuple[str, Iterable[str]]:
        text = _CLOSED.sub(" ", text)
        begun = found[0] if (found := _BEGUN.search(text)) else ""
        before = text.removesuffix(begun)
        if "'" in before or '"' in before:
            return begun, ()
        if re.search(r"\[\s*\w*\s*:\s*$", before):
            return begun, map(spell_name, self.catalogue.predicates)
        if re.search(r"\([\w\s:]*:\s*$", before):
            return begun, (spell_name(name) for name in self.catalogue.types if name != RESOURCE)
        if re.search(r"(?<!\d)\.$|\b[^\W\d]\w*\.$|\{\s*$|\{[^}]*,\s*$", before):
            return begun, map(spell_name, self.catalogue.attributes)
        if before.endswith("$"):
            return begun, self._session.parameters
        return begun, _WORDS if begun else ()
