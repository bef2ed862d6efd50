"""Text from users or data, made safe to show."""

import re
import shlex

# Control characters, line separators, the marks that reorder text, and halves of surrogate pairs.
_ACTIVE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str, keep: str = "") -> str:
    """`text` with each character that a terminal would act on spelled out, as in `\\x1b`, but for `keep`."""
    return _ACTIVE.sub(lambda found: found[0] if found[0] in keep else ascii(found[0])[1:-1], text)


def printable_cypher(statement: str) -> str:
    """The same for a statement, by the escape that Neo4j reads back as the character."""
    return _ACTIVE.sub(lambda found: "\n" if found[0] == "\n" else f"\\u{ord(found[0]):04x}", statement)


def counted(number: int, one: str, many: str = "") -> str:
    return f"{number:,} {one if number == 1 else many or one + 's'}"


def named(name: str, label: str | None) -> str:
    return f"{name} ({label})" if label else name


def for_shell(text: str) -> str:
    """One word of a shell's command line. Double quotes read better, where nothing acts inside them."""
    return shlex.quote(text) if re.search(r'["$`\\!]', text) else f'"{text}"'
