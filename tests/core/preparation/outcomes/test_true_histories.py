"""A true history is written in every form that is taken, and must come back as itself or as a question."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.detection.guess import guess
from core.errors import InputError
from core.panel.summary_tables import EVENT_RESULTS, account_of_events
from core.reading.read import read_table
from core.reading.settings import ReadSettings
from support.panels import panel_of

QUARTERS, YEAR, FIRMS = 20, 4, 40
WORDS = [
    {"default": "Bankruptcy", "merger": "Acquired", "trading": "Active"},
    {"default": "in default", "merger": "merged, no default", "trading": "not in default"},
    {"default": "distressed", "merger": "Dissolved (merger or take-over)", "trading": "non-distressed"},
    {"default": "Chapter 11", "merger": "sold", "trading": "censored"},
    {"default": "E1", "merger": "E2", "trading": "E0"},
    {"default": "Konkurs", "merger": "Fusion", "trading": "aktiv"},
]
CRSP = {"default": 574, "merger": 233, "trading": 100}
CIZ = {"default": ("GDR", "BKPY"), "merger": ("MER", "UNAV")}


@dataclass
class Firm:
    """It has rows from `first` to `last`, and meets its `fate` in the quarter after. `spells` are cured defaults."""

    id: int
    first: int
    last: int
    fate: str
    spells: list

    @property
    def date(self):
        return end_of(self.last) + pd.Timedelta(days=0 if self.fate == "trading" else 20 + self.id % 50)

    def defaults(self, cures):
        return [start for start, _ in self.spells] * cures + [self.last + 1] * (self.fate == "default")

    def in_default(self, quarter):
        return any(start <= quarter < end for start, end in self.spells)


@cache
def end_of(quarter):
    return pd.Timestamp(2010, 3, 31) + pd.offsets.QuarterEnd(quarter)


def true_history(random):
    firms, step = [], random.choice([1, 37])
    for number in range(FIRMS):
        fate = ("trading", "default", "trading", "merger")[number] if number < 4 else None
        fate = fate or random.choice(["default", "merger", "trading"], p=[0.3, 0.2, 0.5])
        first = int(random.integers(0, 4)) * (number > 0)
        last = QUARTERS - 1 if fate == "trading" else int(random.integers(first + 5, QUARTERS - 1))
        start = int(random.integers(first + 1, last - 3))
        spells = [(start, start + int(random.integers(1, 9)))] if random.random() < 0.3 else []
        firms.append(Firm(11 + number * step, first, last, fate, [spell for spell in spells if spell[1] < last]))
    return firms


def rows_of(firms, beyond=0, **cells):
    """Defaulters keep `beyond(firm)` more rows. Each keyword makes a column from a firm and a quarter."""
    rows = [
        (firm, quarter)
        for firm in firms
        for quarter in range(
            firm.first, min(QUARTERS, firm.last + 1 + (firm.fate == "default") * (beyond and beyond(firm)))
        )
    ]
    keys = {"firm": lambda firm, _: firm.id, "period": lambda _, quarter: f"{2010 + quarter // 4}Q{quarter % 4 + 1}"}
    return pd.DataFrame({name: [cell(*row) for row in rows] for name, cell in (keys | cells).items()})


def guessed(frame):
    return frame, None, guess(read_table(frame, ReadSettings())).changes


def ahead(firms, _):
    return guessed(rows_of(firms, default=lambda firm, quarter: int(firm.fate == "default" and quarter == firm.last)))


def ever(firms, random):
    yes, no = [("failed", "alive"), (1, 0), ('"Bad"', '"Good"'), ("in default", "not in default")][random.integers(4)]
    return guessed(rows_of(firms, status=lambda firm, _: yes if firm.fate == "default" else no))


def during(firms, _):
    frame = rows_of(firms, lambda _: 1, default=lambda firm, quarter: int(quarter > firm.last))
    return frame, None, {"outcome": {"flag": "during"}}


def status_that_stays_on(firms, _):
    return guessed(rows_of(firms, lambda firm: 2 + firm.id % 7, default=lambda firm, quarter: int(quarter > firm.last)))


def status_with_cures(firms, random):
    frame = rows_of(firms, lambda _: 2, default=lambda firm, at: int(at > firm.last or firm.in_default(at)))
    return (
        guessed(frame)
        if random.integers(2)
        else (frame, None, {"outcome": {"flag": "during", "after_default": "cure"}})
    )


def within_horizon(firms, random):
    name = random.choice(["default_12m", "default_next_year", "default_flag", "default"])
    frame = rows_of(firms, **{name: lambda firm, at: int(firm.fate == "default" and firm.last - at < YEAR)})
    return (frame, None, {"outcome": {"flag": "within_horizon"}}) if name == "default" else guessed(frame)


def default_dates(firms, _):
    return guessed(rows_of(firms, default_date=lambda firm, _: firm.date if firm.fate == "default" else None))


def survival_data(firms, random):
    yes, no = [("default", "censored"), (1, 0), ("Y", "N")][random.integers(3)]
    flag, date = random.choice(["status", "default", "event"]), random.choice(["default_date", "event date"])
    cells = {flag: lambda firm, _: yes if firm.fate == "default" else no, date: lambda firm, _: firm.date}
    return guessed(rows_of(firms, **cells))


def exit_types(firms, random):
    words = WORDS[random.integers(len(WORDS) - 1)] | ({"merger": "E2"} if random.random() < 0.1 else {})
    dates = {"exit date": lambda firm, _: firm.date} if random.integers(2) or "E1" in words.values() else {}
    return guessed(rows_of(firms, exit_type=lambda firm, _: words[firm.fate], **dates))


def crsp_codes(firms, _):
    return guessed(rows_of(firms, dlstcd=lambda firm, _: CRSP[firm.fate], dlstdt=lambda firm, _: firm.date))


def events_file(listed, random, **columns):
    """The firms under another spelling, among decoys, in any order of rows and columns."""
    spelled = random.choice(["{}", "{:07}", "{}.SZ", "{:06}.N"])
    size = len(listed)
    decoys = {
        "employees": random.integers(11, 50, size),
        "loss": random.integers(11, 50, size) + random.choice([0, 0.5], size),
        "acquirer id": random.choice([firm.id for firm in listed], size),
        "Last updated": "2016-02-01",
        "State": random.choice(["NY", "TX"], size),
        "Notes": [f"{random.choice(['merged with', 'sold by', 'failed near'])} plant {n}" for n in range(size)],
        **{f"field {n}": "x" for n in range(random.choice([0, 32]))},
    }
    chosen = {name: cells for name, cells in decoys.items() if name.startswith("field") or random.random() < 0.2}
    ids = {random.choice(["firm", "Company ID", "CIK", "Ref"]): [spelled.format(firm.id) for firm in listed]}
    frame = pd.DataFrame(ids | columns | chosen).sample(frac=1, random_state=random)
    frame = frame[random.permutation(frame.columns)].reset_index(drop=True)
    return frame.reset_index(names="no") if random.integers(2) else frame


def list_of_defaults(firms, random):
    listed = [firm for firm in firms if firm.fate == "default"]
    columns = {random.choice(["Failure Date", "DateFiled", "date"]): [firm.date for firm in listed]}
    if random.random() < 0.2 and "date" not in columns:
        columns["Resolution type"] = random.choice(["ACQUISITION", "PAYOUT", "Liquidated", "Chapter 7"], len(listed))
    return rows_of(firms), {"events": events_file(listed, random, **columns)}, {}


def list_of_exits(firms, random):
    listed = [firm for firm in firms if firm.fate != "trading"] if random.integers(2) else firms
    words, form = WORDS[random.integers(len(WORDS))], random.integers(4)
    columns = {random.choice(["Status date", "date", "Exit Date"]): [firm.date for firm in listed]}
    if form == 0:
        columns["isBankrupt"] = [int(firm.fate == "default") for firm in listed]
    elif form == 1:
        listed = [firm for firm in firms if firm.fate != "trading"]
        actions, reasons = zip(*(CIZ[firm.fate] for firm in listed), strict=True)
        columns = {"DelistingDt": [firm.date for firm in listed], "DelActionType": actions, "DelReasonType": reasons}
    else:
        columns[random.choice(["Status", "Reason", "Event"])] = [words[firm.fate] for firm in listed]
    return rows_of(firms), {"events": events_file(listed, random, **columns)}, {}


def two_lists(firms, random):
    filed = [firm for firm in firms if firm.fate == "default"][::2]
    left = [firm for firm in firms if firm.fate != "trading" and firm not in filed[1:]]
    dates = [firm.date + pd.Timedelta(days=200 * (firm in filed)) for firm in left]
    files = {
        "events": events_file(filed, random, **{"Bankruptcy date": [firm.date for firm in filed]}),
        "events 2": events_file(left, random, dlstdt=dates, dlstcd=[CRSP[firm.fate] for firm in left]),
    }
    return rows_of(firms), files, {"files": {"events": ["filings.csv", "delistings.csv"]}}


FORMS = [ahead, ever, during, status_that_stays_on, status_with_cures, within_horizon, default_dates, survival_data]
FORMS += [exit_types, crsp_codes, list_of_defaults, list_of_exits, two_lists]


def answer(form, seed):
    random = np.random.default_rng(seed)
    firms = true_history(random)
    frame, files, study = form(firms, random)
    if "columns" in study:
        frame = frame.rename(
            columns={name: f"{name} " for name in frame.columns if name not in study["columns"].values()}
        )
    try:
        panel = panel_of(frame, files, **study)
    except InputError as question:
        assert question.remedies, question
        return "asked"
    cures = form is status_with_cures
    truth = {
        (str(firm.id), quarter): int(any(0 < default - quarter <= YEAR for default in firm.defaults(cures)))
        for firm in firms
        for quarter in range(firm.first, firm.last + 1)
        if not (cures and firm.in_default(quarter))
    }
    keys = zip(panel.firm_names[panel.firm], panel.period - 2010 * 4, strict=True)
    found = dict(zip(keys, panel.outcome.tolist(), strict=True))
    assert found.keys() == truth.keys()
    # Only a row whose horizon runs past the end of the file may be unknown.
    assert found == {key: -1 if found[key] < 0 and key[1] + YEAR >= QUARTERS else true for key, true in truth.items()}
    events = account_of_events(panel, panel.history)
    assert (events["events"] == events[list(EVENT_RESULTS)].sum(axis=1)).all()
    if files:
        assert events["rows"].groupby(events["column"]).sum().max() <= sum(map(len, files.values()))
        assert events["counted"].sum() == len(np.unique(panel.firm[panel.outcome == 1]))
    return "answered"


@pytest.mark.parametrize("form", FORMS)
@settings(max_examples=6, derandomize=True, deadline=None, database=None)
@given(seed=st.integers(0, 2**32))
def test_every_form_gives_the_true_outcomes_or_a_question(form, seed):
    assert answer(form, seed) in ("answered", "asked")


@pytest.mark.parametrize("form", FORMS)
def test_most_histories_need_no_question(form):
    answers = [answer(form, seed) for seed in range(20 if "list" in form.__name__ else 7)]
    assert answers.count("answered") > len(answers) / 2
