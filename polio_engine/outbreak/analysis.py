"""Questions that take many runs: the cost of delay, delay against coverage, and one-way sensitivity."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from polio_engine.errors import InputError
from polio_engine.outbreak.course import Outbreak
from polio_engine.outbreak.parameters import Parameters, as_text, label
from polio_engine.outbreak.scenario import OutbreakScenario
from polio_engine.outbreak.settings import shipped_inputs

MOST_WEEKS = 52
MOST_MAP_CELLS = 1000


def cost_of_delay(scenario: OutbreakScenario, weeks: int | None = None) -> pd.DataFrame:
    """Cases if the first round starts 0, 1, ... `weeks` weeks after detection (by default, past the plan).

    Columns: `delay_weeks`, `delay_days`, `total_cases`, `added_by_this_week` and `added_since_no_delay`.
    """
    weeks = _weeks_to_show(scenario) if weeks is None else weeks
    if not 1 <= weeks <= MOST_WEEKS:
        raise InputError(f"weeks: choose from 1 to {MOST_WEEKS} (got {weeks})")
    outbreak = Outbreak(Parameters.of(scenario))
    table = pd.DataFrame({"delay_weeks": range(weeks + 1), "delay_days": range(0, 7 * weeks + 1, 7)})
    cases = pd.Series(
        [outbreak.respond(response_delay_days=days).total_cases for days in table["delay_days"]]
    )
    return table.assign(
        total_cases=cases, added_by_this_week=cases.diff().fillna(0), added_since_no_delay=cases - cases[0]
    )


def delay_coverage_map(
    scenario: OutbreakScenario, delays: Sequence[int] | None = None, coverages: Sequence[float] | None = None
) -> pd.DataFrame:
    """Total cases with a row per `coverage` (the same in every round) and a column per `delay_days`."""
    if delays is None:
        step = 7 * -(-_weeks_to_show(scenario) // 12)
        delays = range(0, min(12 * step, 7 * MOST_WEEKS) + 1, step)
    if coverages is None:
        coverages = [tenths / 10 for tenths in range(3, 11)]
    if not 0 < len(delays) * len(coverages) <= MOST_MAP_CELLS:
        raise InputError(
            f"delays and coverages: give at least one of each, and at most {MOST_MAP_CELLS} pairs"
        )
    for delay in delays:
        scenario.replace(response_delay_days=delay)
    for coverage in coverages:
        scenario.replace(coverage=coverage)
    outbreak = Outbreak(Parameters.of(scenario))
    cases = [
        [outbreak.respond(response_delay_days=int(delay), coverage=coverage).total_cases for delay in delays]
        for coverage in coverages
    ]
    return pd.DataFrame(cases, pd.Index(coverages, name="coverage"), pd.Index(delays, name="delay_days"))


def tornado(scenario: OutbreakScenario, assumed_ranges: bool = False) -> pd.DataFrame:
    """Total cases with each input in turn at the two ends of its published range, widest `swing` first.

    `assumed_ranges` adds the inputs whose published range is unavailable. Inputs that play no part in the
    scenario are left out. The `swing` spans both ends and the base case, which need not lie between them.
    """
    parameters = Parameters.of(scenario)
    base = Outbreak(parameters).respond().total_cases
    rows = []
    for name, item in shipped_inputs(scenario.setting, scenario.income).items():
        if item.range is None or (item.range_status != "published" and not assumed_ranges):
            continue
        ends = [_possible(parameters, name, end) for end in item.range]
        low, high = (Outbreak(parameters.vary(**{name: end})).respond().total_cases for end in ends)
        swing = max(low, high, base) - min(low, high, base)
        if swing > 1e-9 * base:
            note = "" if tuple(ends) == item.range else "Range narrowed so that R0 stays above zero all year"
            values = map(as_text, (getattr(parameters, name), *ends))
            rows.append(
                (
                    name,
                    label(name),
                    *values,
                    base,
                    low,
                    high,
                    swing,
                    item.range_status,
                    item.range_source,
                    note,
                )
            )
    columns = (
        "name label base_value low_value high_value base_cases cases_at_low cases_at_high swing "
        "range_status range_source note"
    )
    return pd.DataFrame(rows, columns=columns.split()).sort_values(
        "swing", ascending=False, ignore_index=True
    )


def _possible(parameters: Parameters, name: str, value: Any) -> Any:
    if name == "r0":
        return max(value, parameters.seasonal_amplitude / 2)
    return min(value, 2 * parameters.r0) if name == "seasonal_amplitude" else value


def _weeks_to_show(scenario: OutbreakScenario) -> int:
    return min(max(12, scenario.levers()["response_delay_days"] // 7 + 4), MOST_WEEKS)
