"""Decoding a text file from any common encoding to UTF-8."""

import codecs
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import pyarrow as pa

from ..errors import Finding, InputError
from ..words import count
from .settings import answer
from .upload import Upload, not_a_table

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "UTF-32",
    codecs.BOM_UTF32_BE: "UTF-32",
    codecs.BOM_UTF16_LE: "UTF-16",
    codecs.BOM_UTF16_BE: "UTF-16",
    codecs.BOM_UTF8: "UTF-8",
}
# Only the look of the decoded words tells these apart. The first is preferred in a tie.
_LATIN_CODE_PAGES = ("Windows-1252", "Windows-1250", "Mac-Roman", "CP850")
_OTHER_SCRIPTS = ("cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "cp949", "cp950")
_MARKUP = {
    "really a web page (HTML)": rb"(?i)\s*(<!doctype html|<(html|table|head|body|meta|div)\b|MIME-Version:)",
    "an XML document": rb"\s*<\?xml",
    "a JSON document": rb'\s*(\[\s*[\[{]|\{\s*")',
}
# Tabs and line ends are part of a table. Pasted text can bring any of the others.
_CONTROL_CHARACTERS = bytes([*range(1, 9), 11, 12, *range(14, 32), 127])
_TERMINAL_COLOUR = re.compile(rb"\x1b\[[\d;]*m")
_CHUNK_BYTES = 2**20
_PROBE_BYTES = 2**16
_MAX_WORDS = 2_000


@dataclass(frozen=True)
class Text:
    """A file's content as UTF-8, the name of its original encoding, and any warnings about the decoding."""

    content: bytes
    encoding: str
    findings: tuple[Finding, ...] = ()


def decode(upload: Upload, chosen: str | None) -> Text:
    """Decode a text file. The `chosen` encoding applies only if the file has no byte-order mark and is not UTF-8.

    One setting serves a panel and its companion files, whose encodings may differ.
    """
    content = upload.content.rstrip(b"\x1a")  # DOS's end-of-file mark
    encoding = _marked_encoding(content)
    if encoding is None and _looks_binary(content[:_PROBE_BYTES]):
        raise not_a_table(upload.name, "a binary file of an unknown kind")
    if encoding in (None, "UTF-8") and _is_utf8(content):
        text = Text(content.removeprefix(codecs.BOM_UTF8), "UTF-8")
    elif encoding:
        text = Text(_recode(upload.name, content, encoding), encoding)
    elif chosen:
        text = Text(_recode(upload.name, content, chosen), chosen)
    else:
        text = _guess_code_page(upload.name, content)
    for description, signature in _MARKUP.items():
        if re.match(signature, text.content[:_PROBE_BYTES]):
            raise not_a_table(upload.name, description)
    if b"\x00" in text.content:
        row = _row_at(text.content, text.content.index(b"\x00"))
        raise InputError(
            f'"{upload.name}" has zero bytes among its text, first in row {row}, so it may be damaged. Remove these '
            "control characters, or export the file again."
        )
    return _without_control_characters(upload.name, text)


def _looks_binary(start: bytes) -> bool:
    """Whether there are more control characters than pasted text would bring."""
    controls = len(start) - len(start.translate(None, b"\x00" + _CONTROL_CHARACTERS))
    lines = max(start.count(b"\n"), start.count(b"\r"))
    return controls > 2 * lines and controls > len(start) / 50


def _without_control_characters(name: str, text: Text) -> Text:
    """Remove control characters, with a finding. They cannot be seen, and would make two firms of one name."""
    content = text.content
    chunks = (content[start : start + _CHUNK_BYTES] for start in range(0, len(content), _CHUNK_BYTES))
    if all(len(chunk.translate(None, _CONTROL_CHARACTERS)) == len(chunk) for chunk in chunks):
        return text
    first = min(content.find(character) for character in _CONTROL_CHARACTERS if character in content)
    cleaned = _TERMINAL_COLOUR.sub(b"", content)
    # A vertical tab or a form feed is a line break from a word processor, and so stands between words.
    cleaned = cleaned.replace(b"\v", b" ").replace(b"\f", b" ").translate(None, _CONTROL_CHARACTERS)
    removed = sum(map(content.count, _CONTROL_CHARACTERS))
    message = (
        f'"{name}" was read without {count(removed, "invisible control character")}, the first being in row '
        f"{_row_at(content, first)}. Pasted text often holds them."
    )
    finding = Finding("control_characters", None, removed, message)
    return replace(text, content=cleaned, findings=(*text.findings, finding))


def _row_at(content: bytes, offset: int) -> int:
    """The number, from 1, of the line that holds this byte."""
    return max(content.count(b"\n", 0, offset), content.count(b"\r", 0, offset)) + 1


def decode_cells(
    name: str, cells: Sequence[bytes], encodings: Iterable[str | None]
) -> tuple[list[str], str, tuple[Finding, ...]]:
    """Decode the text cells of a binary file. Returns the texts, the encoding, and a finding if that was guessed.

    UTF-8 is tried first, whatever the file states, and then each of `encodings`. A column of fixed width may cut a text
    in the middle of a character, which is then dropped.
    """
    for encoding in filter(None, ["UTF-8", *encodings]):
        with suppress(UnicodeError, LookupError):
            decoder = codecs.getincrementaldecoder(encoding)
            texts = [decoder().decode(cell) for cell in cells]
            # The é that ends a word in a code page looks like the start of a character in UTF-8.
            if not all(map(str.isascii, texts)) or all(map(bytes.isascii, cells)):
                return texts, encoding, ()
    guess = _guess_code_page(name, b"\n".join(cells))
    return [cell.decode(guess.encoding, "replace") for cell in cells], guess.encoding, guess.findings


def _marked_encoding(content: bytes) -> str | None:
    """The encoding that a byte-order mark or the zero bytes of UTF-16 show, or None."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return encoding
    # Digits and separators in UTF-16 have a zero for every other byte.
    even, odd = content[:_PROBE_BYTES:2], content[1:_PROBE_BYTES:2]
    for zeros, others, encoding in ((odd, even, "UTF-16-LE"), (even, odd, "UTF-16-BE")):
        if zeros.count(0) > len(zeros) / 2 and others.count(0) < len(others) / 10:
            return encoding
    return None


def _is_utf8(content: bytes) -> bool:
    if content.isascii():
        return True
    offsets = pa.array([0, len(content)], pa.int64()).buffers()[1]
    try:
        pa.Array.from_buffers(pa.large_string(), 1, [None, offsets, pa.py_buffer(content)]).validate(full=True)
    except pa.ArrowInvalid:
        return False
    return True


def _recode(name: str, content: bytes, encoding: str) -> bytes:
    try:
        return content.decode(encoding).encode()
    except UnicodeError:
        raise InputError(
            f'"{name}" has bytes that are not {encoding} text, so it is damaged or in another encoding. '
            "Save it again as UTF-8, or choose its encoding.",
            keys=("data.encoding",),
        ) from None


def _guess_code_page(name: str, content: bytes) -> Text:
    words = _words_beyond_ascii(content)
    if stray := _stray_in_utf8(words):
        raise InputError(
            f'"{name}" is partly UTF-8 and partly not, as in "{stray}", so one name could be read in two ways. '
            "It was cut short, or joined from different files. Save it again as UTF-8."
        )
    sample = b" ".join(words)
    ranked = _other_scripts(sample) or sorted(_LATIN_CODE_PAGES, key=lambda page: _implausibility(sample, page))
    readings = {words[0].decode(page, "replace"): page for page in reversed(ranked)}
    shown = words[0].decode(ranked[0], "replace")
    finding = Finding(
        "encoding",
        None,
        0,
        f'"{name}" does not state its encoding, and was read as {ranked[0]}, which gives "{shown}". This affects '
        "only text, such as names.",
        remedies=tuple(answer(f'Read it as "{word}"', encoding=page) for word, page in reversed(readings.items())),
        keys=("data.encoding",),
        advice="If they look wrong, choose another encoding.",
    )
    return Text(_recode(name, content, ranked[0]), ranked[0], (finding,))


def _words_beyond_ascii(content: bytes) -> list[bytes]:
    """The distinct words with non-ASCII bytes, from around the first place at which the text is not UTF-8."""
    try:
        content.decode()
        start = 0
    except UnicodeDecodeError as error:
        start = max(0, content.rfind(b"\n", 0, max(0, error.start - _PROBE_BYTES)))
    words = re.findall(rb"[@-z\x80-\xff]+", content[start : start + 16 * _PROBE_BYTES])
    return list(dict.fromkeys(word for word in words if not word.isascii()))[:_MAX_WORDS]


def _stray_in_utf8(words: list[bytes]) -> str | None:
    """The first word that is not UTF-8, provided that at least half of the words are. Otherwise None."""
    strays = [word for word in words if not _is_utf8(word)]
    return strays[0].decode(errors="replace") if 0 < len(strays) <= len(words) / 2 else None


def _other_scripts(sample: bytes) -> list[str]:
    """The likely non-Latin encodings, best first. There are none if the words consist mostly of ASCII letters."""
    if len(b"".join(re.findall(rb"[\x80-\xff]{3,}", sample))) < len(sample) / 3:
        return []
    from charset_normalizer import from_bytes

    return [match.encoding for match in from_bytes(sample, cp_isolation=list(_OTHER_SCRIPTS))]


def _implausibility(sample: bytes, code_page: str) -> int:
    """Score how unlike real names the sample looks under this code page. Lower is better.

    Undefined bytes, symbols inside words and accented capitals after small letters count against it.
    """
    text = f" {sample.decode(code_page, 'replace')} "
    return sum(
        100 * (this == "\ufffd")
        + (not this.isalpha() and this not in "’´–—\xa0®™°" and (before.isalpha() or after.isalpha()))
        + (this in "³¹ƒªº" and after.isalpha())
        + (this.isupper() and before.islower())
        for before, this, after in zip(text, text[1:], text[2:], strict=False)
        if not this.isascii()
    )
