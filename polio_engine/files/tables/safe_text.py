"""Keep users' text as text in CSV files and workbooks, so that a name like `=1+1` is never a formula."""

import re
from typing import Any

from openpyxl.cell.cell import Cell, MergedCell

# Text that already starts with apostrophes gets one more, so that the escape can always be undone.
_FORMULA = re.compile(r"[\s']*[=+\-@＝＋－＠]|'*[\t\r]")
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def csv_safe(value: Any) -> Any:
    """A value for a CSV cell: text that a spreadsheet would evaluate gains a leading apostrophe."""
    return "'" + value if isinstance(value, str) and _FORMULA.match(value) else value


def undo_csv_safe(text: str) -> str:
    """The text that `csv_safe` was given."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text, 1) else text


def set_cell(cell: Cell | MergedCell, value: Any) -> None:
    """Put a value in an openpyxl cell. Text is stored as text, less the characters that XML cannot hold."""
    if not isinstance(value, str):
        cell.value = value
        return
    cell.value = _NOT_XML.sub("", value)  # type: ignore[assignment]
    cell.data_type = "s"
    if _FORMULA.match(value):
        cell.quotePrefix = True  # it stays text when someone edits the cell
