"""Whatever is dropped on the uploader, the saved file, and how far Undo goes."""

import bz2
import gzip
import io
import lzma
import zipfile
from dataclasses import replace
from itertools import permutations

import pandas as pd
import pytest
import tomli_w

from core.errors import InputError
from core.reading import limits
from core.reading.upload import Upload
from core.report.pack import zipped
from core.study import intake, workspace
from core.study.cache import Cache
from core.study.intake import take_in
from core.study.sample_study import sample_files, sample_study
from core.study.saved_file import MAX_FILES, study_text, write_saved
from core.study.study import Study
from core.study.workspace import Workspace, undoable
from core.topics.analysis import Analysis, open_study


def csv(name, **columns):
    return Upload(name, pd.DataFrame(columns).to_csv(index=False).encode())


def toml(study, name="study.toml"):
    return Upload(name, tomli_w.dumps(study).encode())


def archive(members, method=zipfile.ZIP_DEFLATED):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", method) as packed:
        for name, member in members.items():
            packed.writestr(name, member)
    return Upload("saved.zip", content.getvalue())


def dropping(*drops, start=None):
    work = start or Workspace(sample_files(), sample_study())
    for drop in drops:
        taken = take_in(work, drop if isinstance(drop, list) else [drop], Cache())
        assert not taken.refusals
        work = taken.workspace
    return work


def analysis(work):
    return Analysis(work.files, work.study)


KEYS = {"id": list("AAABBBCCC"), "year": [2001, 2002, 2003] * 3}
PANEL = csv("book.csv", **KEYS, score=[5, 6, 9, 1, 2, 3, 4, 7, 2], total_assets=range(10, 19))
EVENTS = csv("defaults.csv", id=["A"], default_date=["2004-05-01"])
SPREADS = csv("spreads.csv", **KEYS, spread=[3, 4, 8, 1, 1, 2, 9, 3, 2])
OTHER = csv("other.csv", company=list("XXYY"), fyear=[2010, 2011] * 2, failed=[0, 1, 0, 0])
CHOICES = {
    "methods": ["discrimination"],
    "columns": {"firm": "id", "period": "year", "total_assets": "total_assets"},
    "files": {"events": "defaults.csv"},
    "outcome": {"observed_until": 2004},
    "joins": [{"file": "spreads.csv", "firm": "id", "period": "year"}],
    "models": [
        {"name": name, "kind": "column", "column": name, "higher_is": "riskier"} for name in ("score", "spread")
    ],
}
STUDY = toml(CHOICES)


def assert_complete(work):
    assert (work.files.name, work.awaited(), work.unplaced()) == ("book.csv", [], [])
    assert analysis(work).tables()["discrimination"]["auc"].tolist() == pytest.approx([1, 7 / 8])


@pytest.mark.parametrize("order", list(permutations([PANEL, EVENTS, SPREADS, STUDY]))[::5])
def test_files_dropped_at_once_are_told_apart_in_any_order(order):
    assert_complete(dropping(list(order)))


@pytest.mark.parametrize(
    "drops",
    [
        (PANEL, STUDY, EVENTS, SPREADS),
        (STUDY, EVENTS, PANEL, SPREADS),
        (STUDY, [SPREADS, PANEL, EVENTS]),
        ([EVENTS, SPREADS, PANEL], STUDY),
        (OTHER, [STUDY, PANEL], [EVENTS, SPREADS]),
        (PANEL, replace(STUDY, name="study.txt"), [EVENTS, SPREADS]),
    ],
)
def test_or_one_after_another(drops):
    assert_complete(dropping(*drops))


@pytest.mark.parametrize(("first", "last"), [(EVENTS, SPREADS), (SPREADS, EVENTS)])
def test_the_one_awaited_file_may_have_another_name_which_the_study_then_records(first, last):
    work = dropping([PANEL, STUDY, first], replace(last, name="export (1).csv"))
    assert_complete(work)
    assert set(work.study.file_names()) == {first.name, "export (1).csv"}


def test_a_file_that_cannot_be_the_awaited_one_is_asked_about():
    work = dropping([PANEL, STUDY, SPREADS], OTHER)
    assert (work.panel, work.awaited(), work.unplaced()) == (PANEL, ["defaults.csv"], [OTHER])


def test_a_corrected_panel_keeps_the_choices_and_the_companions_even_while_a_file_is_awaited():
    corrected = replace(PANEL)
    asked = dropping([PANEL, STUDY, SPREADS], corrected)
    assert (asked.panel, asked.unplaced()) == (PANEL, [corrected])
    work = dropping(EVENTS, start=intake.as_new_version(asked, corrected))
    assert work.panel is corrected
    assert_complete(work)


def test_another_panel_starts_afresh_after_a_study_has_met_its_own():
    work = intake.as_new_panel(dropping([PANEL, EVENTS, SPREADS], STUDY, OTHER), OTHER)
    assert analysis(work).study.columns["firm"] == "company"
    assert work.uploads() == {OTHER}


