"""An entity's labels as SPARQL sees them. A load keeps the property and language of the best one alone."""

from collections.abc import Collection

from kgneo.errors import QuestionError
from kgneo.iris import RDFS
from kgneo.sparql.names import Names
from kgneo.sparql.terms import Kind, Speller, Term
from kgneo.store.entities import naming_keys
from kgneo.store.provenance import ALIASES, FROM_IRI, ORIGIN, OTHER_LABEL, USUAL_ORIGIN, naming_property
from kgneo.store.statements import literal, plain_name, statement

RDFS_LABEL = f"{RDFS}label"

_TAGGED = r"(?s).*@[a-z]{2,3}(-[A-Za-z0-9]+)*"
_UNKNOWN_TAG = "?"


class Labels:
    """`filters_language` says that the query tests the language of labels."""

    def __init__(self, names: Names, speller: Speller, *, filters_language: bool) -> None:
        self._names, self._speller, self._known = names, speller, names.provenance
        self._filters_language = filters_language

    @property
    def properties(self) -> list[str]:
        """One IRI for each kind of label that the graph has."""
        by_kind = {naming_property(iri): iri for iri in sorted(self._known.properties) or [RDFS_LABEL]}
        return [iri for kind, iri in by_kind.items() if kind != OTHER_LABEL and self._known.is_loaded]

    def gives_labels(self, iri: str) -> bool:
        known = self._known
        is_used = iri in known.properties or not known.properties or self._names.by_meaning
        return known.is_loaded and is_used and naming_property(iri) not in (None, OTHER_LABEL)

    def pairs(self, node: str, iri: str) -> str:
        """A list of a text and a tag for each label. By meaning, a property that was not used gives all."""
        known, constant, name = self._known, self._speller.constant, self._speller.name
        origin, alias = name("origin"), name("alias")
        gives_all = self._names.by_meaning and iri not in known.properties
        test = (
            f"<> {constant(FROM_IRI)}" if gives_all else f"STARTS WITH {constant(f'{naming_property(iri)}@')}"
        )
        tag = min(known.tags) if len(known.tags) == 1 else _UNKNOWN_TAG
        others = f"[{alias} IN coalesce({node}[{literal(ALIASES)}], []) | [{alias}, {constant(tag)}]]"
        self._warn(iri, gives_all=gives_all)
        own = f"[[{node}['name'], split({origin}, '@')[1]]]" + (f" + {others}" if known.has_aliases else "")
        return f"[{origin} IN [{self._origin(node)}] WHERE {origin} {test} | {own}][0]"

    def holders(self, text: str) -> list[str]:
        """The uris of the entities that may have a label."""
        snapshot, has_aliases = self._names.snapshot, self._known.has_aliases
        records = snapshot.read(statement("sparql/labelled"), text=text, has_aliases=has_aliases)
        return sorted(uri for (uri,) in records if uri)

    def has_tag(self, tag: str) -> bool:
        """Whether a label may be in a language. By meaning, a constant's tag does not matter."""
        return self._names.by_meaning or not tag or not self._known.tags or tag in self._known.tags

    def check_language(self, asked: Collection[str] | None) -> None:
        """Refuse a test for some languages, or any other use of the tags, if it would miss some labels."""
        known = self._known
        if not known.is_loaded and not known.has_tagged_texts:
            self._names.warnings.append(
                "the import kept no language tags, so its labels were taken for English"
            )
        if len(known.tags) < 2:
            return
        bases = {tag.partition("-")[0] for tag in known.tags}
        lost = [
            tag for tag in asked or () if tag.partition("-")[0] in {*bases, "*"} and {tag} != known.preferred
        ]
        if asked is None or lost:
            kept = " or ".join(sorted(known.preferred))
            raise QuestionError(
                f"cannot answer this use of LANG: only the language tag of the label in {kept} is kept",
                advice=f'test for LANG(?label) = "{kept}", or load the graph with --language',
            )

    def with_tag(self, value: Term, *, is_label: bool) -> tuple[Term, Term | None]:
        """An attribute's value and its tag. An import without tags is taken to have English labels."""
        if self._known.has_tagged_texts:
            return self._split(value)
        if is_label and not self._known.is_loaded:
            return Term(value.text, Kind.LITERAL | Kind.LABEL, True), Term("'en'", Kind.TEXT, True)
        return value, None

    def _split(self, value: Term) -> tuple[Term, Term]:
        """A value of neosemantics without its language tag, and that tag."""
        test, tag = f"{{}} =~ {self._speller.constant(_TAGGED)}", "split({}, '@')[-1]"
        text = f"CASE WHEN {test} THEN left({{}}, size({{}}) - size({tag}) - 1) ELSE {{}} END"
        return (
            Term(
                self._speller.by_kind(value, {Kind.TEXT: text, Kind.LITERAL: "{}"}),
                Kind.LITERAL | Kind.LABEL,
                True,
            ),
            Term(f"CASE WHEN {test} THEN {tag} ELSE '' END".replace("{}", value.text), Kind.TEXT, True),
        )

    def best(self, node: str, language: str) -> str:
        """What Wikidata's label service gives: a label, or else the end of the IRI."""
        if self._known.is_loaded:
            self.check_language([language])
            return f"{node}['name']"
        each, keys = self._speller.name("label"), naming_keys(self._names.snapshot.catalogue.attributes)
        texts = " + ".join(["[]", *(f"coalesce({node}.{plain_name(key)}, [])" for key in keys[:1])])
        suffix = self._speller.constant(f"@{language}")
        wanted = f"[{each} IN {texts} WHERE {each} ENDS WITH {suffix}][0]"
        chosen = Term(f"coalesce({wanted}, ({texts})[0], {_last_part(node)})", Kind.TEXT)
        return self._split(chosen)[0].text if self._known.has_tagged_texts else chosen.text

    def _origin(self, node: str) -> str:
        """An origin that is not stored is told by whether the name is the percent-decoded end of the IRI."""
        last, pattern, piece = map(self._speller.name, ("last", "pattern", "piece"))
        byte = (
            rf"CASE WHEN {piece} =~ '[0-7][0-9A-Fa-f].*' THEN '\\x' + left({piece}, 2) "
            rf"WHEN {piece} =~ '[89ABab].*' THEN '' ELSE '\\P{{ASCII}}' END"
        )
        decoded = (
            rf"reduce({pattern} = '\\Q' + split({last}, '%')[0], {piece} IN split({last}, '%')[1..] | "
            rf"{pattern} + '\\E' + {byte} + '\\Q' + substring({piece}, 2))"
        )
        name = f"{node}['name']"
        is_from_iri = (
            f"{name} IS NULL OR {name} = normalize({last}) OR {last} CONTAINS '%' AND {name} =~ {decoded}"
        )
        implied = f"CASE WHEN {is_from_iri} THEN {literal(FROM_IRI)} ELSE {literal(USUAL_ORIGIN)} END"
        return f"coalesce({node}[{literal(ORIGIN)}], [{last} IN [{_last_part(node)}] | {implied}][0])"

    def _warn(self, iri: str, *, gives_all: bool) -> None:
        known, warnings = self._known, self._names.warnings
        others = sorted(known.properties - {iri})
        if others and not gives_all:
            warnings.append(
                f"<{iri}> and <{others[0]}> are stored together, so an entity that has both has all of its "
                "labels under one"
            )
        if len(known.tags) > 1 and not self._filters_language:
            warnings.append("a label that is the same in several languages counts once")
        if known.has_aliases and not known.properties:
            warnings.append("only the best label of each entity has a known property and language")


def unkept_tag(language: str) -> QuestionError:
    return QuestionError(f'cannot match "@{language}": language tags are kept only for labels')


def _last_part(node: str) -> str:
    """As a load takes it: after the last / or #, or the last : of a URN. Any other id stays whole."""
    uri = f"rtrim({node}['uri'], '/#:')"
    part = f"split({uri}, CASE WHEN {uri} CONTAINS '/' THEN ['/', '#'] ELSE [':', '#'] END)[-1]"
    return f"CASE WHEN {node}['uri'] =~ '[a-z][a-z0-9+.-]*:[^ ]*' THEN {part} ELSE {node}['uri'] END"
