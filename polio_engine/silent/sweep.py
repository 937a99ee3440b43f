"""Silent duration against the final vaccination rate, for each waning scenario."""

from collections.abc import Sequence
from dataclasses import asdict
from itertools import pairwise

import numpy as np
import pandas as pd

from polio_engine.errors import InputError
from polio_engine.silent.equilibrium import endemic_equilibrium
from polio_engine.silent.kernel import begin, integrate
from polio_engine.silent.result import Milestones
from polio_engine.silent.scenario import WANING_SCENARIOS, SilentScenario
from polio_engine.silent.simulation import policy_of, ramp_rate_for_prevalence, steps_in, time_grid

_LARGEST_JUMP = 5.0
_LARGEST_FINAL_RATE = 10.0
_MOST_RATES = 500
_GRID_POINTS = 30
_BISECTIONS = 6


def sweep_silent_duration(
    scenario: SilentScenario,
    final_rates: Sequence[float] | None = None,
    ramp_end_prevalence: float | None = None,
) -> pd.DataFrame:
    """A row per waning and final rate: `waning`, `label`, `ramp_rate`, `final_rate` and the `Milestones`.

    The curves are `WANING_SCENARIOS`, and `custom` when the scenario's waning is none of those. By default
    the rates cover jumps from 0 to 5, include the scenario's own, and close in on each change of outcome,
    where the duration peaks. Each curve keeps the scenario's ramp, unless `ramp_end_prevalence` is given:
    then, as in the paper, each has the ramp rate that leaves that many first infections.
    """
    if final_rates is not None and not (
        0 < len(final_rates) <= _MOST_RATES and all(0 <= rate <= _LARGEST_FINAL_RATE for rate in final_rates)
    ):
        raise InputError(
            f"final_rates: give 1 to {_MOST_RATES} rates, each from 0 to {_LARGEST_FINAL_RATE:g}"
        )
    curves = {name: (waning.label, scenario.with_waning(name)) for name, waning in WANING_SCENARIOS.items()}
    if scenario.waning_name == "custom":
        curves["custom"] = ("Custom", scenario)

    rows = []
    for name, (label, variant) in curves.items():
        if ramp_end_prevalence is not None:
            variant = variant.replace(ramp_rate=ramp_rate_for_prevalence(variant, ramp_end_prevalence))
        curve = {"waning": name, "label": label, "ramp_rate": variant.ramp_rate}
        rows += [
            {**curve, "final_rate": rate, **asdict(point)} for rate, point in _curve(variant, final_rates)
        ]
    years = dict.fromkeys(
        ["last_case_year", "eradication_year", "recurrence_year", "silent_years"], "float64"
    )
    return pd.DataFrame(rows).astype({**years, "outlasts_certification": "boolean"})


def _curve(scenario: SilentScenario, final_rates: Sequence[float] | None) -> list[tuple[float, Milestones]]:
    state, rates = endemic_equilibrium(scenario)
    policy, years = policy_of(scenario), time_grid(scenario.ramp_years, scenario.follow_years)
    ramp, ramp_end = begin(state, rates, years), steps_in(scenario.ramp_years)
    integrate(ramp, rates, policy, 0, ramp_end, True)

    def run(final_rate: float) -> Milestones:
        # Every rate shares the ramp. The records after it are overwritten before they are read.
        branch = ramp._replace(state=ramp.state.copy(), events=ramp.events.copy())
        integrate(branch, rates, policy._replace(final_rate=final_rate), ramp_end, len(years) - 1, True)
        return Milestones.from_events(branch.events, scenario)

    if final_rates is not None:
        return [(float(rate), run(float(rate))) for rate in sorted(set(final_rates))]

    # Squared spacing: the duration changes fastest at small jumps.
    jumps = _LARGEST_JUMP * np.linspace(0, 1, _GRID_POINTS) ** 2
    grid = sorted({scenario.final_rate, *(scenario.ramp_rate + jumps).tolist()})
    points = {rate: run(rate) for rate in grid}
    for _ in range(_BISECTIONS):
        for low, high in pairwise(sorted(points)):
            if points[low].outcome != points[high].outcome:
                points[(low + high) / 2] = run((low + high) / 2)
    return sorted(points.items())