def test_a_bad_file_is_named_and_the_rest_are_taken():
    bad = [Upload("notes.pdf", b"%PDF-1.7"), Upload("broken.toml", b"[columns"), Upload("nothing.csv", b"")]
    taken = take_in(dropping(), [*bad, PANEL], Cache())
    assert taken.workspace.panel is PANEL
    assert all(upload.name in refusal for upload, refusal in zip(bad, taken.refusals, strict=True))
    assert take_in(taken.workspace, bad, Cache()).workspace is taken.workspace
    with pytest.raises(InputError, match="Upload one of them"):
        dropping([STUDY, replace(STUDY, name="second.toml")])


def test_a_saved_file_and_a_pack_load_again_and_the_command_runs_a_saved_file(tmp_path):
    results = analysis(dropping([PANEL, EVENTS, SPREADS, STUDY]))
    saved = Upload("saved.zip", write_saved(results))
    assert_complete(dropping(OTHER, saved))
    assert analysis(dropping(saved)).study.as_dict() == results.study.as_dict()
    assert_complete(dropping(Upload("pack.zip", zipped(results, tables_only=True)), [PANEL, EVENTS, SPREADS]))
    (tmp_path / "saved.zip").write_bytes(saved.content)
    pd.testing.assert_frame_equal(
        open_study(tmp_path / "saved.zip", None).tables()["scores"], results.tables()["scores"]
    )


def test_a_panel_and_a_companion_of_one_name_are_both_saved():
    work = dropping([PANEL, EVENTS, SPREADS, STUDY])
    work = replace(work, files=replace(work.files, panel=replace(PANEL, name=EVENTS.name)))
    again = dropping(Upload("saved.zip", write_saved(analysis(work))))
    assert (again.panel.content, again.files.companions[EVENTS.name].content) == (PANEL.content, EVENTS.content)


def test_work_saved_before_its_panel_builds_leaves_the_rest_to_be_guessed_or_asked():
    waiting = dropping([PANEL, toml({key: CHOICES[key] for key in ("columns", "files")})])
    again = Study.from_toml(study_text(analysis(waiting)).encode())
    assert again.chosen() == waiting.study.chosen()
    assert again.asks()


def test_the_saved_sample_is_still_called_simulated():
    again = dropping(PANEL, Upload("saved.zip", write_saved(analysis(dropping()))))
    assert again.files.simulated
    assert not again.awaited()


def test_nothing_in_a_saved_file_names_a_path(tmp_path):
    (tmp_path / "defaults.csv").write_bytes(EVENTS.content)
    study = CHOICES | {"files": {"events": [str(tmp_path / "defaults.csv"), "C:\\old\\defaults.csv"]}}
    study["joins"] = [CHOICES["joins"][0] | {"file": "../spreads.csv"}]
    members = {"study.toml": toml(study).content, "data/../../book.csv": PANEL.content}
    work = dropping(archive(members))
    assert work.files.name == "book.csv"
    assert work.awaited() == ["defaults.csv", "defaults (2).csv", "spreads.csv"]
    (tmp_path / "saved.zip").write_bytes(archive(members).content)
    with pytest.raises(InputError, match="saved without it"):
        open_study(tmp_path / "saved.zip", None)


SAVED = {"study.toml": STUDY.content, "data/book.csv": PANEL.content}


@pytest.mark.parametrize(
    ("upload", "said"),
    [
        (archive(SAVED | {"data/defaults.csv": b"0" * 6000, "data/spreads.csv": b"0" * 6000}), "once unpacked"),
        (archive(SAVED | {"study.toml": b"#" * 2_000_000}), "limit of 1 MB"),
        (archive(SAVED | {f"data/{n}.csv": b"" for n in range(MAX_FILES)}), f"limit is {MAX_FILES}"),
        (archive(SAVED | {"data/other.csv": OTHER.content}), "only one can be the panel"),
        (archive(SAVED | {"study.toml": b"format = 2"}), "newer version"),
        (archive(SAVED, zipfile.ZIP_BZIP2), "unusual method"),
        (Upload("saved.zip", archive(SAVED).content[:-30]), "cut short"),
    ],
)
def test_a_bad_saved_file_is_refused_and_the_work_stays(upload, said, monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 10_000)
    before = dropping(OTHER)
    taken = take_in(before, [upload], Cache())
    assert taken.workspace is before
    assert said in taken.refusals[0]


LATER = csv("2004.csv", year=[2004] * 2, ID=["B", "C"], score=[1, 2], total_assets=[11, 12])


@pytest.mark.parametrize(
    ("upload", "role"),
    [(replace(PANEL), "new_version"), (LATER, "more_rows"), (replace(EVENTS), "companion"), (OTHER, "companion")],
)
def test_a_file_that_is_dropped_on_a_panel_changes_nothing_and_gets_a_suggested_role(upload, role):
    before = dropping([PANEL, EVENTS, SPREADS, STUDY])
    after = dropping(upload, start=before)
    assert (after.files, after.study, after.unplaced()) == (before.files, before.study, [upload])
    if upload is not OTHER:
        assert intake.resemblance(after, upload, Cache()).likely_role == role


