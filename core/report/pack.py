"""The files that a run hands over."""

from functools import partial
from typing import BinaryIO

from ..study.results import Results
from .csv import write_csv
from .folder import Writer


def pack(results: Results, tables_only: bool = False) -> dict[str, Writer]:
    """By relative path. Everything is computed here, so that bad input is met before anything is written."""
    files: dict[str, Writer] = {
        f"tables/{name}.csv": partial(write_csv, table) for name, table in results.tables().items()
    }
    contents = {"study.toml": results.study.to_toml().encode()}
    return files | {name: partial(_write, content) for name, content in contents.items()}


def _write(content: bytes, target: BinaryIO) -> None:
    target.write(content)
