"""Estimates how much room text takes on a slide, and shortens text that cannot fit.

A .pptx file stores no line breaks, and not every viewer shrinks text that overflows, so the deck measures its text.
Lengths are in inches, and type sizes in points.
"""

import math
import re
import unicodedata
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from pptx.util import Inches

FONT = "Arial"
"""Windows and macOS have this font, and LibreOffice has one with the same widths, so lines break alike in all three."""
LINE_HEIGHT = 1.2
"""The distance between lines, as a multiple of the type size."""

_PARAGRAPH_SPACE = 0.45
_BOLD_WIDENING = 1.09
_SIDE_INSETS = 0.2
_MAX_LENGTH = 5000
"""No box holds this many characters, so a longer text need not be measured to its end."""


class Box(NamedTuple):
    """A rectangle on a slide, in inches from the top left corner."""

    left: float
    top: float
    width: float
    height: float

    def below(self, taken: float) -> "Box":
        """What remains of the box after this much height is taken from its top."""
        return self._replace(top=self.top + taken, height=max(self.height - taken, 0))

    def place(self, shape: Any) -> None:
        """Give a shape this position and size."""
        shape.left, shape.top, shape.width, shape.height = map(Inches, self)

    def lines(self, text: str, size: float, bold: bool = False) -> int:
        """The number of lines that a paragraph takes in a text box of this width."""
        return count_lines(text, size, self.width - _SIDE_INSETS, bold)

    def height_of(self, paragraphs: Iterable[str], size: float, bold: bool = False) -> float:
        """The height that these paragraphs take in a text box of this width."""
        return sum(self.lines(text, size, bold) * LINE_HEIGHT + _PARAGRAPH_SPACE for text in paragraphs) * size / 72

    def holds(self, paragraphs: Iterable[str], size: float, bold: bool = False) -> bool:
        return self.height_of(paragraphs, size, bold) <= self.height + 1e-9

    def largest_size(self, paragraphs: Sequence[str], sizes: Sequence[int], bold: bool = False) -> int:
        """The first of `sizes` at which the box holds these paragraphs, or the last if it holds them at none."""
        return next((size for size in sizes if self.holds(paragraphs, size, bold)), sizes[-1])

    def cut(self, text: str, size: float, bold: bool = False) -> str:
        """The paragraph itself if the box holds it, or else as much as fits, followed by an ellipsis."""
        lines = math.floor((self.height * 72 / size - _PARAGRAPH_SPACE) / LINE_HEIGHT + 1e-6)
        return cut_to_lines(text, size, self.width - _SIDE_INSETS, max(lines, 1), bold)


def clean(text: object) -> str:
    """The text on one line, without the control characters that XML cannot hold."""
    return " ".join(re.sub(r"[\x00-\x1f\ud800-\udfff\ufffe\uffff]", " ", str(text)).split())


def text_width(text: str, size: float, bold: bool = False) -> float:
    """The width of the text on a single line."""
    width = sum(map(_character_width, text)) * size / 72
    return width * _BOLD_WIDENING if bold else width


def count_lines(text: str, size: float, width: float, bold: bool = False) -> int:
    """The number of lines that the text takes if it is wrapped at spaces. A word that is too long is broken."""
    width = max(width, 0.1)
    width_within_word = max(width - size / 72, width / 2)  # A break inside a word can waste a character's width.
    space = text_width(" ", size)
    lines, used = 1, 0.0
    for word in text[:_MAX_LENGTH].split():
        word_width = text_width(word, size, bold)
        if used > 0 and used + word_width > width:
            lines, used = lines + 1, 0.0
        if word_width > width:
            breaks, word_width = divmod(word_width, width_within_word)
            lines += int(breaks)
        used += word_width + space
    return lines


def cut_to_lines(text: str, size: float, width: float, lines: int, bold: bool = False) -> str:
    """The text itself if it fits in this many lines, or else as much as fits, followed by an ellipsis."""
    if count_lines(text, size, width, bold) <= lines:
        return text

    def is_too_long(length: int) -> bool:
        return count_lines(f"{text[:length]}…", size, width, bold) > lines

    first_too_long = bisect_left(range(min(len(text), _MAX_LENGTH)), True, key=is_too_long)
    return f"{text[: max(first_too_long - 1, 0)].rstrip()}…"


@lru_cache(maxsize=1024)
def _character_width(character: str) -> float:
    """The width of a character in the deck's font, as a multiple of the type size, rounded up."""
    if character in " .,:;!'|/[]fijltI":
        return 0.28
    if character in "r-()":
        return 0.34
    if character in "MW@…—" or unicodedata.east_asian_width(character) in ("W", "F"):
        return 1.0
    if character in "mw%":
        return 0.89
    if character in "FLTZ":
        return 0.62
    if character.isupper() or character == "&":
        return 0.74
    return 0.56
