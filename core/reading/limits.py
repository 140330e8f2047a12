"""The size limits of a file. Each reader checks them before it allocates the memory."""

from ..errors import InputError

GIGABYTE = 2**30
MAX_BYTES = 2 * GIGABYTE
MAX_ROWS = 20_000_000
MAX_PANEL_COLUMNS = 5_000
MAX_SERIES_COLUMNS = 50_000
# A sheet is loaded as a full rectangle, however few of its cells are filled.
BYTES_PER_SHEET_CELL = 32
MAX_SHEET_CELLS = MAX_BYTES // BYTES_PER_SHEET_CELL
_ADVICE_ON_ROWS = "Keep fewer periods, or a sample of the firms."


def check_size(name: str, size: int) -> None:
    """Refuse the file called `name` if `size`, in bytes, is over the limit."""
    if size > MAX_BYTES:
        raise InputError(
            f'"{name}" holds more than {MAX_BYTES / GIGABYTE:g} GB once unpacked, which is the limit for a file. '
            "Keep only the columns and periods that the study needs."
        )


def check_rows(name: str, rows: int) -> None:
    if rows > MAX_ROWS:
        raise InputError(f'"{name}" has {rows:,} rows, and the limit is {MAX_ROWS:,}. {_ADVICE_ON_ROWS}')


def check_columns(name: str, columns: int, max_columns: int) -> None:
    if columns > max_columns:
        raise InputError(
            f'"{name}" has {columns:,} columns, and the limit is {max_columns:,}. Keep only those that the study needs.'
        )


def check_table(name: str, rows: int, columns: int, max_columns: int, row_bytes: int = 0) -> None:
    """Refuse a table with too many rows, columns or bytes. `row_bytes` is the size of one row, if it is known."""
    check_rows(name, rows)
    check_columns(name, columns, max_columns)
    check_size(name, rows * row_bytes)


def refuse_too_many_rows(name: str, row_bytes: int) -> None:
    """Refuse a file that does not state its number of rows, and was found to go on past the limits."""
    check_size(name, MAX_ROWS * row_bytes)
    raise InputError(f'"{name}" has more rows than the limit of {MAX_ROWS:,}. {_ADVICE_ON_ROWS}')


def check_sheet_area(name: str, rows: int, columns: int) -> None:
    if rows * columns > MAX_SHEET_CELLS:
        raise InputError(
            f'A sheet of "{name}" spans {rows:,} rows and {columns:,} columns, and the limit is '
            f"{MAX_SHEET_CELLS:,} cells. Delete any stray cell far from the table, or save the table as CSV."
        )
