"""Find the table in a file: its sheets, its column names and their roles, and its data rows."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import PurePath

from polio_engine.errors import InputError
from polio_engine.files.tables.cells import Row, Sheet, words
from polio_engine.files.tables.delimited import HEADER_SEARCH_ROWS, read_text
from polio_engine.files.tables.encoding import decode
from polio_engine.files.tables.reading import Question, Reading, listed, quoted
from polio_engine.files.tables.workbook import XLS_SIGNATURE, ZIP_SIGNATURE, read_workbook

_UNIT_WORDS = re.compile(
    r"\b(in|en|pct|percent|percentage|per cent|days?|weeks?|months?|mo|mths?|years?|yrs?|jours|mois|ans"
    r"|meses|anos|dias|dd|mm|yyyy|yy|jj|aaaa)\b"
)
_UNIT_CELL = re.compile(
    r"[(\[].*[)\]]|#[a-z].*|%|-|[dmyja/.-]{6,10}|(in )?(percent|fraction|days|weeks|months|years?|date|text"
    r"|count|number|children|persons|cases|units?)",
    re.IGNORECASE,
)
_REMARK = re.compile(r"[#*]|(sources?|notes?|exported|downloaded|generated)\b ?:?", re.IGNORECASE)
_USABLE = 1_000_000
_SEVERAL_ALLOWED = ("country", "place", "area", "name", "part", "serial")


@dataclass(frozen=True)
class Vocabulary:
    """The column names of one kind of table."""

    roles: Mapping[str, tuple[str, ...]]  # role: patterns over `words`, the best first
    enough: Callable[[list[str]], bool]  # whether these roles make a table
    needs: str  # the same in words
    spread: Callable[[str], str | None] = lambda heading: None  # the role of a column in a wide table

    def role_of(self, heading: str, chosen: Mapping[str, str]) -> tuple[str, int] | None:
        """A heading's role and rank. The user's own choice outranks every pattern."""
        for role, wanted in chosen.items():
            if words(heading) == words(wanted) != "":
                return role, -1
        if role_in_wide := self.spread(heading):
            return role_in_wide, 0
        for spelling in _spellings(heading[:200]):
            if found := self._pattern.fullmatch(spelling):
                role, _, rank = str(found.lastgroup).rpartition("_")
                return role, int(rank)
        return None

    def score(self, cells: list[str], chosen: Mapping[str, str]) -> int:
        """How well a row names columns: by whether its roles suffice, how many they are, and its length."""
        filled = [cell for cell in cells if cell]
        found = [self.role_of(cell, chosen) for cell in filled]
        roles = [match[0] for match in found if match]
        numbers = sum(cell[:1].isdigit() for cell, match in zip(filled, found, strict=True) if not match)
        usable = self.enough(roles) and numbers < len(roles) + ("years" not in roles) * len(filled) / 2
        return _USABLE * usable + 1000 * len(set(roles)) + (len(filled) if roles else 0)

    @cached_property
    def _pattern(self) -> re.Pattern[str]:
        ranked = ((role, *each) for role, patterns in self.roles.items() for each in enumerate(patterns))
        return re.compile("|".join(f"(?P<{role}_{rank}>{pattern})" for role, rank, pattern in ranked))


@dataclass
class Table:
    """The data rows of one sheet, and the columns that have each role, the best first."""

    sheet: Sheet
    title: str
    headings: list[str]
    rows: list[Row]
    roles: dict[str, list[int]] = field(default_factory=dict)

    def has(self, *roles: str) -> bool:
        return any(role in self.roles for role in roles)

    def heading(self, role: str) -> str:
        return self.headings[self.roles[role][0]] if role in self.roles else ""

    def cell(self, row: Row, role: str) -> str:
        return row.cells[self.roles[role][0]] if role in self.roles else ""

    def cells(self, row: Row, role: str) -> list[str]:
        """The row's cells in every column with the role, without the empty ones."""
        return [row.cells[column] for column in self.roles.get(role, ()) if row.cells[column]]

    def error(self, row: Row, column: int | str, problem: str) -> InputError:
        """An error that names the row, the column (given by its index or role) and the value."""
        index = self.roles[column][0] if isinstance(column, str) else column
        cell = row.cells[index]
        if cell.startswith("="):
            problem = "is a formula with no saved result. Open the file in Excel and save it again."
        shown = quoted(cell) if cell else "the empty cell"
        return InputError(f"{row.place}, column {quoted(self.headings[index])}: {shown} {problem}")


