"""The PowerPoint deck: the finding, the scenarios, the table, every chart, then caveats and sources."""

import io
from collections.abc import Iterator, Sequence
from datetime import datetime
from math import ceil
from typing import Any

import numpy as np
import pandas as pd
from pptx.enum.text import MSO_ANCHOR, PP_ALIGN

from polio_dashboard.exports import scales
from polio_dashboard.exports.deck_charts import EVENT_MARGINS, add_panel
from polio_dashboard.exports.material import (
    LONGEST_HYPERLINK,
    PRODUCT,
    SIGNS,
    Material,
    changes_in_words,
    terms_in,
)
from polio_dashboard.exports.slides import GROUND, LEFT, MUTED, NAVY, WHITE, WIDTH, Slides, Text, table, write
from polio_dashboard.exports.text import printable, short_names
from polio_dashboard.workbench.report import Chart, Column, Heat, Reading, Series

_VERDICTS = {"better": "#0a6847", "worse": "#a8320a", "": MUTED}
_TOP, _HEIGHT = 1.6, 5.3
_LONGEST_SHOWN_LINK = 1200
_HEAT_COLUMNS, _HEAT_ROWS = 20, 14


def _ink(column: Column) -> str:
    return Series("", (), style=column.style).ink


def _difference(reading: Reading, size: float) -> Text:
    return Text(SIGNS[reading.verdict] + reading.difference, size, _VERDICTS[reading.verdict])


def _pages(texts: Sequence[str], characters: float, lines: int) -> Iterator[list[str]]:
    """The texts in slides' worth, so that none is cut and none runs off a slide."""
    page: list[str] = []
    for text in texts:
        if page and sum(ceil(len(each) / characters) + 0.5 for each in [*page, text]) > lines:
            yield page
            page = []
        page.append(text)
    yield page


def _finding(slides: Slides, material: Material) -> None:
    slide, cards = slides.add("What the model finds", material.report.standing), material.cards
    size = 30 if len(material.headline) < 150 else 24
    write(
        slide, (LEFT, _TOP, WIDTH, 2.1), [Text(material.headline, size, bold=True)], anchor=MSO_ANCHOR.MIDDLE
    )
    write(
        slide,
        (LEFT, 3.95, WIDTH, 0.4),
        [Text(f"{material.focus.name} at a glance", 14, _ink(material.focus), True)],
    )
    for index, measure in enumerate(cards):
        reading, step = measure.readings[material.report.focus], (WIDTH + 0.15) / len(cards)
        value = Text(reading.text, 20 if len(reading.text) < 24 else 16, bold=True)
        texts = [Text(measure.label, 13, MUTED), value, _difference(reading, 13)]
        write(slide, (LEFT + index * step, 4.4, step - 0.15, 2.0), texts, fill=GROUND, gap=6)


