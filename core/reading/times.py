"""Parsing years, quarters, months and dates, as text or as the day counts of Excel, SAS, Stata and R.

A column is parsed as a whole, because one value often shows how the others are meant. Start at `parse_times`.
"""

import calendar
import datetime
import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ..arrays import Dates
from ..errors import Finding
from .settings import DayCountOrigin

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
# Zeros and 31 December 9999 stand for "no date". The seven-digit numbers are that day in Excel, SAS and R.
_NO_DATE = re.compile(r"0[-/.0 :]*|9999-?12-?31.*|(31.12|12.31).9999.*|9{8}|2958465|2936549|2932896")

_DAY_ZERO: dict[DayCountOrigin, datetime.date] = {
    1900: datetime.date(1899, 12, 30),
    1960: datetime.date(1960, 1, 1),
    1970: datetime.date(1970, 1, 1),
}
# Excel's count for 1 January 1970 is SAS's for 2030 and R's for 2040, so a count from here on is Excel's.
_EXCEL_1970 = 25_569
_MIN_DAY_COUNT = 3_000  # a smaller number is more likely a year
_MAX_DAY_COUNT = 73_050  # Excel's count for the end of 2099


@dataclass(frozen=True, eq=False)
class Periods:
    """A column of times. `dates` has one entry per row: the date itself, or the last day of the year, quarter or month.

    NaT is a blank. `findings` report what had to be assumed in order to read the column.
    """

    unit: Unit
    dates: Dates
    findings: tuple[Finding, ...] = ()


@dataclass(frozen=True)
class AssumedOrigin:
    """The origin that was inferred for a column of day counts, and the position of a count to quote."""

    origin: DayCountOrigin
    position: int
    readings: dict[DayCountOrigin, datetime.date]
    """The date of that count under each origin."""
    is_doubtful: bool


@dataclass(frozen=True)
class SwappedDates:
    """The positions of the dates whose day and month a spreadsheet seems to have swapped."""

    positions: list[int]
    stored: datetime.date
    """The first of these dates, as the file holds it."""
    is_repaired: bool


@dataclass(frozen=True, eq=False)
class ParsedTimes:
    """The result of `parse_times`. `dates` has one entry per spelling, as in `Periods`."""

    unit: Unit
    dates: Dates
    assumed_origin: AssumedOrigin | None = None
    swapped: SwappedDates | None = None


@dataclass(frozen=True)
class _Time:
    unit: Unit
    end: datetime.date


class UnreadableTimeError(ValueError):
    """The spelling at `position` cannot be read. `is_stray` means that it is no time, although most others are."""

    def __init__(self, position: int, reason: str, is_stray: bool = False) -> None:
        super().__init__(reason)
        self.position = position
        self.is_stray = is_stray


class DayOrMonthError(UnreadableTimeError):
    """The dates are valid both with the day first and with the month first."""

    def __init__(self, position: int, day_first: datetime.date, month_first: datetime.date) -> None:
        super().__init__(position, "could have the day or the month first")
        self.day_first = day_first
        self.month_first = month_first


class UnknownOriginError(UnreadableTimeError):
    """The values count days, and nothing shows from when. `readings` has one value's date under each origin."""

    def __init__(self, position: int, readings: dict[DayCountOrigin, datetime.date]) -> None:
        super().__init__(position, "is a count of days from an unknown date")
        self.readings = readings


def parse_times(
    spellings: Sequence[str],
    day_first: bool | None = None,
    origin: DayCountOrigin | None = None,
    swapped_dates: bool | None = None,
    years_of_file: Callable[[], range] = lambda: range(0),
) -> ParsedTimes:
    """Parse the distinct values of one column, or raise `UnreadableTimeError`.

    `day_first`, `origin` and `swapped_dates` are the analyst's answers, as in `ReadSettings`. `years_of_file` gives
    the years that the file's other columns cover, and is called only if day counts have no evident origin.
    """
    if _all_match(r"[0-9]{1,3}", spellings):
        return _parse_small_years([int(spelling) for spelling in spellings])
    texts = _expand_short_forms([_normalize(spelling) for spelling in spellings])
    texts, assumed_origin = _expand_day_counts(texts, origin, years_of_file)
    parts = [_split_into_parts(text) for text in texts]
    times = _resolve_day_and_month(texts, parts, day_first)
    swapped = _find_swapped_dates(times, parts, swapped_dates)
    if swapped and swapped.is_repaired:
        times = _swap_back(times, swapped.positions)
    ends = np.array([time.end if time else None for time in times], dtype="datetime64[D]")
    return ParsedTimes(_common_unit(times), ends, assumed_origin, swapped)


