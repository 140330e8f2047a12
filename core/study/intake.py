"""Taking in the files that are dropped on the uploader, and giving each the role that the analyst chooses.

`take_in` recognises a study, a first panel and the files that the study waits for. Any other file is kept as a spare
one, and replaces nothing until the analyst says what it is. The functions named `as_...` apply that answer.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Literal

from ..errors import InputError
from ..reading.table import Table
from ..reading.upload import Upload
from ..words import quoted
from .cache import Cache
from .pipeline import Files, Pipeline
from .sample_study import is_sample, sample_files, sample_study
from .saved_file import MAX_FILES, Saved, read_saved
from .study import Study
from .workspace import Workspace, renamed_apart

Role = Literal["new_version", "more_rows", "panel", "companion"]

_KEY_FIELDS = ("firm", "period", "default", "default_date")


@dataclass(frozen=True, eq=False)
class Intake:
    """The result of one drop of files."""

    workspace: Workspace
    account: str = ""
    """Sentences that say what each file was taken for, where the page would not show it."""
    refusals: tuple[str, ...] = ()
    """A message for each file that could not be used."""


@dataclass(frozen=True)
class Resemblance:
    """How a new file compares with the panel."""

    rows: int
    columns: int
    shared_columns: int
    """How many of the file's columns the panel has too."""
    likely_role: Role


def first_study() -> Study:
    """The study that a new panel starts with. It values the lender's own book once an exposure is mapped."""
    return Study.parse({"lending": {"own_book": True}})


def take_in(before: Workspace, uploads: Sequence[Upload], cache: Cache) -> Intake:
    """Add the dropped files to the workspace. A file that cannot be used is refused, and the others are taken."""
    studies, tables, refusals = _open_all(uploads)
    if len(studies) > 1:
        raise InputError(f"Each of {quoted(studies)} holds a study. Upload one of them.")
    if len(tables) + len(before.spare) > MAX_FILES:
        raise InputError(f"That is more files than the {MAX_FILES} that a study can use. Upload fewer.")
    if not studies and not tables:
        return Intake(before, refusals=refusals)

    if studies:
        [(name, saved)] = studies.items()
        work = _load_study(before, saved, tables, cache)
        loaded = "and its data are" if saved.panel else "is"
        sentences = [f'The study {loaded} from "{name}".']
    else:
        work = _add_tables(before, tables, cache)
        sentences = []
    if work.panel is not None and work.panel is not before.panel and len(work.uploads()) > 1:
        sentences.append(f'The panel is "{work.panel.name}".')
    used = _newly_used(before, work)
    if used:
        sentences.append(f"The study uses {quoted(used)}.")
    return Intake(work, " ".join(sentences), refusals)


def as_new_version(work: Workspace, panel: Upload) -> Workspace:
    """Replace the panel's file, and keep the study and its companion files."""
    simulated = is_sample(panel)
    companions: dict[str, Upload] = {}
    if simulated:
        companions.update(sample_files().companions)
    if work.files is not None and work.has_own_panel:
        companions.update(work.files.companions)
    elif work.files is not None:
        companions.update(_without_sample_files(work.files))
    files = Files(panel, companions, simulated)
    return _attach_awaited(replace(work.without(panel), files=files, just_loaded=False, forgotten_panel=None))


def as_new_panel(work: Workspace, panel: Upload, keep_old_panel: bool = False) -> Workspace:
    """Start a new study on this file. With `keep_old_panel`, the present panel becomes a spare file."""
    fresh = Workspace(Files(panel, simulated=is_sample(panel)), first_study(), work.without(panel).spare, guessed=True)
    if keep_old_panel and work.panel is not None:
        return _with_spare(fresh, [work.panel])
    return fresh


def without_choices(work: Workspace) -> Workspace:
    """Start a new study on the same panel. The files of more rows are part of the panel, so they stay in use."""
    study = first_study()
    more_rows = [name for name in work.study.more_row_files() if name not in work.awaited()]
    if more_rows:
        study = study.edit({"files": {"more_rows": more_rows}})
    return Workspace(work.files, study, work.spare, guessed=True)


def as_more_rows(work: Workspace, uploads: Sequence[Upload], cache: Cache) -> Workspace:
    """Append these files' rows to the panel. Raise `InputError` if they do not fit it."""
    for upload in uploads:
        named = work.named_apart(upload)
        work = work.holding(named)
        more_rows = [*work.study.more_row_files(), named.name]
        work = replace(work, study=work.study.edit({"files": {"more_rows": more_rows}}))
    if work.files is not None and not set(work.awaited()).intersection(work.study.more_row_files()):
        Pipeline(work.files, work.study, cache).table()
    return work


