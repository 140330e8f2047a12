"""Takes in whatever is dropped on the uploader, and tells a panel from a study from a file that the study names."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from ..errors import InputError
from ..reading.upload import Upload
from ..words import quoted
from .cache import Cache
from .pipeline import Files, Pipeline
from .sample_study import is_sample, sample_files, sample_study
from .saved_file import MOST_FILES, Saved, read_saved
from .study import Study
from .workspace import Workspace

_KEYS = ("firm", "period", "default", "default_date")


@dataclass(frozen=True, eq=False)
class Intake:
    workspace: Workspace
    account: str = ""
    """What each file was taken for, where the page would not show it."""
    refusals: tuple[str, ...] = ()
    replaced: Workspace | None = None
    """The work whose panel gave way to a file that may have been meant to go with it."""


def take_in(before: Workspace, uploads: Sequence[Upload], cache: Cache) -> Intake:
    """A file that cannot be used is refused, and the others are taken."""
    studies, tables, refusals = _opened(uploads)
    if len(studies) > 1:
        raise InputError(f"Each of {quoted(studies)} holds a study. Upload one of them.")
    if len(tables) + len(before.spare) > MOST_FILES:
        raise InputError(f"That is more files than the {MOST_FILES} that a study can use. Upload fewer.")
    work, said, panel = before, [], None
    for name, saved in studies.items():
        work = Workspace(None, saved.study) if saved.panel else work
        work = replace(work, study=saved.study, guessed=not saved.study.sets("columns"), just_loaded=True)
        panel, tables = saved.panel, [*tables, *saved.companions]
        said.append(f'The study {"and its data are" if panel else "is"} from "{name}".')
    if not studies and not tables:
        return Intake(before, refusals=refusals)
    if not studies and before.files and before.has_own_panel and not before.just_loaded:
        with suppress(InputError):
            work = replace(work, study=Pipeline(before.files, work.study, cache).mapped())
    named = [table for table in tables if _named_by(work, table)]
    others = [table for table in tables if table not in named]
    panel = panel or _panel_among(others, work, cache)
    others = [table for table in others if table is not panel]
    work = replace(work, spare=(*work.spare, *named, *others))
    if panel:
        work, told = with_panel(work, panel, cache, keep_study=bool(studies))
        said.append(told)
    elif work.files and work.files.simulated and work.study.columns and not _fits(work, cache):
        work = replace(work, files=None)
    work = _in_place_of_the_awaited(_sorted(work), others, cache)
    if used := [file.name for file in (*before.spare, *tables) if file.name in work.study.file_names()]:
        said.append(f"The study uses {quoted(dict.fromkeys(used))}.")
    another = panel and before.panel and before.has_own_panel and panel.name != before.panel.name
    return Intake(work, " ".join(filter(None, said)), refusals, before if another and not studies else None)


def with_panel(before: Workspace, panel: Upload, cache: Cache, keep_study: bool = False) -> tuple[Workspace, str]:
    """The choices so far stay for a corrected or a later file, and go for one that is plainly another panel."""
    held = before.files.companions if before.files else {}
    companions = {name: file for name, file in held.items() if name not in sample_study().file_names()}
    simulated = is_sample(panel)
    files = Files(panel, {**sample_files().companions, **companions} if simulated else companions, simulated)
    work = _sorted(replace(before.without(panel), files=files, just_loaded=False))
    awaits_panel = before.just_loaded and not (before.has_own_panel and _fits(before, cache))
    if not (keep_study or awaits_panel or (before.has_own_panel and _fits(work, cache))):
        work = replace(work, files=replace(files, companions={}), study=first_study(), guessed=True)
        work = replace(work, spare=tuple(upload for upload in before.spare if upload is not panel))
    if keep_study or before.panel is None or not before.has_own_panel:
        return work, f'The panel is "{panel.name}".' if work.spare or keep_study else ""
    choices = "Your choices are kept." if work.study is before.study else "Its columns differ, so it starts afresh."
    earlier = "the file of that name" if panel.name == before.panel.name else f'"{before.panel.name}"'
    return work, f'"{panel.name}" has replaced {earlier}. {choices}'


def in_place_of(work: Workspace, name: str, upload: Upload) -> Workspace:
    """The study then names the file that it truly uses."""
    return replace(work, study=work.study.renaming({name: upload.name})).holding(upload)


def _opened(uploads: Sequence[Upload]) -> tuple[dict[str, Saved], list[Upload], tuple[str, ...]]:
    studies, tables, refusals = {}, [], []
    for upload in uploads:
        try:
            if not upload.content:
                raise InputError("The file is empty. Export it again.")
            if saved := read_saved(upload):
                studies[upload.name] = saved
            else:
                tables.append(upload)
        except InputError as error:
            # With its keys: a fault in a study's file is mended there, and by no control.
            refusals.append(
                str(error) if upload.name in error.message else f'"{upload.name}" cannot be loaded. {error}'
            )
        if len(studies) > 1:  # Each may unpack to the limit.
            break
    return studies, tables, tuple(refusals)


def _named_by(work: Workspace, table: Upload) -> bool:
    """The sample's study is no one's own, so a file of the same name as one of its files is not for it."""
    return table.name in work.study.file_names() and (work.has_own_panel or work.just_loaded)


def _sorted(work: Workspace) -> Workspace:
    """Each spare file that the study names is a companion, and the latest of one name counts."""
    spare = {upload.name: upload for upload in work.spare}
    if work.files is None:
        return replace(work, spare=tuple(spare.values()))
    named = {name: spare.pop(name) for name in work.study.file_names() if name in spare}
    files = replace(work.files, companions={**work.files.companions, **named}) if named else work.files
    return replace(work, files=files, spare=tuple(spare.values()))


def first_study() -> Study:
    """For a new upload. Its money is that of the lender's own book, once an exposure is mapped."""
    return Study.parse({"lending": {"own_book": True}})