def full_year(digits: str) -> int:
    """The year that the digits stand for. A year of two digits lies between 1950 and 2049."""
    if len(digits) > 2:
        return int(digits)
    return 1950 + (int(digits) + 50) % 100


def swap_day_and_month(date: datetime.date) -> datetime.date:
    return date.replace(month=date.day, day=date.month)


def _common_unit(times: list[_Time | None]) -> Unit:
    units = [time.unit if time else None for time in times]
    if "year" in units and "quarter" in units:
        rarer: Unit = "year" if units.count("year") <= units.count("quarter") else "quarter"
        raise UnreadableTimeError(units.index(rarer), "mixes whole years with quarters")
    distinct = {unit for unit in units if unit}
    return distinct.pop() if len(distinct) == 1 else "date"


def _parse_small_years(numbers: list[int]) -> ParsedTimes:
    """Read numbers under 1000 as years. Numbers such as 98, 99, 0 and 1 are years of two digits."""
    has_both_ends = min(numbers) < 10 and 90 <= max(numbers) < 100
    has_middle = any(40 <= number < 60 for number in numbers)
    years = numbers
    if has_both_ends and not has_middle:
        years = [full_year(f"{number:02}") for number in numbers]
    return ParsedTimes("year", np.array([f"{year:04}-12-31" for year in years], dtype="datetime64[D]"))


def _normalize(spelling: str) -> str:
    """The spelling in lower case, with single spaces and without accents. It is empty if it means "no date"."""
    if not spelling.isascii():
        spelling = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", spelling))
    text = " ".join(spelling.lower().replace("–", "-").replace("’", "'").split())
    if _NO_DATE.fullmatch(text):
        return ""
    return re.sub(r"^([12])[,. ']([09]\d\d)$", r"\1\2", text)  # a year with a thousands separator


def _expand_short_forms(texts: list[str]) -> list[str]:
    """Write out the forms whose meaning shows only in the whole column, such as 2009/10 and 20093."""
    filled = [text for text in texts if text]
    if "9999" in filled and _all_match(r"(19|20)\d\d|9999", filled):
        return [text.replace("9999", "") for text in texts]
    if _all_match(r"(19|20)\d\d[-/.]?0?[1-4]", filled) and _are_numbered_quarters(filled):
        return [text and f"{text[:4]}q{text[-1]}" for text in texts]
    if _all_match(r"(fy ?)?\d{4}[-/](\d\d|\d{4})", filled):
        years = _fiscal_year_ends(filled)
        if years:
            return [years.get(text, "") for text in texts]
    if _all_match(r"\d\d[-/.](03[-/.]31|06[-/.]30|09[-/.]30|12[-/.]31)", filled) and len(filled) > 1:
        return [text and f"{full_year(text[:2])}{text[2:]}" for text in texts]
    return texts


def _all_match(pattern: str, texts: Sequence[str]) -> bool:
    return bool(texts) and all(re.fullmatch(pattern, text) for text in texts)


def _are_numbered_quarters(texts: list[str]) -> bool:
    """Whether the last digit is a quarter. It is in 20093, but 200903 is March unless years run from 01 to 04."""
    if _all_match(r"\d{4}\.?\d", texts):
        return True
    quarters = {text[-1] for text in texts}
    years = {text[:4] for text in texts}
    return len(quarters) == 4 and len(years) > 1


def _fiscal_year_ends(texts: list[str]) -> dict[str, str]:
    """Map each text such as 2009/10 to its second year. The result is empty unless every text is such a pair."""
    if len(texts) == 1 and re.fullmatch(r"\d{4}-(0\d|1[0-2])", texts[0]):
        return {}  # a lone 2009-10 is more likely October
    years = {}
    for text in texts:
        start, end = re.split("[-/]", text.removeprefix("fy").strip())
        years[text] = str(int(start) + 1)
        if not years[text].endswith(end):
            return {}
    return years