def as_replacement(work: Workspace, name: str, upload: Upload) -> Workspace:
    """Use the upload in place of the file that the study calls `name`. The study then records the new name."""
    if upload.name != name:
        upload = work.named_apart(upload)
    return replace(work, study=work.study.renaming({name: upload.name})).holding(upload)


def resemblance(work: Workspace, upload: Upload, cache: Cache) -> Resemblance | None:
    """Compare a spare file with the panel, to suggest its role. Return None if either cannot be read yet."""
    if work.files is None or work.panel is None:
        return None
    try:
        pipeline = Pipeline(work.files, work.study, cache)
        panel = pipeline.table()
        table = _alone(upload, Study(), cache).table()
    except InputError:
        return None
    shared = sum(panel.find(column) is not None for column in table.columns)
    role: Role
    if shared >= 0.8 * len(panel.columns) and shared >= 0.5 * len(table.columns):
        role = "more_rows" if _has_other_periods(table, pipeline) else "new_version"
    elif _panel_likeness(upload, cache)[:2] > _panel_likeness(work.panel, cache)[:2]:
        role = "panel"
    else:
        role = "companion"
    return Resemblance(table.rows, len(table.columns), shared, role)


def _has_other_periods(table: Table, pipeline: Pipeline) -> bool:
    """Whether most of the table's periods are not in the panel."""
    with suppress(InputError):
        column = pipeline.mapped().columns.get("period")
        if column is not None:
            new = set(table.categories(column).names)
            known = set(pipeline.table().categories(column).names)
            return len(new - known) >= len(new & known) and not known <= new
    return False


def _open_all(uploads: Sequence[Upload]) -> tuple[dict[str, Saved], list[Upload], tuple[str, ...]]:
    """Sort the uploads into studies by file name, other files, and the messages for those that are refused."""
    studies: dict[str, Saved] = {}
    tables = []
    refusals = []
    for upload in uploads:
        try:
            if not upload.content:
                raise InputError("The file is empty. Export it again.")
            saved = read_saved(upload)
        except InputError as error:
            # The message keeps its study keys, because a fault in a study file is corrected in that file.
            if upload.name in error.message:
                refusals.append(str(error))
            else:
                refusals.append(f'"{upload.name}" cannot be loaded. {error}')
            continue
        if saved is None:
            tables.append(upload)
        else:
            studies[renamed_apart(upload, studies).name] = saved
        if len(studies) > 1:  # Each further one could unpack to the size limit.
            break
    return studies, tables, tuple(refusals)


def _load_study(before: Workspace, saved: Saved, tables: list[Upload], cache: Cache) -> Workspace:
    """Open a study, with the data that was saved with it or the tables that were dropped with it."""
    work = Workspace(before.files, saved.study, before.spare, guessed=not saved.study.sets("columns"), just_loaded=True)
    if saved.panel is not None:
        work = as_new_version(replace(work, files=None, spare=saved.companions), saved.panel)
        # The unplaced files come last, so that none is taken for a file that the study was saved without.
        return _with_spare(_add_tables(work, tables, cache), [*saved.unplaced, *before.spare])

    names = saved.study.file_names()
    if work.files is not None:
        # A file that comes with the study is the one that the study means.
        dropped = {table.name for table in tables}.intersection(names)
        companions = {name: file for name, file in work.files.companions.items() if name not in dropped}
        if dropped:
            work = replace(work, files=replace(work.files, companions=companions))
    others = [table for table in tables if table.name not in names]
    panel = _best_panel(others, saved.study, cache)
    present = work.panel if work.has_own_panel else None
    if panel is not None and present is not None and not _suits_as_well(panel, present, saved.study, cache):
        panel = None
    work = _with_spare(work, [table for table in tables if table is not panel])
    if panel is not None:
        work = as_new_version(work, panel)
    elif work.files is not None and work.files.simulated and saved.study.columns and not _fits_panel(work, cache):
        work = replace(work, files=None)
    return _attach_renamed(_attach_awaited(work), [table for table in others if table is not panel], cache)


def _add_tables(before: Workspace, tables: list[Upload], cache: Cache) -> Workspace:
    """Add files that came without a study. One becomes the panel only if the analyst has no panel yet."""
    has_own_study = before.has_own_panel or before.just_loaded
    # A file that is named like one of the sample's is not meant for the sample's study.
    names = before.study.file_names() if has_own_study else ()
    others = [table for table in tables if table.name not in names]
    panel = None
    if not before.has_own_panel:
        panel = _best_panel(others, before.study if before.just_loaded else Study(), cache)
    work = _with_spare(before, [table for table in tables if table is not panel])
    if panel is not None and before.just_loaded:
        work = as_new_version(work, panel)
    elif panel is not None:
        work = as_new_panel(work, panel)
    return _attach_renamed(_attach_awaited(work), [table for table in others if table is not panel], cache)


