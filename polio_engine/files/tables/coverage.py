"""Read routine coverage: WHO and UNICEF downloads, or a table of one's own."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import Any, NamedTuple

from polio_engine.errors import InputError
from polio_engine.files.tables.cells import Row, is_missing, words
from polio_engine.files.tables.layout import Table, Vocabulary, find_tables
from polio_engine.files.tables.numbers import read_shares
from polio_engine.files.tables.reading import Imported, Limits, Options, Question, Reading, listed, quoted
from polio_engine.files.tables.series import (
    SERIES_ROLES,
    VALUE_HEADINGS,
    Observation,
    area_of,
    has_values,
    narrow,
    observations,
    year_in_heading,
)
from polio_engine.files.tables.vaccines import ROUTINE_VACCINES, routine_vaccine

COVERAGE_COLUMNS = {"year": "Int64", "vaccine": "str", "coverage": "float64", "country": "str"}

_NOT_COVERAGE = re.compile(
    r"\b(number|target|doses given|unvaccinated|drop ?out|lower|upper|ci|count|total)\b"
)
_ESTIMATE = re.compile(r"wuenic|who unicef")


def _spread(heading: str) -> str | None:
    if year_in_heading(heading):
        return "years"
    return "categories" if routine_vaccine(heading) and not _NOT_COVERAGE.search(words(heading)) else None


_VOCABULARY = Vocabulary(
    roles={
        **SERIES_ROLES,
        "vaccine": (
            r"vaccines?( code| name)?|antigene?( code)?|vaccin|vacuna|vacina",
            r"(antigen|vaccine) description|indicator( name)?|gho",
        ),
        "source": (r"coverage category", r"coverage category description|estimate type|type of estimate"),
        "value": (
            r"wuenic",
            r"((routine|ri|vaccine|vaccination|immuni[sz]ation|polio|national|estimated"
            r"|admin(istrative)?) )*(coverage|cov)( rate| estimate| fraction| proportion)?"
            r"|couverture( vaccinale)?|cobertura",
            *VALUE_HEADINGS,
            r"percent(age)?|estimate",
        ),
    },
    enough=has_values,
    needs="year and coverage (or a column per year, or a column per vaccine such as POL3)",
    spread=_spread,
)


class _Figure(NamedTuple):
    table: Table
    at: Observation
    vaccine: str


def read_coverage(
    content: bytes | str, filename: str = "", *, limits: Limits | None = None, **options: Any
) -> Imported:
    """One place's coverage as a fraction, by vaccine and year. Arguments are as in `read_calendar`."""
    reading = Reading(Options.parse(options), limits or Limits())
    tables = find_tables(content, filename, _VOCABULARY, reading, join_sheets=True)
    all_rows = {id(table): table.rows for table in tables}
    tables, country = narrow(tables, reading)
    figures = [
        _Figure(table, at, _vaccine(table, at, reading))
        for table in tables
        for at in observations(table, reading)
    ]
    figures = _one_source(_chosen_vaccine(figures, reading), reading)
    areas = sorted({area_of(figure.table, figure.at.row) for figure in figures})
    if len(areas) > 1:
        raise Question(
            "The table has several areas. Which one?", "area", {area: area for area in areas if area}
        )
    found: dict[tuple[str, int], tuple[float, _Figure]] = {}
    for table in tables:
        own = [figure for figure in figures if figure.table is table]
        for figure, share in _shares(table, own, all_rows[id(table)], reading):
            known, earlier = found.setdefault((figure.vaccine, figure.at.year), (share, figure))
            if known != share:
                raise InputError(
                    f"{figure.at.row.place}: {figure.vaccine} in {figure.at.year} is {share:.1%}, but was "
                    f"{known:.1%} before ({earlier.at.row.place}). Keep one figure for each vaccine and year."
                )
            if earlier is not figure:
                reading.note("skipped", "Repeated figures were left out", figure.at.row.place)
    rows = [
        {"year": year, "vaccine": vaccine, "coverage": found[vaccine, year][0], "country": country}
        for vaccine, year in sorted(found)
    ]
    return reading.finish(rows, COVERAGE_COLUMNS, "coverage figures")