def _expand_day_counts(
    texts: list[str], chosen: DayCountOrigin | None, years_of_file: Callable[[], range]
) -> tuple[list[str], AssumedOrigin | None]:
    """Replace counts of days with ISO dates. The origin is also returned, if it had to be inferred."""
    matches = (re.fullmatch(r"(\d{4,5})([.,]\d+)?", text) for text in texts)
    numbers = {match[0]: int(match[1]) for match in matches if match}
    counts = {text: days for text, days in numbers.items() if _MIN_DAY_COUNT <= days <= _MAX_DAY_COUNT}
    if not counts:
        return texts, None
    earliest = min(counts, key=counts.__getitem__)
    assumed = None
    origin: DayCountOrigin
    if counts[earliest] >= _EXCEL_1970:
        origin = 1900
    elif chosen:
        origin = chosen
    else:
        position = texts.index(earliest)
        readings = {origin: _date_of_count(counts[earliest], origin) for origin in _DAY_ZERO}
        likely = _likely_origins(list(counts.values()), years_of_file)
        if not likely and len(counts) < sum(map(bool, texts)) / 2:
            raise UnreadableTimeError(position, "is not a year, quarter, month or date")
        if not likely:
            raise UnknownOriginError(position, readings)
        origin = likely[0]
        assumed = AssumedOrigin(origin, position, readings, is_doubtful=len(likely) > 1)
    if origin != 1900:
        # These counts look like years in the first eight years after their origin.
        small = {text: days for text, days in numbers.items() if days < _MIN_DAY_COUNT}
        counts |= {text: days for text, days in small.items() if _share_of_month_ends([days], origin) == 1}
    return [str(_date_of_count(counts[text], origin)) if text in counts else text for text in texts], assumed


def _likely_origins(counts: list[int], years_of_file: Callable[[], range]) -> list[DayCountOrigin]:
    """The origins under which the dates are month ends, or else lie in the years that the file covers.

    There can be two, because SAS's and R's origins are ten years apart, which often takes a month end to another.
    """
    month_ends = {origin: _share_of_month_ends(counts, origin) for origin in _DAY_ZERO}
    best_share = max(month_ends.values())
    on_month_ends = [origin for origin, share in month_ends.items() if share == best_share > 0.8]
    if len(on_month_ends) == 1:
        return on_month_ends
    years = years_of_file()
    in_years = {origin: _share_in_years(counts, origin, years) for origin in on_month_ends or _DAY_ZERO}
    best, runner_up, *_ = sorted(in_years, key=in_years.__getitem__, reverse=True)
    if in_years[best] >= 0.9 and in_years[runner_up] < 0.5:
        return [best]
    if on_month_ends == [1960, 1970]:
        return on_month_ends
    spans_excels_1970 = min(counts) >= _EXCEL_1970 - 20 * 365 and max(counts) >= _EXCEL_1970
    return [1900] if spans_excels_1970 else []


def _date_of_count(days: int, origin: DayCountOrigin) -> datetime.date:
    return _DAY_ZERO[origin] + datetime.timedelta(days)


def _share_of_month_ends(counts: list[int], origin: DayCountOrigin) -> float:
    return sum(_date_of_count(days + 1, origin).day == 1 for days in counts) / len(counts)


def _share_in_years(counts: list[int], origin: DayCountOrigin, years: range) -> float:
    return sum(_date_of_count(days, origin).year in years for days in counts) / len(counts)


def _split_into_parts(text: str) -> dict[str, str]:
    """The named groups of the first spelling that fits. `first` and `second` are a day and a month in either order."""
    for spelling in _SPELLINGS:
        if match := re.fullmatch(spelling, text):
            return {part: value for part, value in match.groupdict().items() if value}
    return {}


