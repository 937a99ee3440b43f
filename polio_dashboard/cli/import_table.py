"""`polio import`: print a table as it is understood, with the notes on standard error."""

import argparse
import io
import sys
from pathlib import Path
from typing import Any

import pandas as pd

from polio_engine.errors import InputError
from polio_engine.files import tables

_MOST_CHOICES_SHOWN = 12

# option: (what the flag takes, help). Each is a field of `tables.Options`, which checks the values.
_FLAGS = {
    "country": ("NAME_OR_ISO3", "the country to keep"),
    "vaccine": ("V", "coverage: the vaccine to keep; calendar: the vaccine of rows that name none"),
    "area": ("NAME", "the state or district to keep"),
    "sheet": ("NAME", "the sheet to read, or 'all'"),
    "source": ("NAME", "coverage: the category to keep, such as WUENIC (the default), OFFICIAL or ADMIN"),
    "encoding": ("NAME", "the code page of text that is not Unicode, such as cp1251"),
    "date_order": ("day-first|month-first|year-first", "how to read 03/04/27"),
    "age_unit": ("days|weeks|months|years", "the unit of ages that state none"),
    "last_year_of_age": ("included|excluded", "whether '0-5 years' includes five-year-olds"),
    "share_unit": ("percent|fraction|mixed", "how to read 0.8 where the column leaves it open"),
    "decimal": ("point|comma", "the decimal mark, for counts such as 1.234"),
    "admin_coverage": ("aside|use", "calendar: whether administrative coverage up to 100%% is used as TC"),
    "over_100": ("skip|cap", "coverage: what to do with figures over 100%%"),
    "population": (
        "N",
        "calendar: children of the target ages in the whole area, to turn targets into fractions",
    ),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("kind", choices=list(tables.READERS))
    parser.add_argument("file", metavar="FILE", help="CSV, text or Excel; - for standard input")
    parser.add_argument("--template", action="store_true", help="create FILE with example rows to fill in")
    parser.add_argument("--output", type=Path, metavar="FILE", help="write to a .csv or .xlsx file")
    for option, (takes, explanation) in _FLAGS.items():
        parser.add_argument(_flag(option), metavar=takes, help=explanation)
    parser.add_argument(
        "--column",
        action="append",
        metavar="ROLE=HEADING",
        help="name a column yourself, as in start='Kick-off'",
    )


def run(arguments: argparse.Namespace) -> None:
    if arguments.template:
        path = None if arguments.file == "-" else Path(arguments.file)
        if path and path.exists():
            raise InputError(f"{path} exists already. Choose another name for the template.")
        _write(tables.template(arguments.kind), path)
        return
    limits = tables.Limits()
    options: dict[str, Any] = {option: getattr(arguments, option) for option in _FLAGS}
    options["columns"] = dict(map(_role_and_heading, arguments.column or ()))
    try:
        content = _read(arguments.file, limits)
        imported = tables.READERS[arguments.kind](content, arguments.file, limits=limits, **options)
    except tables.Question as question:
        raise InputError(_with_flags(question)) from None
    for note in imported.notes:
        hint = f" [{_flag(note.option)}]" if note.option and note.warning else ""
        print(f"{'warning' if note.warning else 'note'}: {note}{hint}", file=sys.stderr)
    _write(imported.table, arguments.output)


def _flag(option: str) -> str:
    return "--" + option.replace("_", "-")


def _role_and_heading(text: str) -> tuple[str, str]:
    role, _, heading = text.partition("=")
    if not heading:
        raise InputError(f"--column takes ROLE=HEADING, such as start='Kick-off' (got {text!r}).")
    return role.strip(), heading


def _read(name: str, limits: tables.Limits) -> bytes:
    """At most one byte more than the limit, which is enough for the reader to refuse it."""
    if name == "-":
        return sys.stdin.buffer.read(limits.upload_bytes + 1)
    try:
        with Path(name).open("rb") as file:
            return file.read(limits.upload_bytes + 1)
    except OSError as error:
        raise InputError(f"Cannot read {name}: {error.strerror}. Check the path.") from None


def _with_flags(question: tables.Question) -> str:
    lines = [
        f"  {_flag(question.option)} {answer if answer.isprintable() and ' ' not in answer else repr(answer)}"
        + (f"  ({label})" if label != answer else "")
        for answer, label in question.choices.items()
    ]
    if len(lines) > _MOST_CHOICES_SHOWN:
        lines[_MOST_CHOICES_SHOWN:] = [f"  and {len(lines) - _MOST_CHOICES_SHOWN} more"]
    return "\n".join([f"{question.question} Run again with one of:", *lines])


def _write(table: pd.DataFrame, path: Path | None) -> None:
    if path is None:
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8")  # whatever the locale, so that the output imports again
        sys.stdout.write(tables.write_csv(table))
        return
    suffix = path.suffix.lower()
    if suffix not in (".csv", ".xlsx"):
        raise InputError(f"{path} must end in .csv or .xlsx.")
    try:
        path.write_bytes(
            tables.write_xlsx(table) if suffix == ".xlsx" else tables.write_csv(table).encode("utf-8-sig")
        )
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None