def _with_spare(work: Workspace, uploads: Sequence[Upload]) -> Workspace:
    """Add spare files. One that is there already is skipped, and another file of the same name is numbered."""
    spare = {upload.name: upload for upload in work.spare}
    for upload in uploads:
        if upload.name in spare and spare[upload.name].content == upload.content:
            continue
        named = renamed_apart(upload, spare)
        spare[named.name] = named
    return replace(work, spare=tuple(spare.values()))


def _attach_awaited(work: Workspace) -> Workspace:
    """Make a companion of each spare file that the study waits for by name."""
    awaited = work.awaited()
    arrived = {upload.name: upload for upload in work.spare if upload.name in awaited}
    if work.files is None or not arrived:
        return work
    files = replace(work.files, companions={**work.files.companions, **arrived})
    return replace(work, files=files, spare=tuple(upload for upload in work.spare if upload.name not in arrived))


def _attach_renamed(work: Workspace, dropped: list[Upload], cache: Cache) -> Workspace:
    """Take the one dropped file for the one awaited file, whatever its name, if the panel can be built with it."""
    awaited = work.awaited()
    if work.files is None or len(awaited) != 1 or len(dropped) != 1:
        return work
    similar = resemblance(work, dropped[0], cache)
    if similar is not None and similar.likely_role in ("new_version", "more_rows"):
        return work
    tried = as_replacement(work, awaited[0], dropped[0])
    assert tried.files is not None
    try:
        Pipeline(tried.files, tried.study, cache).draft()
    except InputError:
        return work
    return tried


def _newly_used(before: Workspace, after: Workspace) -> list[str]:
    """The names of the study's files that have just been given their place."""
    if after.files is None:
        files = [upload for upload in after.spare if upload not in before.spare]
    else:
        earlier = list(before.files.companions.values()) if before.files else []
        files = [file for file in after.files.companions.values() if file not in earlier]
    return [file.name for file in files if file.name in after.study.file_names()]


def _without_sample_files(files: Files) -> dict[str, Upload]:
    return {name: file for name, file in files.companions.items() if name not in sample_study().file_names()}


def _alone(upload: Upload, study: Study, cache: Cache) -> Pipeline:
    """A pipeline that reads this file as the whole panel."""
    return Pipeline(Files(upload), study.edit({"files": {"more_rows": None}}), cache)


def _best_panel(tables: list[Upload], study: Study, cache: Cache) -> Upload | None:
    """The table that has most of the study's columns or, where that does not decide, looks most like a panel."""
    if len(tables) <= 1:
        return next(iter(tables), None)
    return max(tables, key=lambda table: (_mapped_columns_in(table, study, cache), _panel_likeness(table, cache)))


def _suits_as_well(candidate: Upload, present: Upload, study: Study, cache: Cache) -> bool:
    """Whether a file that came with a study suits that study at least as well as the present panel does."""
    if study.columns:
        return _mapped_columns_in(candidate, study, cache) >= _mapped_columns_in(present, study, cache)
    return _panel_likeness(candidate, cache)[:2] >= _panel_likeness(present, cache)[:2]


def _mapped_columns_in(upload: Upload, study: Study, cache: Cache) -> tuple[int, int]:
    """How many of the study's key columns the file has, and how many of all its mapped columns."""
    with suppress(InputError):
        table = _alone(upload, study, cache).table()
        found = [field for field, column in study.columns.items() if table.find(column)]
        return sum(field in _KEY_FIELDS for field in found), len(found)
    return 0, 0


def _panel_likeness(upload: Upload, cache: Cache) -> tuple[bool, int, int]:
    """A sort key: whether the file has firms and periods, how many of its columns can be mapped, and its size."""
    with suppress(InputError):
        columns = _alone(upload, Study(), cache).guess().changes.get("columns", {})
        return {"firm", "period"} <= columns.keys(), len(columns), len(upload.content)
    return False, 0, len(upload.content)


def _fits_panel(work: Workspace, cache: Cache) -> bool:
    """Whether the panel has half of the study's mapped columns. A panel that cannot be read yet may still have them."""
    assert work.files is not None
    columns = work.study.columns
    own_rows = work.study.edit({"files": {"more_rows": None}})
    # The study's sheet or encoding may be meant for another file, so the panel is also tried without them.
    for study in (own_rows, own_rows.edit({"data": None})):
        with suppress(InputError):
            pipeline = Pipeline(work.files, study, cache)
            table = pipeline.table()
            if any(join.file in work.awaited() for join in study.joins):
                return all(table.find(columns[key]) for key in ("firm", "period") if key in columns)
            if study.joins or study.formulas:
                table = pipeline.observations().table
            return 2 * sum(table.find(column) is not None for column in columns.values()) >= len(columns)
    return True
