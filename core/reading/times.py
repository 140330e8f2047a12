"""Years, quarters, months and dates in their usual spellings, and in the day counts of Excel, SAS and Stata."""

import calendar
import datetime
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..arrays import Dates

Unit = Literal["year", "quarter", "month", "date"]

_MONTH_NAMES = (
    "january janvier janv januar janner enero ene gennaio gen janeiro januari",
    "february fevrier fevr fev februar febrero febbraio fevereiro februari",
    "march mars marz mrz marzo marco maart mrt",
    "april avril avr abril abr aprile",
    "may mai mayo maggio mag maio mei",
    "june juin juni junio giugno giu junho",
    "july juillet juil juli julio luglio lug julho",
    "august aout agosto ago augustus",
    "september sept septembre septiembre settembre set setembro",
    "october octobre oktober okt octubre ottobre ott outubro out",
    "november novembre noviembre novembro",
    "december decembre dezember dez diciembre dic dicembre dezembro",
)
_MONTHS = {name: month for month, names in enumerate(_MONTH_NAMES, 1) for name in (names[:3], *names.split())}

_YEAR = r"(?P<year>[12]\d{3})"
_SHORT_YEAR = r"(?:[fc]y ?)?'?(?P<year>[12]\d{3}|\d\d)"
_GAP = r"[-/. _:,]*"
_CLOCK = r"(?:[t :_]\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]m)? ?(?:z|utc|gmt|[-+]\d\d:?(?:\d\d)?)?)?"
_NAME = r"(?P<name>[a-z]{3,10})"
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th|er)?"
_SPELLINGS = (
    rf"{_YEAR}[-/. 年]+(?P<month>\d\d?)[-/. 月]+(?P<day>\d\d?)[.日]?{_CLOCK}",
    rf"{_YEAR}(?P<month>0[1-9]|1[0-2])(?P<day>[0-3]\d){_CLOCK}",
    rf"(?P<first>\d\d?)[-/. ]+(?P<second>\d\d?)[-/. ]+{_SHORT_YEAR}{_CLOCK}",
    rf"(?P<first>[0-3]?\d)(?P<second>[0-3]\d){_YEAR}",
    rf"(?:[fc]y|year|yr){_GAP}{_SHORT_YEAR}",
    rf"{_YEAR} ?(?:[fc]y|[ay年])?",
    rf"{_SHORT_YEAR}{_GAP}(?:f?q|t|qtr|quarter) ?0?(?P<quarter>[1-4])",
    rf"(?:f?q|t|qtr|quarter) ?(?P<quarter>[1-4]){_GAP}{_SHORT_YEAR}",
    rf"(?P<quarter>[1-4])(?:st|nd|rd|th)? ?(?:q|t|qtr|quarter){_GAP}{_SHORT_YEAR}",
    rf"{_YEAR}{_GAP}(?P<quarter>[1-4])q",
    rf"{_YEAR}{_GAP}[hs](?P<half>[12])",
    rf"(?=[hs][12]|[12]h)[hs]?(?P<half>[12])h?{_GAP}{_SHORT_YEAR}",
    rf"{_YEAR}(?:[-/ _年]|{_GAP}m)(?P<month>\d\d?)月?",
    rf"{_YEAR}\.?(?P<month>\d\d)",
    rf"(?P<month>\d\d?)[-/. ]{_YEAR}",
    rf"{_NAME}{_GAP}{_SHORT_YEAR}",
    rf"{_YEAR}{_GAP}{_NAME}(?:{_GAP}{_DAY})?",
    rf"(?:[a-z]+,? )?{_DAY}{_GAP}(?:de )?{_NAME}{_GAP}(?:de )?{_SHORT_YEAR}{_CLOCK}",
    rf"(?:[a-z]+,? )?{_NAME}{_GAP}{_DAY}[-/., ]+{_SHORT_YEAR}{_CLOCK}",
)
_NEVER = re.compile(r"0[-/.0 :]*|9999-?12-?31.*|(31.12|12.31).9999.*|9{8}")
_EXCEL_ORIGIN, _SAS_ORIGIN = datetime.date(1899, 12, 30), datetime.date(1960, 1, 1)
# Excel's count for 1 January 1970 is SAS's and Stata's for January 2030, so real dates fall on either side of it.
_EXCEL_1970 = 25_569
_LAST_DAY_COUNT = 73_050  # Excel's count for the end of 2099


