"""The two-page brief: one HTML file with no script, whose sheets fit both A4 and Letter."""

from collections.abc import Iterable
from math import ceil
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from polio_dashboard.exports.drawing import draw, swatch
from polio_dashboard.exports.material import PRODUCT, SIGNS, Material, changes_in_words, terms_in
from polio_dashboard.exports.text import printable, short_names, shorten
from polio_dashboard.workbench.report import Chart, Column, Series

_LONGEST_PRINTED_LINK = 900
_CHANGE_LINES = 7
_CAVEAT_LINES, _SOURCE_LINES = 22, 14
_LINE_CHARACTERS = 135
"""Characters of small type across the page."""
_PAGE_LINES = 62
"""Lines of small type that fit the second page, between its headings."""
_CHART_LINES = {"strip": 8, "wide": 14, "tall": 18, "half": 14}


def _printable(value: Any) -> Any:
    return printable(value) if isinstance(value, str) and not isinstance(value, Markup) else value


_templates = Environment(
    loader=PackageLoader("polio_dashboard.exports"),
    autoescape=True,
    finalize=_printable,
    undefined=StrictUndefined,
)


def _lines(texts: Iterable[str], characters: float = _LINE_CHARACTERS) -> int:
    return sum(ceil(len(text) / characters) for text in texts)


def _within(texts: list[str], lines: int, characters: float = _LINE_CHARACTERS) -> list[str]:
    """As many of the texts as fit the lines, then how many more there are and where."""
    if _lines(texts, characters) <= lines:
        return texts
    kept = [shorten(text, int(characters * lines / 2)) for text in texts]
    while _lines(kept, characters) >= lines:
        kept.pop()
    left_out = len(texts) - len(kept)
    return [
        *kept,
        f"And {left_out} more, listed in the Excel workbook."
        if left_out
        else "In full in the Excel workbook.",
    ]


def _changes(column: Column, scenarios: int) -> list[str]:
    characters = 125 if scenarios == 1 else 60
    return _within(changes_in_words(column), _CHANGE_LINES - (scenarios > 2) * 2, characters)


def _table_lines(material: Material) -> float:
    """An estimate of the table's height: each row is as tall as its fullest cell."""
    characters = 100 / len(material.report.columns)
    return 3 + sum(
        0.5 + max(1 + _lines([m.help], 62), *(_lines([r.text, r.difference], characters) for r in m.readings))
        for m in material.report.measures
    )


def _place_charts(charts: list[Chart], spare_lines: float) -> tuple[list[Chart], list[Chart]]:
    """Four charts for the first page, and for the second whatever comes next, if there is room."""
    first = [chart for chart in charts if chart.size != "strip"][:4]
    rest = [chart for chart in charts if all(chart is not placed for placed in first)]
    if not rest or spare_lines < _CHART_LINES[rest[0].size]:
        return first, []
    return first, rest[:1] if rest[0].size != "half" else [c for c in rest if c.size == "half"][:2]


def write_brief(material: Material) -> bytes:
    """The .html file."""
    report, link = material.report, material.link
    caveats = _within(material.caveats, _CAVEAT_LINES)
    sources = _within(list(material.background.sources), _SOURCE_LINES)
    printed_link = link if len(link) <= _LONGEST_PRINTED_LINK else ""
    changes = [_changes(column, len(report.columns) - 1) for column in report.columns]
    words = [f"{each.label} {each.help}" for each in report.measures] + [c.title for c in material.charts[:4]]
    terms = terms_in(" ".join([*words, *caveats, *(text for each in changes for text in each)]))
    lines = _table_lines(material) + _lines([*caveats, *sources, printed_link]) + len(terms) / 2
    first, second = _place_charts(material.charts, _PAGE_LINES - lines)
    page = _templates.get_template("brief.html").render(
        material=material,
        report=report,
        product=PRODUCT,
        signs=SIGNS,
        swatches=[swatch(Series("", (), style=column.style)) for column in report.columns],
        names=short_names((column.name for column in report.columns), 44),
        changes=changes,
        first=[
            draw(chart, wide=len(first) < 3 or (len(first), index) == (3, 0))
            for index, chart in enumerate(first)
        ],
        second=[draw(chart, wide=len(second) == 1) for chart in second],
        caveats=caveats,
        sources=sources,
        terms=terms,
        printed_link=printed_link,
        type_scale=round(min(1, _PAGE_LINES / lines), 2),
    )
    return page.encode()
