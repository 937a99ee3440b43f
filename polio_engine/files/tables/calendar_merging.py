"""Make rounds of a calendar's rows: join a round's districts, and find the share of the area targeted."""

import math
import re
from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from polio_engine.files.tables.calendar_columns import ROUND_COLUMNS
from polio_engine.files.tables.cells import Row, is_missing, words
from polio_engine.files.tables.layout import Table
from polio_engine.files.tables.reading import Place, Reading

LONGEST_NAME = 120
_SAME_ROUND = ("start", "vaccine", "age_from_months", "age_to_months")
_AVERAGED = ("coverage", "repeated_miss", "relative_coverage", "admin_coverage_fraction")
_IMPLAUSIBLE_TARGET = 2  # times the under-five population
_PHASE_OF_NATIONAL_ROUND = 0.5  # a "national" row with a smaller target is one phase of the round
_ROUNDING = 0.011  # shares typed to whole percents may add up to a little over 1


@dataclass
class Entry:
    """One vaccine on one row. `target_share` is the target over the under-five population, 0 if not given."""

    table: Table
    row: Row
    values: dict[str, Any]
    target_share: float
    vaccine_from_option: bool

    def text(self, role: str) -> str:
        return ", ".join(cell for cell in self.table.cells(self.row, role) if not is_missing(cell))

    @property
    def national(self) -> bool:
        extent = words(self.text("extent"))
        return extent in ("national", "nationwide", "nid", "nids") or words(self.text("area")) == "national"

    @property
    def under_fives(self) -> bool:
        return (self.values["age_from_months"], self.values["age_to_months"]) == (0, 59)


def holds_rounds(table: Table) -> bool:
    """Whether the table has the template's columns, in which a row is a round exactly as it stands."""
    return set(ROUND_COLUMNS) <= {words(h).replace(" ", "_") for h in table.headings} and not table.has(
        "area"
    )


def make_rounds(entries: list[Entry], reading: Reading) -> list[dict[str, Any]]:
    """Rounds in date order. Rows for different areas with one start, vaccine and age range are one round."""
    exact = {id(entry.table): entry.table for entry in entries}
    joinable = {
        key for key, table in exact.items() if table.has("area", "target") and not holds_rounds(table)
    }
    groups: dict[tuple[Any, ...], list[Entry]] = defaultdict(list)
    for index, entry in enumerate(entries):
        same = tuple(entry.values[name] for name in _SAME_ROUND)
        groups[(*same, None if id(entry.table) in joinable else index)].append(entry)
    reach = _Reach(entries, reading)
    rounds = []
    earlier: set[tuple[Any, ...]] = set()
    for key, group in sorted(groups.items(), key=lambda item: item[0][0]):
        parts = _without_fulfilled_plans(group, reading)
        values = _merged(parts, reading) | {"name": _name(parts, reading), "fraction": reach.of(parts)}
        _apply_admin_coverage(values, _places(parts), reading)
        if key[:-1] in earlier:
            text = "Rounds with the date, vaccine and ages of an earlier row were kept as further rounds"
            reading.warn("values", text, *_places(parts))
        earlier.add(key[:-1])
        rounds.append(values)
    return rounds


def _places(parts: list[Entry]) -> list[Place]:
    return [part.row.place for part in parts]


def _without_fulfilled_plans(parts: list[Entry], reading: Reading) -> list[Entry]:
    """WHO's table can list one round twice, as planned and as done."""
    done = {(p.text("area"), p.values["target"]) for p in parts if words(p.text("status")) == "done"}
    kept = []
    for part in parts:
        if words(part.text("status")) == "planned" and (part.text("area"), part.values["target"]) in done:
            reading.note(
                "skipped", "Planned rounds that are also listed as done were left out", part.row.place
            )
        else:
            kept.append(part)
    return kept


def _merged(parts: list[Entry], reading: Reading) -> dict[str, Any]:
    values = dict(parts[0].values)
    if len(parts) == 1:
        return values
    sizes = [name for name in ("fraction", "target") if all(part.values[name] for part in parts)]
    basis = "target" if "target" in sizes else sizes[0] if sizes else None
    weighting = f"weighted by {basis}" if basis else "with equal weights"
    text = (
        "Rows with the same start, vaccine and ages became one round: targets added, the longest duration "
        f"kept, coverage averaged {weighting}"
    )
    reading.note("merged", text, *_places(parts))
    values["days"] = max(part.values["days"] or 0 for part in parts) or None
    values["target"] = sum(part.values["target"] for part in parts) if "target" in sizes else None
    for name in _AVERAGED:
        given = [
            (p.values[name], p.values[basis] if basis else 1) for p in parts if p.values[name] is not None
        ]
        total = math.fsum(weight for _, weight in given)
        values[name] = (
            round(math.fsum(value * weight for value, weight in given) / total, 6) if given else None
        )
        if given and len(given) < len(parts):
            reading.warn(
                "merged", f"Only some rows of a round give {name}; their mean was used", *_places(parts)
            )
    return values


