"""Which legacy code page makes words of some bytes."""

import re
import unicodedata

WESTERN = "cp1252"

_OTHERS = (
    *("cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "koi8_r"),
    *("cp932", "gb18030", "cp950", "cp949", "mac_roman", "cp850"),
)
_SAMPLE_WORDS = 2000
# In the East Asian code pages, a character's second byte may be one of the marks between the letters.
_WORD = re.compile(rb"(?:[A-Za-z\x80-\xff]|(?<=[\x80-\xff])[@\[-`{-~])+")
_INSIDE_WORDS = "@[\\]^_`{|}~’‘\xb4–—…·×\xa0\xad"
_AROUND_WORDS = _INSIDE_WORDS + "€£¥¢°±²³µ½¼¾©®™§«»“”„•¿¡ºª‰№"


def likely_code_pages(data: bytes) -> list[str]:
    """The encodings that `data`, which is not valid UTF-8, may be in. Just one, if it is clear.

    Statistical detectors fail on the few accented words of a typical table, so the Western code page
    is taken whenever it spells plausible words, and the detector only chooses among the others.
    """
    lines = [line for line in data.split(b"\n") if not line.isascii()][:_SAMPLE_WORDS]
    words = [word for line in lines for word in _WORD.findall(line) if not word.isascii()]
    words = list(dict.fromkeys(words))[:_SAMPLE_WORDS]
    if _partly_utf8(words):
        return ["utf-8"]
    if _spells_words(words, WESTERN):
        return [WESTERN]

    from charset_normalizer import from_bytes

    pages = [page for page in _OTHERS if _spells_words(words, page)]
    readings = {b" ".join(words).decode(page): page for page in reversed(pages)}
    pages = [page for page in pages if page in readings.values()]
    if len(pages) <= 1:
        return pages
    matches = list(from_bytes(b" ".join(words), cp_isolation=pages))
    if matches and matches[0].coherence > 0.2 + max((match.coherence for match in matches[1:]), default=0):
        return [matches[0].encoding]
    return pages


def _partly_utf8(words: list[bytes]) -> bool:
    """Whether this is UTF-8 with some damage, which any code page would garble."""
    valid = sum("\ufffd" not in word.decode(errors="replace") for word in words)
    return valid > 0 and valid >= len(words) / 4


def _spells_words(words: list[bytes], page: str) -> bool:
    try:
        odd = sum(not _is_word(word.decode(page)) for word in words)
    except UnicodeDecodeError:
        return False
    return odd <= len(words) / 20


def _is_word(text: str) -> bool:
    for word in re.split(f"[{re.escape(_INSIDE_WORDS)}]", text.strip(_AROUND_WORDS)):
        word = word.strip(_AROUND_WORDS)
        if word.isascii():
            continue
        scripts = {unicodedata.name(letter, "?").split()[0] for letter in word}
        if scripts <= {"CJK", "HIRAGANA", "KATAKANA", "KATAKANA-HIRAGANA", "HANGUL", "IDEOGRAPHIC"}:
            continue
        if len(scripts) > 1 or not word.isalpha() or "ƒ" in word:
            return False
        if scripts == {"LATIN"} and len(word) > 2 and not re.search("[A-Za-z]", word):
            return False
        if not word.isupper() and any(letter.isupper() and not letter.isascii() for letter in word[1:]):
            return False
    return True