def find_tables(
    content: bytes | str,
    filename: str,
    vocabulary: Vocabulary,
    reading: Reading,
    *,
    join_sheets: bool = False,
) -> list[Table]:
    """The tables of a file or of pasted text. The content, not the file's name, decides how it is opened."""
    chosen = reading.options.columns or {}
    if unknown := set(chosen) - set(vocabulary.roles):
        raise InputError(f"columns: {listed(sorted(unknown))} is not one of {', '.join(vocabulary.roles)}.")

    score = partial(vocabulary.score, chosen=chosen)
    sheets = _choose_sheets(_open(content, filename, score, reading), reading)
    heads = [(sheet, _header_row(sheet, score)) for sheet in sheets]
    usable = [(sheet, at) for sheet, at in heads if score(sheet.rows[at].cells) >= _USABLE]
    if not usable:
        best = max((sheet.rows[at] for sheet, at in heads), key=lambda row: score(row.cells))
        raise InputError(
            f"No row names the columns needed: {vocabulary.needs}. {best.place} has "
            f"{listed((quoted(cell) for cell in best.cells if cell), 12)}. "
            "Rename the columns as in the template."
        )
    if len(usable) > 1 and not join_sheets and reading.options.sheet is None:
        choices = {sheet.name: sheet.name for sheet, _ in usable} | {"all": "all of them together"}
        raise Question("Several sheets hold such a table. Which one should be read?", "sheet", choices)
    if unused := [repr(sheet.name) for sheet in sheets if all(sheet is not other for other, _ in usable)]:
        reading.warn("skipped", f"Sheets without the columns needed were not read: {listed(unused)}")
    return [_table(sheet, at, vocabulary, reading) for sheet, at in usable]


def describe_columns(table: Table, reading: Reading) -> None:
    """Note which column was read as what, and which were not read."""
    read = {role: columns for role, columns in table.roles.items() if role != "serial"}
    matched = [f"{role} from {listed((quoted(table.headings[c]) for c in read[role]), 3)}" for role in read]
    reading.note("columns", "Columns read: " + "; ".join(matched), option="columns")
    used = {column for columns in read.values() for column in columns}
    unused = [
        quoted(heading) if heading else f"column {column + 1} (no name)"
        for column, heading in enumerate(table.headings)
        if column not in used and (heading or any(row.cells[column] for row in table.rows))
    ]
    if unused:
        reading.note("columns", f"Columns not read: {listed(unused, 20)}", option="columns")


def _open(
    content: bytes | str, filename: str, score: Callable[[list[str]], int], reading: Reading
) -> list[Sheet]:
    reading.limits.check("upload_bytes", len(content))
    suffix = PurePath(filename).suffix.lower()
    if isinstance(content, str):
        sheets = [read_text(content, score, reading)]
    elif content.startswith(b"\x1f\x8b") or suffix in (".ods", ".numbers", ".xlsb", ".pdf", ".docx"):
        raise InputError(
            f"Files of this kind ({suffix or '.gz'}) are not read. Save the table as CSV or .xlsx."
        )
    elif content.startswith((ZIP_SIGNATURE, XLS_SIGNATURE)):
        sheets = read_workbook(content, reading)
    else:
        sheets = [read_text(decode(content, reading), score, reading)]
    if not any(sheet.rows for sheet in sheets):
        raise InputError("The file is empty. Give a table with a row of column names and data below it.")
    return sheets


def _choose_sheets(sheets: list[Sheet], reading: Reading) -> list[Sheet]:
    wanted = reading.options.sheet
    if wanted is None:
        return sheets
    if named := [sheet for sheet in sheets if sheet.name.casefold() == wanted.casefold()]:
        return named
    if wanted == "all":
        return sheets
    if sheets[0].separator:
        raise InputError("sheet: the file is text and has no sheets. Leave the option out.")
    choices = {sheet.name: sheet.name for sheet in sheets}
    raise Question(f"There is no sheet {quoted(wanted)}. Which one should be read?", "sheet", choices)


def _header_row(sheet: Sheet, score: Callable[[list[str]], int]) -> int:
    """The row that best names columns. A line such as `Date: 1 May` above the table scores less."""
    scores = [score(row.cells) for row in sheet.rows[:HEADER_SEARCH_ROWS]]
    for at, row in enumerate(sheet.rows[: len(scores)]):
        # Below a row of years, a row of counts near 2000 must not pass for another.
        if scores[at] >= _USABLE and sum(cell.isdigit() for cell in row.cells) >= 2:
            del scores[at + 1 :]
            break
    return scores.index(max(scores))