def _scenarios(slides: Slides, columns: Sequence[Column]) -> None:
    size = 18 if len(columns) < 3 else 14
    step, characters = (WIDTH + 0.2) / len(columns), (WIDTH / len(columns) - 0.7) * 135 / size
    pages = [
        list(_pages(changes_in_words(c) or ["Nothing is changed."], characters, 210 // size)) for c in columns
    ]
    for page in range(max(map(len, pages))):
        slide = slides.add("What changes from the reference" + ", continued" * (page > 0))
        for index, (column, texts) in enumerate(zip(columns, pages, strict=True)):
            left, name = LEFT + index * step, Text(column.name, size, WHITE, True)
            write(slide, (left, 1.35, step - 0.2, 1.2), [name], fill=_ink(column), anchor=MSO_ANCHOR.MIDDLE)
            changes = [Text(text, size, bullet=True) for text in (texts[page] if page < len(texts) else [])]
            write(slide, (left, 2.55, step - 0.2, 4.3), changes, fill=GROUND, gap=size / 2)


def _outcomes(slides: Slides, material: Material) -> None:
    report = material.report
    columns, count = report.columns, len(report.measures)
    names, size = short_names((column.name for column in columns), 44), 14 if len(columns) < 4 else 12
    header = [[Text(name, size, WHITE, True)] for name in ("Measure", *names.values())]
    first = 5.0 if len(columns) < 4 else 3.4
    widths, rows_a_slide = (
        [first, *[(WIDTH - first) / len(columns)] * len(columns)],
        ceil(count / ceil(count / 6)),
    )
    for start in range(0, count, rows_a_slide):
        rows = [
            [
                [Text(measure.label, size, bold=True), Text(measure.help, size - 3, MUTED)],
                *([Text(each.text, size), _difference(each, size - 2)] for each in measure.readings),
            ]
            for measure in report.measures[start : start + rows_a_slide]
        ]
        fills = [
            [NAVY, *map(_ink, columns)],
            *([GROUND if i % 2 else WHITE] * len(widths) for i in range(len(rows))),
        ]
        key = "✓ better and ▲ worse than the reference" if len(columns) > 1 else ""
        slide = slides.add("Outcomes side by side" + ", continued" * (start > 0), key)
        table(slide, _TOP, widths, 0.7, [header, *rows], fills)


def _coarse(heat: Heat) -> tuple[pd.DataFrame, str]:
    """The map in few enough cells for a table, and how it was reduced."""
    frame, note = pd.DataFrame(heat.values, scales.labels_of(heat.y), scales.labels_of(heat.x)), ""
    if scales.is_dated(heat.x) and len(heat.x) > _HEAT_COLUMNS:
        years = pd.DatetimeIndex(heat.x).year
        # The chart's data run one point past each end of the period, which is no year's mean.
        whole = np.asarray(years.map(years.value_counts()) > 1)
        if years[whole].nunique() > 2:
            frame, note = frame.T[whole].groupby(years[whole]).mean().T, " Yearly means."
    down, across = ceil(len(frame) / _HEAT_ROWS), ceil(frame.shape[1] / _HEAT_COLUMNS)
    note += " A sample of the map; the Excel workbook has all of it." if max(down, across) > 1 else ""
    return frame.iloc[::down, ::across].iloc[::-1], note


def _heat_slide(slides: Slides, chart: Chart, heat: Heat) -> None:
    """PowerPoint has no heat map, so this is a table of coloured cells."""
    frame, note = _coarse(heat)
    slide, size = slides.add(chart.title, chart.help), 10 if frame.shape[1] > 12 else 13
    rows = [[[Text(str(label), size, bold=True)] for label in ("", *frame.columns)]]
    fills = [[WHITE] * len(rows[0])]
    for label, values in zip(frame.index, frame.to_numpy(), strict=True):
        colours = scales.heat_colours(heat, values)
        texts = [
            "" if np.isnan(v) else f"{v:.0%}" if chart.percent else scales.amount(float(f"{v:.2g}"))
            for v in values
        ]
        inks = [WHITE if colour @ (0.3, 0.6, 0.1) < 125 else scales.INK for colour in colours]
        rows.append(
            [
                [Text(label, size, bold=True)],
                *([Text(t, size, ink)] for t, ink in zip(texts, inks, strict=True)),
            ]
        )
        fills.append([WHITE, *(f"#{colour.tobytes().hex()}" for colour in colours)])
    widths = [1.3, *[(WIDTH - 1.3) / frame.shape[1]] * frame.shape[1]]
    table(slide, _TOP, widths, (_HEIGHT - 0.5) / len(rows), rows, fills, PP_ALIGN.CENTER)
    axes = [
        f" {side}: {label}." for side, label in (("Across", chart.x_label), ("Down", chart.y_label)) if label
    ]
    write(
        slide,
        (LEFT, _TOP + _HEIGHT - 0.35, WIDTH, 0.35),
        [Text(f"{heat.label}.{''.join(axes)}{note}", 12, MUTED)],
    )


def _key(slide: Any, chart: Chart) -> None:
    """One legend for a stack of panels."""
    samples = {"solid": "━━", "dash": "╍╍", "dot": "····", "dashdot": "━·━"}
    series, runs = {each.name: each for each in chart.series}, []
    for name, short in short_names(series, 32).items():
        colour, dash = scales.stroke(series[name])
        sample = samples.get(dash, "╍╍") if series[name].kind in ("line", "threshold") else "■"
        runs += [Text(f"{sample}\xa0", 12, colour, True), Text(short.replace(" ", "\xa0") + "    ", 12)]
    write(slide, (LEFT, _TOP - 0.05, WIDTH, 0.5), [runs], align=PP_ALIGN.CENTER)


def _chart_slide(slides: Slides, chart: Chart) -> None:
    slide, panels = slides.add(chart.title, chart.help), len(chart.panels)
    rows = scales.y_scale(chart, 0).labels
    top = _TOP + 0.4 * (panels > 1)
    height = min(2 + 0.6 * len(rows), _HEIGHT) if rows else (_TOP + _HEIGHT - top) / panels
    if panels > 1:
        _key(slide, chart)
    for panel in range(panels):
        add_panel(slide.shapes, chart, panel, (LEFT, top + panel * height, WIDTH, height))
    left, above, below = EVENT_MARGINS
    for index, name in enumerate(rows):
        step = height * (1 - above - below) / len(rows)
        box = (LEFT, top + height * above + index * step, WIDTH * left - 0.15, step)
        write(slide, box, [Text(name, 13)], anchor=MSO_ANCHOR.MIDDLE, align=PP_ALIGN.RIGHT)


def _list_slides(slides: Slides, title: str, texts: Sequence[str], size: int) -> None:
    for index, page in enumerate(_pages(texts, 1600 / size, 320 // size) if texts else ()):
        bullets = [Text(text, size, bullet=True) for text in page]
        write(
            slides.add(title + ", continued" * (index > 0)), (LEFT, 1.35, WIDTH, 5.5), bullets, gap=size * 0.6
        )


def _link_slide(slides: Slides, link: str) -> None:
    slide = slides.add("Check it, or try your own question", "The link holds every scenario in this deck.")
    texts = [Text("Open this comparison", 24, bold=True, link=link)] if len(link) <= LONGEST_HYPERLINK else []
    if len(link) <= _LONGEST_SHOWN_LINK:
        texts.append(Text(link, 12, MUTED))
    else:
        advice = (
            f"The link has {len(link):,} characters, too many for a slide. Copy it from this slide's notes."
        )
        texts.append(Text(advice, 18))
        slide.notes_slide.notes_text_frame.text = link
    write(slide, (LEFT, 1.9, WIDTH, 4.8), texts, gap=14)


def write_deck(material: Material) -> bytes:
    """The .pptx file."""
    report, slides, file = (
        material.report,
        Slides(f"{material.report.title} · {material.stamp}"),
        io.BytesIO(),
    )
    slides.cover(
        report.scope, ["Polio vaccination policy: what the model shows", report.standing, material.stamp]
    )
    _finding(slides, material)
    if len(report.columns) > 1:
        _scenarios(slides, report.columns[1:])
    _outcomes(slides, material)
    for chart in material.charts:
        if chart.heat:
            _heat_slide(slides, chart, chart.heat)
        else:
            _chart_slide(slides, chart)
    _list_slides(
        slides, "How far to trust this", [*material.caveats, *filter(None, [material.input_standing])], 17
    )
    terms = terms_in(slides.words())
    _list_slides(slides, "Terms used", [f"{term}: {meaning}" for term, meaning in terms.items()], 17)
    _list_slides(slides, "Sources", material.background.sources, 14)
    _link_slide(slides, material.link)
    properties = slides.deck.core_properties
    properties.title, properties.comments = printable(report.scope)[:255], material.stamp
    properties.author = properties.last_modified_by = PRODUCT
    properties.created = properties.modified = datetime.now()
    slides.deck.save(file)
    return file.getvalue()