def _panel_among(tables: list[Upload], work: Workspace, cache: Cache) -> Upload | None:
    """While the study waits for a file, a table must suit it as well as the present panel does to replace that."""
    present = work.panel if work.awaited() else None
    if not tables or (len(tables) == 1 and present is None):
        return next(iter(tables), None)
    # A list of defaults that was taken for the panel has no period, and is no guide to the true one.
    study = work.study if work.just_loaded or (work.has_own_panel and "period" in work.study.columns) else Study()
    best = max(tables, key=lambda table: (_suitability(table, study, cache), _likeness(table, cache)))
    if present is None:
        return best
    if not study.columns:
        return best if _likeness(best, cache) >= _likeness(present, cache) else None
    return best if _suitability(best, study, cache) >= _suitability(present, study, cache) else None


def _suitability(upload: Upload, study: Study, cache: Cache) -> tuple[int, int]:
    """How many of the mapped keys it has, and how many of all the mapped columns."""
    with suppress(InputError):
        table = Pipeline(Files(upload), study, cache).table()
        found = [field for field, column in study.columns.items() if table.find(column)]
        return sum(field in _KEYS for field in found), len(found)
    return 0, 0


def _likeness(upload: Upload, cache: Cache) -> tuple[bool, int, int]:
    """To a panel, which has firms and periods, and more that can be mapped than a series or a list of events."""
    with suppress(InputError):
        columns = Pipeline(Files(upload), Study(), cache).guess().changes.get("columns", {})
        return {"firm", "period"} <= columns.keys(), len(columns), len(upload.content)
    return False, 0, len(upload.content)


def _fits(work: Workspace, cache: Cache) -> bool:
    """Whether the panel has half of the mapped columns. One that cannot be read yet may still have them."""
    mapped = list(work.study.columns.values())
    if work.files is None or not mapped:
        return False
    # The study's sheet or encoding may be another file's.
    for study in (work.study, work.study.edit({"data": None})):
        with suppress(InputError):
            pipeline = Pipeline(work.files, study, cache)
            if any(join.file in work.awaited() for join in study.joins):
                return all(
                    pipeline.table().find(study.columns[key]) for key in ("firm", "period") if key in study.columns
                )
            table = pipeline.observations().table if study.joins or study.formulas else pipeline.table()
            return 2 * sum(table.find(column) is not None for column in mapped) >= len(mapped)
    return True


def _in_place_of_the_awaited(work: Workspace, others: list[Upload], cache: Cache) -> Workspace:
    """The one file that is awaited may come under another name. It is taken if the panel can be built with it."""
    if len(work.awaited()) == len(others) == 1:
        tried = in_place_of(work, work.awaited()[0], others[0])
        with suppress(InputError):
            if tried.files:
                Pipeline(tried.files, tried.study, cache).draft()
                return tried
    return work
