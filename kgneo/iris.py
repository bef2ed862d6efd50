"""The standard namespaces, and the parts of an IRI."""

import re
from urllib.parse import unquote

RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
RDFS = "http://www.w3.org/2000/01/rdf-schema#"
XSD = "http://www.w3.org/2001/XMLSchema#"

_IRI = re.compile(r"(?:[a-z][a-z0-9+.-]*://|urn:|tag:)\S+")


def split_term(term: str) -> tuple[str, str]:
    """An IRI's namespace and local name. Any other term is its own local name."""
    if not _IRI.fullmatch(term):
        return "", term
    trimmed = term.rstrip("/#")
    start = (max(trimmed.rfind("#"), trimmed.rfind("/")) + 1) or trimmed.rfind(":") + 1
    return term[:start], percent_decoded(trimmed[start:] or term)


def percent_decoded(part: str) -> str:
    try:
        return part if "%00" in part else unquote(part, errors="strict")
    except UnicodeDecodeError:
        return part