@dataclass(frozen=True, eq=False)
class Periods:
    """What a time column holds, and each row's date: the last day of its year, quarter or month. NaT is a blank."""

    unit: Unit
    dates: Dates


@dataclass(frozen=True)
class _Moment:
    unit: Unit
    end: datetime.date


class UnreadableTimeError(ValueError):
    """One of the spellings does not go with the others. A stray is no time at all, among times."""

    def __init__(self, position: int, why: str, is_a_stray: bool = False) -> None:
        super().__init__(why)
        self.position, self.is_a_stray = position, is_a_stray


class DayOrMonthError(UnreadableTimeError):
    """The spellings make sense with the day first and with the month first."""

    def __init__(self, position: int, day_first: datetime.date, month_first: datetime.date) -> None:
        super().__init__(position, "could have the day or the month first")
        self.day_first, self.month_first = day_first, month_first


def parse_times(spellings: Sequence[str], day_first: bool | None = None) -> Periods:
    """A column's distinct spellings, read together, as one often shows how the others are meant."""
    if _all_match(r"[0-9]{1,3}", spellings):
        return _small_years([int(spelling) for spelling in spellings])
    texts = _spell_out([_tidy(spelling) for spelling in spellings])
    parts = [_parts(text) for text in texts]
    moments = _in_one_order(texts, parts, day_first)
    units = [moment.unit if moment else None for moment in moments]
    if "year" in units and "quarter" in units:
        rarer: Unit = "year" if units.count("year") <= units.count("quarter") else "quarter"
        raise UnreadableTimeError(units.index(rarer), "mixes whole years with quarters")
    found = {unit for unit in units if unit}
    ends = np.array([moment.end if moment else None for moment in moments], dtype="datetime64[D]")
    return Periods(found.pop() if len(found) == 1 else "date", ends)


def _small_years(numbers: list[int]) -> Periods:
    """Years counted from 0 or 1, unless they leap from the 90s back to 00, as years of two digits do."""
    wraps = min(numbers) < 10 and 90 <= max(numbers) < 100 and not any(40 <= number < 60 for number in numbers)
    years = [_full_year(f"{number:02}") for number in numbers] if wraps else numbers
    return Periods("year", np.array([f"{year:04}-12-31" for year in years], dtype="datetime64[D]"))


def _tidy(spelling: str) -> str:
    plain = spelling if spelling.isascii() else re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", spelling))
    return " ".join(plain.lower().replace("–", "-").replace("’", "'").split())


def _spell_out(texts: list[str]) -> list[str]:
    """Rewrites the forms whose meaning shows only in the whole column. "" stands for no date."""
    texts = ["" if _NEVER.fullmatch(text) else re.sub(r"^([12])[,. ']([09]\d\d)$", r"\1\2", text) for text in texts]
    written = [text for text in texts if text]
    if "9999" in written and _all_match(r"(19|20)\d\d|9999", written):
        return [text.replace("9999", "") for text in texts]
    if _all_match(r"(19|20)\d\d[-/.]?0?[1-4]", written) and _are_numbered_quarters(written):
        return [text and f"{text[:4]}q{text[-1]}" for text in texts]
    if _all_match(r"(fy ?)?\d{4}[-/](\d\d|\d{4})", written) and (years := _split_years(written)):
        return [years.get(text, "") for text in texts]
    if _all_match(r"\d\d[-/.](03[-/.]31|06[-/.]30|09[-/.]30|12[-/.]31)", written) and len(written) > 1:
        return [text and f"{_full_year(text[:2])}{text[2:]}" for text in texts]
    return _from_day_counts(texts)


def _all_match(pattern: str, texts: Sequence[str]) -> bool:
    return bool(texts) and all(re.fullmatch(pattern, text) for text in texts)


def _are_numbered_quarters(texts: list[str]) -> bool:
    """20093 and 2009.3 can be nothing else. 200903 is March, unless year after year runs from 01 to 04."""
    if _all_match(r"\d{4}\.?\d", texts):
        return True
    return len({text[-1] for text in texts}) == 4 and len({text[:4] for text in texts}) > 1