@lru_cache(maxsize=512)
def _code(text: str) -> str:
    """The usual code of a dose; for any other vaccine, its name in capitals."""
    return routine_vaccine(text) or text.partition(":")[0].removeprefix("IM_").strip().upper()[:80]


def _vaccine(table: Table, at: Observation, reading: Reading) -> str:
    if at.category:
        return _code(at.category)
    if table.has("vaccine"):
        if is_missing(cell := table.cell(at.row, "vaccine")):
            raise table.error(at.row, "vaccine", "names no vaccine. Name one, such as POL3.")
        return _code(cell[:200])
    for where, text in (("sheet's name", table.sheet.name), ("title", table.title)):
        if code := routine_vaccine(text):
            reading.note("values", f"The vaccine {code} was taken from the {where}")
            return code
    if not reading.options.vaccine:
        choices = {code: code for code in ROUTINE_VACCINES}
        raise Question("The table does not name its vaccine. Which is it?", "vaccine", choices)
    return _code(reading.options.vaccine)


def _chosen_vaccine(figures: list[_Figure], reading: Reading) -> list[_Figure]:
    found = sorted({figure.vaccine for figure in figures})
    if not reading.options.vaccine or not found:
        return figures
    wanted = _code(reading.options.vaccine)
    if wanted not in found:
        question = f"The table has no figures for {quoted(wanted)} in this place. Which vaccine?"
        raise Question(question, "vaccine", {code: code for code in found})
    if others := [code for code in found if code != wanted]:
        reading.note("skipped", f"Kept {wanted}; left out {listed(others)}", option="vaccine")
    return [figure for figure in figures if figure.vaccine == wanted]


def _one_source(figures: list[_Figure], reading: Reading) -> list[_Figure]:
    """WHO's download gives administrative, official and estimated coverage side by side."""
    sources = [figure.table.cell(figure.at.row, "source") for figure in figures]
    found, wanted = sorted(set(sources)), reading.options.source
    if not any(found):
        return figures
    if wanted:
        matching = [source for source in found if words(source) == words(wanted)]
    else:
        matching = [source for source in found if _ESTIMATE.search(words(source))] or found
    if len(matching) != 1:
        raise Question("Which kind of coverage figure should be read?", "source", {s: s for s in found if s})
    others = [quoted(source) for source in found if source != matching[0]]
    text = f"Kept the figures marked {quoted(matching[0])}" + (
        f"; left out {listed(others)}" if others else ""
    )
    reading.note("skipped" if others else "values", text, option="source")
    return [figure for figure, source in zip(figures, sources, strict=True) if source == matching[0]]


def _shares(
    table: Table, figures: list[_Figure], all_rows: list[Row], reading: Reading
) -> Iterator[tuple[_Figure, float]]:
    columns = {figure.at.column for figure in figures}
    shares = read_shares(
        table,
        [(figure.at.row, figure.at.column) for figure in figures],
        reading,
        whole_percents=True,
        elsewhere=(row.cells[column] for row in all_rows for column in columns),
    )
    for figure, share in zip(figures, shares, strict=True):
        if share is None:
            continue
        if share <= 1:
            yield figure, share
        elif reading.options.over_100 == "cap":
            reading.warn("values", "Coverage over 100% was lowered to 100%", figure.at.row.place)
            yield figure, 1.0
        elif reading.options.over_100 == "skip":
            reading.warn("skipped", "Coverage over 100% was left out", figure.at.row.place)
        else:
            problem = table.error(
                figure.at.row, figure.at.column, "is over 100%, which true coverage cannot be."
            )
            choices = {"skip": "leave them out", "cap": "lower them to 100%"}
            raise Question(f"{problem} Correct it, or say what to do with such figures.", "over_100", choices)