def _spellings(heading: str) -> Iterator[str]:
    """A heading as it stands, then without what is in brackets, its label after a colon, or its unit."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading)
    yield words(heading)
    yield words(spaced)
    yield (bare := words(re.sub(r"[(\[][^()\[\]]*[)\]]|:.*", " ", spaced)))
    yield " ".join(_UNIT_WORDS.sub(" ", bare).split())


def _table(sheet: Sheet, at: int, vocabulary: Vocabulary, reading: Reading) -> Table:
    header, above, below = sheet.rows[at], sheet.rows[:at], sheet.rows[at + 1 :]
    if above:
        reading.note("skipped", "Lines above the column names were left out", *(row.place for row in above))
    width = len(header.cells) if sheet.separator else max(len(row.cells) for row in sheet.rows[at:])
    reading.limits.check("cells", width * len(below))
    headings = _with_groups(_padded(header.cells, width), above[-1].cells if above else [])
    if below and all(_UNIT_CELL.fullmatch(cell) for cell in below[0].cells if cell):
        units = _padded(below[0].cells, width)
        headings = [
            f"{h} ({u.strip('()[]')})" if h and u else h for h, u in zip(headings, units, strict=True)
        ]
        reading.note("units", "The row below the column names was read as their units", below.pop(0).place)
    title = " ".join(cell for row in above for cell in row.cells if cell)
    table = Table(sheet, title, headings, list(_data_rows(sheet, header, below, width, reading)))
    _assign_roles(table, header, vocabulary, reading.options.columns or {})
    return table


def _with_groups(headings: list[str], upper: list[str]) -> list[str]:
    """Join `from` and `to` to a group name such as `Age (months)` in the row above."""
    group, joined = "", []
    for heading, above in zip(headings, _padded(upper, len(headings)), strict=True):
        group = above or group
        in_group = words(heading) in ("from", "to", "min", "max") and "age" in words(group).split()
        joined.append(f"{group} {heading}" if in_group else heading)
    return joined


def _padded(cells: list[str], width: int) -> list[str]:
    return cells if len(cells) == width else (cells + [""] * width)[:width]


def _data_rows(sheet: Sheet, header: Row, rows: list[Row], width: int, reading: Reading) -> Iterator[Row]:
    margin = next(column for column, cell in enumerate(header.cells) if cell)
    usual = Counter(len(row.cells) for row in rows).most_common(1)[0][0] if rows else width
    for row in rows:
        filled = [cell for cell in row.cells if cell]
        if row.cells == header.cells:
            reading.note("skipped", "Repeated column names were left out", row.place)
        elif _is_remark(row, filled, width, margin):
            reading.warn("skipped", "Lines of text among or below the data were left out", row.place)
        elif any(row.cells[width:]) or (sheet.separator and len(row.cells) > max(width, usual)):
            raise InputError(
                f"{row.place} has {len(row.cells)} cells, but there are {width} column names. Name every "
                f"column, and put quotation marks around any value that contains {sheet.separator!r}."
            )
        else:
            if sheet.separator and len(row.cells) < min(width, len(header.cells) - (not header.cells[-1])):
                reading.warn(
                    "values", "Rows with fewer cells than columns: the last were taken as empty", row.place
                )
            yield Row(row.place, _padded(row.cells, width))


def _is_remark(row: Row, filled: list[str], width: int, margin: int) -> bool:
    """A footnote or a subheading: words in one cell, or a short line that begins like a note."""
    if len(filled) > 1:
        return len(row.cells) != width and len(filled) < width - 1 and bool(_REMARK.match(filled[0]))
    leads = any(row.cells[: margin + 1])
    long_words = re.findall(r"[^\W\d]{3,}", filled[0][:200])
    may_be_date = len(long_words) <= 1 and any(c.isdigit() for c in filled[0][:200])
    return bool(_REMARK.match(filled[0])) or (width > 1 and leads and bool(long_words) and not may_be_date)


def _assign_roles(table: Table, header: Row, vocabulary: Vocabulary, chosen: Mapping[str, str]) -> None:
    ranked: dict[str, list[tuple[int, int]]] = {}
    for column, (heading, plain) in enumerate(zip(table.headings, header.cells, strict=False)):
        found = [match for text in (plain, heading) if text and (match := vocabulary.role_of(text, chosen))]
        if found:
            role, rank = found[0] if heading.startswith(plain) else found[-1]
            ranked.setdefault(role, []).append((rank, column))
    for role, wanted in chosen.items():
        if min(ranked.get(role, [(0, 0)]))[0] != -1:
            raise InputError(
                f"columns: there is no column {quoted(wanted)} among {listed(table.headings, 12)}."
            )
    for role, columns in ranked.items():
        (best, first), *others = columns = sorted(columns)
        rivals = [
            c for rank, c in others if rank == best and any(r.cells[c] != r.cells[first] for r in table.rows)
        ]
        several = role in _SEVERAL_ALLOWED or role not in vocabulary.roles
        if rivals and not several:
            names = listed(quoted(table.headings[column]) for column in [first, *rivals])
            raise InputError(
                f"{header.place}: {names} could each be the {role}. Rename or remove all but one."
            )
        # Actual and planned dates stand in for each other row by row.
        keep_all = best >= 0 and (several or role in ("start", "end"))
        table.roles[role] = [column for _, column in columns] if keep_all else [first]
