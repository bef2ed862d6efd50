"""Triple patterns and property paths as clauses. A predicate that leads to entities stays a typed edge."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import nullcontext
from functools import partial

from kgneo.sparql.labels import Labels, unkept_tag
from kgneo.sparql.names import RDF_TYPE, Names
from kgneo.sparql.paths import Automaton
from kgneo.sparql.rows import Rows, language_of
from kgneo.sparql.syntax import Iri, Literal, Path, Place, Triple, Variable, mentioned
from kgneo.sparql.terms import UNBOUND, Kind, Speller, Term
from kgneo.store.catalogue import RESOURCE
from kgneo.store.provenance import naming_property
from kgneo.store.statements import plain_name
from kgneo.values.readings import FALSE

Form = Callable[["Triples", Triple], None]
"""One way in which a predicate is stored."""


class Triples:
    """It joins one basic graph pattern to some rows. Inside a closure, edges take `one_step` patterns."""

    def __init__(
        self, rows: Rows, names: Names, labels: Labels, speller: Speller, *, one_step: bool = False
    ) -> None:
        self._rows, self._names, self._labels, self._speller = rows, names, labels, speller
        self._one_step = one_step
        self._types: defaultdict[Place, list[str]] = defaultdict(list)
        self._barred: dict[Variable, list[str]] = {}
        """For the predicate of a negated path: the IRIs that it must not be."""

    def join(self, triples: Iterable[Triple]) -> None:
        pending = [step for triple in triples for step in self._steps(triple) if not self._takes_type(step)]
        while pending:
            pending.remove(triple := min(pending, key=self._cost))
            self._triple(triple)
        for place in [*self._types]:
            self._node(place)

    def term(self, place: Place) -> Term:
        if isinstance(place, Variable):
            return self._rows.bound.get(place, UNBOUND)
        if isinstance(place, Literal):
            return self._speller.literal(place)
        return self._speller.iri(self._names.uri(place))

    def bind(self, variable: Variable, constant: Iri | Literal) -> None:
        """An entity becomes an anchor."""
        if isinstance(constant, Iri) and self._names.entity(constant):
            self._rows.bind(variable, Term(self._node(constant), Kind.NODE, is_certain=True))
        else:
            self._rows.bind(variable, self.term(constant))

    def _steps(self, triple: Triple) -> Iterator[Triple]:
        """A sequence is its steps, with a variable between each two."""
        subject, path, object_ = triple.subject, triple.predicate, triple.object
        if not isinstance(path, Path) or path.operator not in "^/!":
            yield triple
        elif path.operator == "^":
            yield from self._steps(Triple(object_, path.parts[0], subject))
        elif path.operator == "!":
            self._barred[predicate := self._new()] = [
                self._names.iri(p) for p in path.parts if isinstance(p, Iri)
            ]
            yield Triple(subject, predicate, object_)
        else:
            places = [subject, *(self._new() for _ in path.parts[1:]), object_]
            for step in map(Triple, places, path.parts, places[1:]):
                yield from self._steps(step)

    def _takes_type(self, triple: Triple) -> bool:
        """A type stands in the first MATCH of its node, where it bears on what the edge means."""
        if not (isinstance(triple.predicate, Iri) and isinstance(triple.object, Iri)):
            return False
        is_typing = self._names.iri(triple.predicate) == RDF_TYPE
        if name := is_typing and self._names.name("type", self._names.iri(triple.object)):
            self._types[triple.subject].append(name)
        return bool(name)

    def _cost(self, triple: Triple) -> tuple[int, bool]:
        """Edges that are tied to what is bound come first, then anchored ones, and loose ones last."""
        predicate, known = triple.predicate, [*filter(self._is_known, (triple.subject, triple.object))]
        if isinstance(predicate, Iri) and not self._names.name("predicate", self._names.iri(predicate)):
            cost = 4 if triple.subject in known else 2 if isinstance(triple.object, Literal) else 6
        elif known:
            cost = 0 if known[1:] else 1 if isinstance(known[0], Variable) else 3
        else:
            cost = 7 if isinstance(predicate, Path) and predicate.operator in "*?" else 5
        return cost, not isinstance(predicate, Iri)

    def _triple(self, triple: Triple) -> None:
        predicate = triple.predicate
        if isinstance(predicate, Path):
            self._path(triple, predicate)
            return
        forms = (
            self._all_forms(predicate) if isinstance(predicate, Variable) else self._forms(triple, predicate)
        )
        if len(forms) == 1:
            forms[0](self, triple)
        elif forms:
            self._united(triple, [partial(_applied, form, triple) for form in forms])
        else:
            self._nothing(triple)
        for iri in self._barred.get(predicate, ()) if isinstance(predicate, Variable) else ():
            self._rows.where(f"NOT {self._speller.same(self.term(predicate), self._speller.iri(iri))}")

    def _forms(self, triple: Triple, predicate: Iri) -> list[Form]:
        names, iri = self._names, self._names.iri(predicate)
        edge, key = names.name("predicate", iri), names.name("attribute", iri)
        if iri == RDF_TYPE and not edge:
            if isinstance(triple.object, Iri):
                names.lacks("type", names.iri(triple.object), "type")
            return [Triples._type] if isinstance(triple.object, Variable) else []
        forms: list[Form] = [partial(Triples._edge, name=edge)] if edge else []
        if self._labels.gives_labels(iri):
            forms.append(partial(Triples._label, iri=iri))
        elif key:
            forms.append(partial(Triples._attribute, key=key))
        if not forms:
            names.lacks("predicate", iri, "predicate", "attribute")
        if len(forms) > 1 and not isinstance(triple.object, Variable):
            return forms[1:] if isinstance(triple.object, Literal) else forms[:1]
        return forms

    def _all_forms(self, predicate: Variable) -> list[Form]:
        def giving(iri: str, form: Form) -> Form:
            def both(own: Triples, triple: Triple) -> None:
                own._rows.bind(predicate, own._speller.iri(iri))
                form(own, triple)

            return both

        labels = (giving(iri, partial(Triples._label, iri=iri)) for iri in self._labels.properties)
        types = [] if self._names.name("predicate", RDF_TYPE) else [giving(RDF_TYPE, Triples._type)]
        return [Triples._any_edge, Triples._any_attribute, *types, *labels]

    def _edge(self, triple: Triple, name: str) -> None:
        self._link(triple, f":{plain_name(name)}{'*1..1' if self._one_step else ''}")

    def _any_edge(self, triple: Triple) -> None:
        if not self._link(triple, edge := self._speller.name("edge"), edge):
            return
        iris = self._speller.constant(self._names.iris("predicate"))
        self._give(triple.predicate, Term(f"{{uri: {iris}[type({edge})]}}", Kind.IRI, is_certain=True))

    def _link(self, triple: Triple, inside: str, *names: str) -> bool:
        """Returns whether it can match at all."""
        if not all(map(self._may_be_node, (triple.subject, triple.object))):
            self._nothing(triple)
            return False
        new: dict[Variable, str] = {}
        tail, head = (self._pattern(end, new) for end in (triple.subject, triple.object))
        self._match(f"{tail}-[{inside}]->{head}", new, *names)
        return True

    def _attribute(self, triple: Triple, key: str) -> None:
        values = Term(f"{self._node(triple.subject)}.{plain_name(key)}", Kind.STORED, is_certain=True)
        self._value(triple, values, is_label=naming_property(key.rpartition("__")[2]) is not None)

    def _any_attribute(self, triple: Triple) -> None:
        node, iris = self._node(triple.subject), self._speller.constant(self._names.iris("attribute"))
        key = self._rows.unwound(Term(f"keys({node})", Kind.TEXT), "key").text
        self._rows.where(f"{iris}[{key}] IS NOT NULL")
        self._give(triple.predicate, Term(f"{{uri: {iris}[{key}]}}", Kind.IRI, is_certain=True))
        self._value(triple, Term(f"{node}[{key}]", Kind.STORED, is_certain=True), is_label=False)

    def _value(self, triple: Triple, values: Term, *, is_label: bool) -> None:
        """A list of values gives a triple for each."""
        value, tag = self._labels.with_tag(
            self._rows.unwound(values, _hint(triple.object)), is_label=is_label
        )
        if language := isinstance(triple.object, Literal) and triple.object.language:
            if not tag:
                raise unkept_tag(language)
            if self._names.provenance.has_tagged_texts:
                self._rows.where(f"{tag.text} = {self._speller.constant(language)}")
        self._give(triple.object, value, tag)

    def _label(self, triple: Triple, iri: str) -> None:
        subject, object_ = triple.subject, triple.object
        if isinstance(object_, Literal) and not self._labels.has_tag(object_.language):
            self._nothing(triple)
            return
        if isinstance(object_, Literal) and isinstance(subject, Variable) and not self._is_known(subject):
            if len(uris := self._labels.holders(object_.text)) == 1:
                self.bind(subject, Iri(uris[0]))
            else:
                uri = self._rows.unwound(Term(self._speller.constant(uris), Kind.TEXT), "uri").text
                node = self._rows.node(Term(f"{{uri: {uri}}}", Kind.IRI), subject.name)
                self._rows.bind(subject, Term(node, Kind.NODE, is_certain=True))
        pair = self._rows.unwound(Term(self._labels.pairs(self._node(subject), iri), Kind.NONE), "label").text
        self._give(
            object_, Term(f"{pair}[0]", Kind.TEXT | Kind.LABEL, True), Term(f"{pair}[1]", Kind.TEXT, True)
        )

    def _type(self, triple: Triple) -> None:
        node, iris = self._node(triple.subject), self._speller.constant(self._names.iris("type"))
        label = self._rows.unwound(Term(f"labels({node})", Kind.TEXT), "type").text
        self._rows.where(f"{iris}[{label}] IS NOT NULL")
        self._give(triple.object, Term(f"{{uri: {iris}[{label}]}}", Kind.IRI, is_certain=True))

    def _path(self, triple: Triple, path: Path) -> None:
        subject, object_ = triple.subject, triple.object
        if path.operator == "|":
            self._united(triple, [_joining(Triple(subject, part, object_)) for part in path.parts])
            return
        # A bound variable is a better start than a constant, whose search would be repeated for each row.
        ranks = [self._is_known(end) * (1 + isinstance(end, Variable)) for end in (subject, object_)]
        if ranks[1] > ranks[0]:
            subject, path, object_ = object_, Path("^", (path,)), subject
        automaton = Automaton(path)
        if not self._is_known(subject):
            self._every_start(subject, automaton)
        if isinstance(subject, Iri) and self._names.entity(subject):
            self.bind(anchor := self._new(), subject)
            subject = anchor
        with self._names.optional():
            ends = automaton.reached(self.term(subject), self._speller, self._step)
        self._give(object_, self._rows.unwound(ends, _hint(object_)))

    def _every_start(self, start: Place, automaton: Automaton) -> None:
        """A path that may be empty starts at every term of the graph."""
        firsts = (step for state, step in automaton.steps.items() if 0 in automaton.before[state])
        triples = [Triple(start, step, self._new()) for step in firsts]
        if 0 in automaton.accepting:
            triples = [Triple(start, self._new(), self._new()), Triple(self._new(), self._new(), start)]
        if start in self._types:
            self._node(start)
        else:
            self._united(Triple(start, Iri(""), start), [*map(_joining, triples)])

    def _step(self, rows: Rows, triple: Triple) -> None:
        Triples(rows, self._names, self._labels, self._speller, one_step=True).join([triple])

    def _united(self, triple: Triple, ways: Sequence[Callable[["Triples"], None]]) -> None:
        for end in (triple.subject, triple.object):
            if end in self._types and not any(map(self._is_known, (triple.subject, triple.object))):
                self._node(end)
        branches = [self._rows.inner() for _ in ways]
        with self._names.optional() if len(ways) > 1 else nullcontext():
            for rows, way in zip(branches, ways, strict=True):
                way(Triples(rows, self._names, self._labels, self._speller, one_step=self._one_step))
        self._rows.call(branches, mentioned(triple), "UNION" if len(ways) > 1 else "DISTINCT")

    def _nothing(self, triple: Triple) -> None:
        self._rows.where(FALSE)
        for variable in mentioned(triple):
            self._rows.bound.setdefault(variable, Term(UNBOUND.text, Kind.NONE, is_certain=True))

    def _give(self, place: Place | Path, term: Term, tag: Term | None = None) -> None:
        assert not isinstance(place, Path)
        if not isinstance(place, Variable):
            self._rows.where(self._speller.same(term, self.term(place)))
            return
        self._rows.bind(place, term)
        if tag and not self._rows.is_certain(language_of(place)):
            self._rows.bind(language_of(place), tag)

    def _node(self, place: Place) -> str:
        """A name for the node at a place, with its types tested."""
        if not self._may_be_node(place):
            self._types.pop(place, None)
            self._rows.where(FALSE)
            return self._rows.node(UNBOUND, "none")
        new: dict[Variable, str] = {}
        is_typed = place in self._types
        pattern = self._pattern(place, new, name := self._name(place, new))
        if new or is_typed or isinstance(place, Iri):
            is_any = new and not is_typed
            self._match(f"({name}:{RESOURCE})" if is_any else pattern, new, *[name] * isinstance(place, Iri))
        return name

    def _name(self, place: Place, new: dict[Variable, str]) -> str:
        if not isinstance(place, Variable):
            return self._speller.name("anchor")
        if self._rows.is_certain(place):
            return self._rows.node(self._rows.bound[place], place.name)
        return new.get(place) or new.setdefault(place, self._speller.name(place.name))

    def _pattern(self, place: Place, new: dict[Variable, str], name: str = "") -> str:
        types = "".join(f":{plain_name(type_)}" for type_ in self._types.get(place, ()))
        if not isinstance(place, Iri):
            self._types.pop(place, None)
            return f"({name or self._name(place, new)}{types})"
        anchor = f"{{uri: {self._speller.constant(self._names.entity(place))}}}"
        if not name or not self._types.pop(place, None):
            return f"({name} {anchor})".replace("( ", "(")
        # A map that no node of the type has would be an error.
        self._rows.match(f"({name} {anchor})")
        return f"({name}{types})"

    def _match(self, pattern: str, new: dict[Variable, str], *names: str) -> None:
        self._rows.match(pattern, *new.values(), *names)
        for variable, name in new.items():
            self._rows.bind(variable, Term(name, Kind.NODE, is_certain=True))

    def _may_be_node(self, place: Place) -> bool:
        if isinstance(place, Iri) and not self._names.entity(place):
            if not self._names.name("type", iri := self._names.iri(place)):
                self._names.lacks("entity", iri)
            return False
        return not isinstance(place, Literal)

    def _is_known(self, place: Place) -> bool:
        return not isinstance(place, Variable) or self._rows.is_certain(place)

    def _new(self) -> Variable:
        return Variable(f" {self._speller.name('via')}")


def _joining(triple: Triple) -> Callable[[Triples], None]:
    return lambda own: own.join([triple])


def _applied(form: Form, triple: Triple, own: Triples) -> None:
    form(own, triple)


def _hint(place: Place) -> str:
    return place.name if isinstance(place, Variable) else "value"