def _resolve_day_and_month(texts: list[str], parts: list[dict[str, str]], day_first: bool | None) -> list[_Time | None]:
    """Read all the texts in one order. A day over 12 anywhere settles that order, and otherwise `day_first` does."""
    by_day = [_time_of(part, day_part="first", month_part="second") for part in parts]
    by_month = by_day.copy()
    for position, part in enumerate(parts):
        if "first" in part:
            by_month[position] = _time_of(part, day_part="second", month_part="first")
    failed_by_day = [position for position, text in enumerate(texts) if text and not by_day[position]]
    failed_by_month = [position for position, text in enumerate(texts) if text and not by_month[position]]
    if failed_by_day and failed_by_month:
        unreadable = set(failed_by_day) & set(failed_by_month)
        if unreadable:
            is_stray = len(unreadable) <= len(texts) / 2
            raise UnreadableTimeError(min(unreadable), "is not a year, quarter, month or date", is_stray)
        minority = min(failed_by_day, failed_by_month, key=len)
        raise UnreadableTimeError(minority[0], "has the day and the month the other way from other rows")
    if failed_by_day:
        return by_month
    if failed_by_month or day_first:
        return by_day
    if day_first is None:
        for position, (one, other) in enumerate(zip(by_day, by_month, strict=True)):
            if one and other and one != other:
                raise DayOrMonthError(position, one.end, other.end)
    return by_month


def _time_of(parts: dict[str, str], day_part: str, month_part: str) -> _Time | None:
    """The time that the parts spell, or None if the calendar has no such time."""
    try:
        year = full_year(parts["year"])
        day = parts.get("day") or parts.get(day_part)
        month = _MONTHS[parts["name"]] if "name" in parts else parts.get("month") or parts.get(month_part)
        if day:
            return _Time("date", datetime.date(year, int(month or 0), int(day)))
        if month:
            return _period_ending("month", year, int(month))
        if "half" in parts:
            return _period_ending("month", year, 6 * int(parts["half"]))
        if "quarter" in parts:
            return _period_ending("quarter", year, 3 * int(parts["quarter"]))
        return _period_ending("year", year, 12)
    except (KeyError, ValueError):
        return None


def _period_ending(unit: Unit, year: int, month: int) -> _Time:
    return _Time(unit, datetime.date(year, month, calendar.monthrange(year, month)[1]))


def _find_swapped_dates(
    times: list[_Time | None], parts: list[dict[str, str]], chosen: bool | None
) -> SwappedDates | None:
    """Find the traces of a spreadsheet that read day-first dates as month-first, or the reverse.

    It converts each date whose day is at most 12, with day and month swapped, and leaves the others as text.
    The dates are repaired if chance cannot explain the pattern, or if the analyst has `chosen` so.
    """
    if chosen is False:
        return None
    dates = {position: time.end for position, time in enumerate(times) if time and time.unit == "date"}
    left_as_text = [date for position, date in dates.items() if "first" in parts[position]]
    converted = {position: date for position, date in dates.items() if "first" not in parts[position]}
    positions = [position for position, date in converted.items() if date.day <= 12 and date.day != date.month]
    if not positions or any(date.day <= 12 for date in left_as_text):
        return None
    if left_as_text:
        share_swappable = sum(date.day <= 12 for date in converted.values()) / len(converted)
        if share_swappable < 0.8 or all(date.day == 1 for date in converted.values()):
            return None
        # Year ends recur, so each day of the year counts as evidence only once.
        early_days = {(date.month, date.day) for date in converted.values()}
        late_days = {(date.month, date.day) for date in left_as_text}
        chance = (12 / 31) ** len(early_days) * (19 / 31) ** len(late_days)
        is_certain = share_swappable == 1 and chance < 0.001
    elif _were_firsts_of_months(list(converted.values())):
        is_certain = True
    else:
        return None
    return SwappedDates(positions, converted[positions[0]], is_repaired=bool(chosen) or is_certain)


def _were_firsts_of_months(dates: list[datetime.date]) -> bool:
    """Whether several years hold only 1 to 12 January, which is what the first of each month or quarter swaps to."""
    if any(date.month != 1 for date in dates):
        return False
    days = {date.day for date in dates}
    years = {date.year for date in dates}
    return days in ({1, 4, 7, 10}, set(range(1, 13))) and len(years) > 1 and len(dates) > len(days)


def _swap_back(times: list[_Time | None], positions: list[int]) -> list[_Time | None]:
    repaired = times.copy()
    for position in positions:
        if time := times[position]:
            repaired[position] = replace(time, end=swap_day_and_month(time.end))
    return repaired
