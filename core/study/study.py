"""The study: everything that the analyst chose, and the TOML file that holds it."""

import tomllib
from collections.abc import Mapping
from typing import Any, Literal, Self, get_args

import tomli_w
from pydantic import field_validator

from ..errors import InputError
from ..evaluation.calibration import CalibrationSettings
from ..evaluation.cohorts import CohortSettings
from ..evaluation.information import InformationSettings
from ..evaluation.ratings import RatingSettings
from ..evaluation.views import DiscriminationSettings
from ..freezing.scale import FreezeSettings
from ..lending.portfolio import PortfolioSettings
from ..lending.settings import LendingSettings
from ..models.catalogue import Models
from ..models.ready_made import FrozenSpec
from ..models.validation import ValidationSettings
from ..panel.fields import OUTCOME_FIELDS
from ..panel.settings import PanelSettings
from ..settings import nearest
from .settings import ReportSettings, VerdictSettings

FORMAT = 1
MAX_STUDY_BYTES = 1_000_000

Method = Literal["discrimination", "cohorts", "mix", "information", "calibration", "ratings", "lending", "portfolio"]
METHODS: tuple[Method, ...] = get_args(Method)


class Study(PanelSettings):
    """All the settings of an analysis. If it names no `columns` or no `models`, the pipeline guesses them."""

    format: int = FORMAT
    methods: tuple[Method, ...] = METHODS
    validation: ValidationSettings = ValidationSettings()
    discrimination: DiscriminationSettings = DiscriminationSettings()
    cohorts: CohortSettings = CohortSettings()
    information: InformationSettings = InformationSettings()
    calibration: CalibrationSettings = CalibrationSettings()
    ratings: RatingSettings = RatingSettings()
    lending: LendingSettings = LendingSettings()
    portfolio: PortfolioSettings = PortfolioSettings()
    verdict: VerdictSettings = VerdictSettings()
    report: ReportSettings = ReportSettings()
    freeze: FreezeSettings = FreezeSettings()
    models: Models = ()

    @classmethod
    def parse(cls, given: Mapping[str, Any]) -> Self:
        # Checked first, as a newer format's unknown keys would otherwise be blamed.
        version = given.get("format", FORMAT)
        if isinstance(version, int) and version > FORMAT:
            raise InputError(
                f"The study has format {version}, so it was made by a newer version of defaultlab. "
                f"This one reads format {FORMAT}. Upgrade defaultlab to open it."
            )
        if version != FORMAT:
            raise InputError(
                f"The study has format = {version!r}, which no version has written. Set format = {FORMAT}."
            )
        return super().parse(given)

    @classmethod
    def from_toml(cls, content: bytes) -> Self:
        if len(content) > MAX_STUDY_BYTES:
            raise InputError("The study file is larger than the limit of 1 MB. Check that it is a study, not a panel.")
        try:
            utf_16 = content.startswith((b"\xff\xfe", b"\xfe\xff"))
            return cls.parse(tomllib.loads(content.decode("utf-16" if utf_16 else "utf-8-sig")))
        except UnicodeDecodeError:
            raise InputError("The study file is not UTF-8 text. Save it again with the encoding UTF-8.") from None
        except (tomllib.TOMLDecodeError, RecursionError) as error:
            raise InputError(
                f"The study file is not valid TOML: {error}. Correct it there, or save the study again."
            ) from None

    @field_validator("methods", mode="before")
    @classmethod
    def _known_methods(cls, methods: Any) -> Any:
        for method in methods if isinstance(methods, list | tuple) else ():
            if method not in METHODS:
                cure = nearest(str(method), METHODS) or f" The methods are {', '.join(METHODS)}."
                raise ValueError(f'"{method}" is not a method.{cure}')
        return methods

    def sets(self, key: str) -> bool:
        """Whether the analyst gave this key, as opposed to leaving it to its default."""
        return key in self.model_fields_set

    def asks(self) -> bool:
        """Whether an ambiguous outcome stops the study with a question, instead of giving a serious finding.

        An explicit `outcome.ask` decides. Otherwise the study asks, unless it was saved with every key written out.
        """
        given = self.outcome.model_fields_set
        if "ask" in given:
            return self.outcome.ask
        written_out = {"flag", "horizon_months", "reporting_lag_months", "after_default", "exit_kinds", "severe_kinds"}
        return not written_out <= given

    def unattended(self) -> Self:
        """This study as the command and the Python function run it, where nobody is there to answer a question.

        If the study names the source of its outcome, an ambiguity does not stop it, unless it sets `outcome.ask`.
        """
        outcome = self.outcome
        is_named_in_columns = any(field in self.columns for field in OUTCOME_FIELDS.values())
        is_named_in_events = bool(self.events.model_dump(exclude_none=True))
        # Only a guess writes "unclear", so a study that holds it was saved with a question still open.
        has_open_question = "unclear" in (outcome.flag, *outcome.exit_kinds.values())
        if "ask" in outcome.model_fields_set or has_open_question or not (is_named_in_columns or is_named_in_events):
            return self
        return self.edit({"outcome": {"ask": False}})

    def model_files(self) -> tuple[str, ...]:
        """The names of the files of the study's frozen models."""
        return tuple(spec.file for spec in self.models if isinstance(spec, FrozenSpec))

    def file_names(self) -> tuple[str, ...]:
        """The names of all files but the panel, including those of frozen models."""
        return tuple(dict.fromkeys([*super().file_names(), *self.model_files()]))

    def renaming(self, names: Mapping[str, str]) -> Self:
        study = super().renaming(names)
        if not self.model_files():
            return study
        models = []
        for spec in study.models:
            if isinstance(spec, FrozenSpec):
                spec = spec.model_copy(update={"file": names.get(spec.file, spec.file)})
            models.append(spec)
        return study.edit({"models": models})

    def chosen(self) -> dict[str, Any]:
        """The keys that were given explicitly, as nested dicts without the defaults."""
        return self.model_dump(exclude_unset=True)

    def edit(self, changes: Mapping[str, Any]) -> Self:
        """This study with `changes` merged into its tables. A list replaces a list, and None removes a key."""
        return self.parse(_merged(self.chosen(), changes))

    def as_dict(self) -> dict[str, Any]:
        """Every key, defaults included, so that a later change of a default cannot change this study's results."""
        keys = self.model_dump(mode="json", exclude_none=True, exclude={"outcome": {"ask"}})
        if "ask" in self.outcome.model_fields_set and self.outcome.ask:
            keys["outcome"]["ask"] = True
        return {
            key: keys[key]
            for key in dict.fromkeys(["format", "methods", *keys])
            if key == "columns" or (keys[key] != {} and (key != "joins" or self.joins))
        }

    def to_toml(self) -> str:
        keys = self.as_dict()
        listed = [(key, entry) for key in ("joins", "models") if keys.get(key) for entry in keys.pop(key)]
        # Written one by one, as tomli_w would fold short ones into inline tables, which are hard to edit.
        blocks = [tomli_w.dumps({key: entry}).replace(f"[{key}]", f"[[{key}]]", 1) for key, entry in listed]
        return "\n".join([tomli_w.dumps(keys), *blocks])


def _merged(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(base)
    for key, change in changes.items():
        if change is None:
            merged.pop(key, None)
        elif isinstance(change, Mapping):
            merged[key] = _merged(merged[key] if isinstance(merged.get(key), Mapping) else {}, change)
        else:
            merged[key] = change
    return merged