def _name(parts: list[Entry], reading: Reading) -> str | None:
    first = parts[0]
    if len(parts) == 1 and not first.table.has("area") and first.table.has("name"):
        name = first.table.cell(first.row, "name") or first.text("name")  # "None" is a possible name
    else:
        name = ", ".join(dict.fromkeys(filter(None, (part.text("name") for part in parts))))
    if len(name) > LONGEST_NAME:
        reading.warn("values", f"Names were shortened to {LONGEST_NAME} characters", *_places(parts))
    number = first.text("round")
    name = name or (f"Round {number}" if number.isdigit() else number)
    areas = list(dict.fromkeys(filter(None, (part.text("area") for part in parts))))
    where = "; ".join(areas) if len(areas) <= 3 else f"{len(areas)} areas"
    label = ": ".join(filter(None, (name, where)))
    return (label if len(label) <= LONGEST_NAME else label[: LONGEST_NAME - 1] + "…") or None


def _apply_admin_coverage(values: dict[str, Any], places: list[Place], reading: Reading) -> None:
    admin = values["admin_coverage_fraction"]
    if admin is None or values["coverage"] is not None:
        return
    if admin > 1:
        text = "Administrative coverage over 100% is not true coverage (TC), which was left empty"
        reading.warn("values", text, *places)
    elif reading.options.admin_coverage == "use":
        values["coverage"] = admin
        reading.warn(
            "values", "Administrative coverage was used as true coverage (TC), which it overstates", *places
        )
    else:
        text = "Administrative coverage overstates true coverage (TC); it is kept apart and TC was left empty"
        reading.warn("values", text, *places, option="admin_coverage")


class _Reach:
    """The share of the area that a round targets, from the best evidence that the file has."""

    def __init__(self, entries: list[Entry], reading: Reading) -> None:
        self.reading = reading
        # Where some targets of a year are far above the population, the smaller ones are no more reliable.
        self.doubtful_years = {
            entry.values["start"].year
            for entry in entries
            if entry.under_fives and entry.target_share > _IMPLAUSIBLE_TARGET
        }
        self.districts = _district_sizes(entries)
        self.all_districts = math.fsum(self.districts.values())

    def of(self, parts: list[Entry]) -> float | None:
        stated = [part.values["fraction"] for part in parts]
        targets = [part.values["target"] for part in parts]
        population = self.reading.options.population
        if None not in stated and math.fsum(stated) <= 1 + _ROUNDING:
            if math.fsum(stated) > 1 + 1e-9:
                self._tell("Fractions that add up to just over 1 were taken as the whole area", parts)
            return stated[0] if len(parts) == 1 else min(round(math.fsum(stated), 9), 1.0)
        if any(share is not None for share in stated):
            if None not in stated and self.districts:
                return self._of_districts(parts)
            return self._unknown("The fractions of a round's rows are incomplete or add up to over 1", parts)
        if population and all(targets):
            if sum(targets) > population:
                return self._unknown("The target is larger than the population given", parts)
            self.reading.note("values", f"The fraction is the target over a population of {population:,.0f}")
            return float(f"{sum(targets) / population:.6g}")
        if self.districts:
            return self._of_districts(parts)
        return self._of_country(parts)

    def _of_districts(self, parts: list[Entry]) -> float:
        shares = {
            words(p.text("area")): 1 if p.values["fraction"] is None else p.values["fraction"] for p in parts
        }
        reached = math.fsum(
            self.districts.get(name, self.all_districts) * share for name, share in shares.items()
        )
        basis = "each of equal size" if set(self.districts.values()) == {1} else "sized by their targets"
        text = f"The fraction takes the whole area to be the {len(self.districts)} areas in the file, {basis}"
        self.reading.warn("values", text, option="population")
        return float(f"{min(reached / self.all_districts, 1):.6g}")

    def _of_country(self, parts: list[Entry]) -> float | None:
        reliable = all(part.under_fives and part.target_share > 0 for part in parts)
        reliable &= parts[0].values["start"].year not in self.doubtful_years
        share = math.fsum(part.target_share for part in parts) if reliable else math.inf
        if any(part.national for part in parts) and share >= _PHASE_OF_NATIONAL_ROUND:
            self.reading.note("values", "National rounds were given a fraction of 1")
            return 1.0
        if share <= 1:
            self.reading.note(
                "values", "The fraction is the target over the under-five population", *_places(parts)
            )
            return round(share, 6)
        if any(
            part.text("area") or part.text("extent") or re.search(r"\bsnid", words(part.text("name")))
            for part in parts
        ):
            return self._unknown("Rounds for part of the area do not say reliably how large a part", parts)
        return None

    def _unknown(self, reason: str, parts: list[Entry]) -> float | None:
        self._tell(f"{reason}, so the fraction was left empty", parts)
        return None

    def _tell(self, text: str, parts: list[Entry]) -> None:
        self.reading.warn("values", text, *_places(parts), option="population")


def _district_sizes(entries: list[Entry]) -> dict[str, float]:
    """Each district's size in a plan with a row per district; nothing for any other table."""
    local = [entry for entry in entries if not entry.national]
    for entry in local:
        cells = entry.table.cells(entry.row, "area")
        if (
            entry.table.has("extent")
            or not entry.text("area")
            or any(re.search("[,;]", cell) for cell in cells)
        ):
            return {}
    sizes: dict[str, float] = {}
    # Targets of under-fives come first, so that districts are compared on the same ages where possible.
    for entry in sorted(local, key=lambda entry: not entry.under_fives):
        name = words(entry.text("area"))
        sizes[name] = sizes.get(name) or entry.values["target"] or 0
    if len(sizes) < 2:
        return {}
    return sizes if all(sizes.values()) else dict.fromkeys(sizes, 1)
