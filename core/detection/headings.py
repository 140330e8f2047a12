"""The words of a column's heading, however it joins them."""

import re
import unicodedata

CURRENCIES = "usd|eur|gbp|chf|jpy|cny|cad|aud|sek|nok|dkk|lcu"


def words_of(heading: str) -> list[str]:
    """In lower case and without accents: `DateFiled (kEUR)` is date, filed, k and eur."""
    split = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading).casefold()
    plain = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", split))
    return re.findall(
        r"[^\W_]+", re.sub(rf"\b([km])({CURRENCIES})\b|\b({CURRENCIES})(mn?|k|bn)\b", r"\1\3 \2\4", plain)
    )


def spaced(heading: str) -> str:
    """A heading's words with one space between them, for a pattern to search."""
    return " ".join(words_of(heading))
