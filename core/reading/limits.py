"""How much a file may hold. Each reader checks before it spends the memory."""

from ..errors import InputError

GIGABYTE = 2**30
MOST_BYTES = 2 * GIGABYTE
MOST_ROWS = 20_000_000
MOST_PANEL_COLUMNS = 5_000
MOST_SERIES_COLUMNS = 50_000
# A sheet is loaded as a full rectangle, however few of its cells are filled.
BYTES_A_SHEET_CELL = 32
MOST_SHEET_CELLS = MOST_BYTES // BYTES_A_SHEET_CELL
_FEWER_ROWS = "Keep fewer periods, or a sample of the firms."


def check_size(name: str, size: int) -> None:
    """Refuse the file `name` if this many bytes are past the limit."""
    if size > MOST_BYTES:
        raise InputError(
            f'"{name}" holds more than {MOST_BYTES / GIGABYTE:g} GB once unpacked, which is the limit for a file. '
            "Keep only the columns and periods that the study needs."
        )


def check_rows(name: str, rows: int) -> None:
    if rows > MOST_ROWS:
        raise InputError(f'"{name}" has {rows:,} rows, and the limit is {MOST_ROWS:,}. {_FEWER_ROWS}')


def check_columns(name: str, columns: int, most: int) -> None:
    if columns > most:
        raise InputError(
            f'"{name}" has {columns:,} columns, and the limit is {most:,}. Keep only those that the study needs.'
        )


def check_table(name: str, rows: int, columns: int, most_columns: int, row_bytes: int = 0) -> None:
    check_rows(name, rows)
    check_columns(name, columns, most_columns)
    check_size(name, rows * row_bytes)


def refuse_more_rows(name: str, row_bytes: int) -> None:
    """For a file that does not state its rows, and was read as far as the limits allow."""
    check_size(name, MOST_ROWS * row_bytes)
    raise InputError(f'"{name}" has more rows than the limit of {MOST_ROWS:,}. {_FEWER_ROWS}')


def check_sheet_area(name: str, rows: int, columns: int) -> None:
    if rows * columns > MOST_SHEET_CELLS:
        raise InputError(
            f'A sheet of "{name}" spans {rows:,} rows and {columns:,} columns, and the limit is '
            f"{MOST_SHEET_CELLS:,} cells. Delete any stray cell far from the table, or save the table as CSV."
        )