def _split_years(texts: list[str]) -> dict[str, str]:
    """2009/10 is the fiscal year that ends in 2010, if every value is such a pair of years."""
    spans = {text: re.split("[-/]", text.removeprefix("fy").strip()) for text in texts}
    years = {text: str(int(start) + 1) for text, (start, end) in spans.items() if str(int(start) + 1).endswith(end)}
    could_be_a_month = len(texts) == 1 and re.fullmatch(r"\d{4}-(0\d|1[0-2])", texts[0])
    return years if len(years) == len(spans) and not could_be_a_month else {}


def _from_day_counts(texts: list[str]) -> list[str]:
    whole = {text: int(match[1]) for text in texts if (match := re.fullmatch(r"(\d{4,5})([.,]\d+)?", text))}
    counts = {text: days for text, days in whole.items() if 3_000 <= days <= _LAST_DAY_COUNT}
    if not counts:
        return texts
    origin = _origin(list(counts.values()))
    if origin is None:
        raise UnreadableTimeError(
            texts.index(min(counts, key=counts.__getitem__)),
            "could count days from 1900, as Excel does, or from 1960, as SAS and Stata do",
        )
    if origin == _SAS_ORIGIN:  # its counts for 1962 to 1968 look like years
        counts |= {text: days for text, days in whole.items() if days < 3_000 and _end_months([days], origin)}
    return [str(origin + datetime.timedelta(counts[text])) if text in counts else text for text in texts]


def _origin(counts: list[int]) -> datetime.date | None:
    if min(counts) >= _EXCEL_1970:
        return _EXCEL_ORIGIN
    fitting = [origin for origin in (_EXCEL_ORIGIN, _SAS_ORIGIN) if _end_months(counts, origin)]
    if len(fitting) == 1:
        return fitting[0]
    return _EXCEL_ORIGIN if max(counts) >= _EXCEL_1970 and min(counts) >= _EXCEL_1970 - 20 * 365 else None


def _end_months(counts: list[int], origin: datetime.date) -> bool:
    return sum((origin + datetime.timedelta(days + 1)).day == 1 for days in counts) > 0.8 * len(counts)


def _parts(text: str) -> dict[str, str]:
    for spelling in _SPELLINGS:
        if match := re.fullmatch(spelling, text):
            return {part: value for part, value in match.groupdict().items() if value}
    return {}


def _in_one_order(texts: list[str], parts: list[dict[str, str]], day_first: bool | None) -> list[_Moment | None]:
    """A day over 12 anywhere in the column settles the order. Only then does the analyst's answer count."""
    by_day = [_moment(part, "first", "second") for part in parts]
    by_month = [_moment(part, "second", "first") if "first" in part else by_day[at] for at, part in enumerate(parts)]
    failures = [[at for at, moment in enumerate(way) if texts[at] and not moment] for way in (by_day, by_month)]
    if all(failures):
        if hopeless := set(failures[0]) & set(failures[1]):
            raise UnreadableTimeError(
                min(hopeless), "is not a year, quarter, month or date", len(hopeless) <= len(texts) / 2
            )
        raise UnreadableTimeError(min(failures, key=len)[0], "has the day and the month the other way from other rows")
    if any(failures):
        return by_month if failures[0] else by_day
    if day_first is None:
        for position, (one, other) in enumerate(zip(by_day, by_month, strict=True)):
            if one and other and one != other:
                raise DayOrMonthError(position, one.end, other.end)
    return by_day if day_first else by_month


def _moment(parts: dict[str, str], day_at: str, month_at: str) -> _Moment | None:
    try:
        year = _full_year(parts["year"])
        month = _MONTHS[parts["name"]] if "name" in parts else parts.get("month") or parts.get(month_at)
        if day := parts.get("day") or parts.get(day_at):
            return _Moment("date", datetime.date(year, int(month or 0), int(day)))
        if month or "half" in parts:
            return _ending("month", year, int(month) if month else 6 * int(parts["half"]))
        return _ending("quarter", year, 3 * int(parts["quarter"])) if "quarter" in parts else _ending("year", year, 12)
    except (KeyError, ValueError):
        return None


def _ending(unit: Unit, year: int, month: int) -> _Moment:
    return _Moment(unit, datetime.date(year, month, calendar.monthrange(year, month)[1]))


def _full_year(digits: str) -> int:
    """Two digits are a year from 1950 to 2049."""
    return int(digits) if len(digits) > 2 else 1950 + (int(digits) + 50) % 100