def test_a_panel_that_is_dropped_after_its_file_of_defaults_gets_its_own_guesses():
    asked = dropping(EVENTS, PANEL)
    assert intake.resemblance(asked, PANEL, Cache()).likely_role == "panel"
    work = intake.as_new_panel(asked, PANEL, keep_old_panel=True)
    assert work.unplaced() == [EVENTS]
    for answered in (work, intake.as_new_version(asked, PANEL)):
        assert analysis(answered).study.columns == CHOICES["columns"]


def test_two_files_of_one_name_are_both_kept_and_a_file_dropped_twice_is_kept_once():
    namesake = replace(SPREADS, name=EVENTS.name)
    for work in (dropping(PANEL, EVENTS, namesake, EVENTS), dropping(PANEL, [EVENTS, namesake])):
        kept = {upload.name: upload.content for upload in work.unplaced()}
        assert kept == {"defaults.csv": EVENTS.content, "defaults (2).csv": SPREADS.content}


def test_yearly_files_of_one_name_are_all_added_saved_and_loaded(tmp_path):
    years = [csv("book.csv", id=["B"], year=[year], score=[1], total_assets=[9]) for year in (2004, 2005)]
    work = dropping([PANEL, EVENTS, SPREADS, STUDY])
    for year in years:
        work = intake.as_more_rows(dropping(year, start=work), [year], Cache())
    assert (work.study.more_row_files(), work.unplaced()) == (("book (2).csv", "book (3).csv"), [])
    saved = Upload("saved.zip", write_saved(analysis(work)))
    (tmp_path / "saved.zip").write_bytes(saved.content)
    assert analysis(dropping(saved)).table().rows == open_study(tmp_path / "saved.zip", None).table().rows == 11


def test_a_file_whose_role_is_not_chosen_is_saved_and_asked_about_again():
    work = dropping([PANEL, EVENTS, SPREADS, STUDY], [OTHER, replace(LATER, name=EVENTS.name)])
    again = dropping(Upload("saved.zip", write_saved(analysis(work), work.unplaced())))
    assert [upload.content for upload in again.unplaced()] == [OTHER.content, LATER.content]
    assert again.files.companions[EVENTS.name].content == EVENTS.content


@pytest.mark.parametrize(
    "wrap",
    [
        lambda saved: {"work.zip": saved},
        lambda saved: {"mail/work.zip": saved, "__MACOSX/mail/._work.zip": b"0", "mail/notes.txt": b"See the zip."},
        lambda saved: {"outer.zip": archive({"work.zip": saved}).content},
        lambda saved: {f"work\\{name}".replace("/", "\\"): content for name, content in members_of(saved).items()},
    ],
)
def test_a_saved_file_that_was_zipped_again_keeps_its_study(wrap, tmp_path):
    again = archive(wrap(write_saved(analysis(dropping([PANEL, EVENTS, SPREADS, STUDY])))))
    assert_complete(dropping(again))
    (tmp_path / "again.zip").write_bytes(again.content)
    assert open_study(tmp_path / "again.zip", None).study.event_files() == ("defaults.csv",)


@pytest.mark.parametrize("compress", [gzip.compress, bz2.compress, lzma.compress])
def test_a_saved_file_that_was_compressed_keeps_its_study(compress, tmp_path):
    again = Upload("work.zip.gz", compress(write_saved(analysis(dropping([PANEL, EVENTS, SPREADS, STUDY])))))
    assert_complete(dropping(again))
    (tmp_path / again.name).write_bytes(again.content)
    assert open_study(tmp_path / again.name, None).study.event_files() == ("defaults.csv",)
    assert analysis(dropping(Upload("book.csv.gz", compress(PANEL.content)))).table().rows == 9


def test_forgetting_the_choices_keeps_the_files_of_more_rows():
    work = intake.as_more_rows(dropping([PANEL, EVENTS, SPREADS, STUDY]), [LATER], Cache())
    fresh = intake.without_choices(work)
    assert list(fresh.study.file_names()) == [LATER.name]
    assert not fresh.study.sets("columns")
    assert analysis(fresh).table().rows == 11


def members_of(content):
    with zipfile.ZipFile(io.BytesIO(content)) as packed:
        return {name: packed.read(name) for name in packed.namelist()}


def test_undo_keeps_every_study_and_as_many_replaced_files_as_fit(monkeypatch):
    first = dropping([PANEL, EVENTS, SPREADS, STUDY])
    second, third = dropping(OTHER), dropping(LATER)
    past = [dropping(), *[first] * 50, second]
    assert undoable(past, third) == tuple(past)

    monkeypatch.setattr(workspace, "MAX_UNDO_BYTES", 1)
    kept = undoable(past, third)
    assert [work.study for work in kept] == [work.study for work in past]
    assert kept[-1] is second
    assert (kept[1].uploads(), kept[1].forgotten_panel) == (set(), "book.csv")
    assert_complete(dropping([PANEL, EVENTS, SPREADS], start=kept[1]))
