"""The fast solver against the reference solver, over whole situations and their presets.

    python benchmarks/agreement.py [SITUATION ...] [--presets [ID ...]] [--serotypes N ...]

With no situation it takes every named one. Tolerances, for each serotype: 2% or half a case in the cumulative
cases of each kind (over all reported years, and over the policy years), 0.005 in EIPM at any time, and
30 days in die-out. The reference solver needs minutes for a situation; its presets reuse the history.

A measure outside its tolerance is a knife-edge if the reference solver cannot reproduce it either: moving R0
by 0.2% moves the reference's own answer past the tolerance, and about as far as the fast solver is from it.
The exit status is 1 if any other measure is outside.
"""

import argparse
import sys
from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

import pandas as pd

from polio_engine import InputError, Result, Scenario, situation_ids
from polio_engine.transmission.simulate import simulate_serotypes

NUDGE = 0.002


class Gap(NamedTuple):
    """How far a run is from the reference's in one measure."""

    size: float
    tolerance: float
    text: str


def _last_day(result: Result, serotype: int, virus: str) -> date | None:
    """The end of transmission, or of the run where it goes on; `None` if there was none."""
    episodes = result.episodes(serotype, virus)
    return (episodes[-1][1] or date(result.years[-1], 12, 31)) if episodes else None


def gaps(result: Result, reference: Result, serotype: int) -> dict[str, Gap]:
    """Every measure of one serotype."""
    found, policy_start = {}, pd.Timestamp(reference.scenario.place.policy_start)
    for period, since in (("all years", None), ("policy years", policy_start)):
        ours, theirs = (run.cases(serotype).loc[since:].sum() for run in (result, reference))
        for kind, expected in theirs.items():
            text = f"{ours[kind]:.2f} against {expected:.2f}"
            found[f"{kind}, {period}"] = Gap(abs(ours[kind] - expected), max(0.02 * expected, 0.5), text)
    apart = (result.immunity(serotype)["eipm"] - reference.immunity(serotype)["eipm"]).abs()
    found["EIPM"] = Gap(apart.max(), 0.005, f"{apart.max():.4f} apart in {apart.idxmax():%Y}")
    for virus in ("wild", "cvdpv"):
        ours, theirs = (_last_day(run, serotype, virus) for run in (result, reference))
        days = abs((ours - theirs).days) if ours and theirs else 0 if ours == theirs else float("inf")
        found[f"die-out, {virus}"] = Gap(days, 30, f"{ours or 'none'} against {theirs or 'none'}")
    return found


def _nudged(scenario: Scenario, reference: Result, serotype: int) -> Iterator[dict[str, Gap]]:
    for factor in (1 - NUDGE, 1 + NUDGE):
        inputs = scenario.inputs | {"transmission.r0": factor * scenario.place.transmission.r0}
        run = simulate_serotypes(scenario.replace(inputs=inputs), [serotype], "reference")
        yield gaps(run, reference, serotype)


def check(label: str, scenario: Scenario, serotype: int) -> list[str]:
    """Print one serotype's agreement. Returns the verdict on each measure outside its tolerance."""
    fast, reference = (simulate_serotypes(scenario, [serotype], solver) for solver in ("fast", "reference"))
    found = gaps(fast, reference, serotype)
    cases = 2 * max(gap.size / gap.tolerance for name, gap in found.items() if "cases" in name)
    days = max(gap.size for name, gap in found.items() if "die-out" in name)
    summary = f"cases {cases:5.2f}%  EIPM {found['EIPM'].size:.4f}  die-out {days:.0f} days"
    print(f"{label:<48} type {serotype}  {summary}", flush=True)
    outside = {name: gap for name, gap in found.items() if gap.size > gap.tolerance}
    nudged = list(_nudged(scenario, reference, serotype)) if outside else []
    verdicts = []
    for name, gap in outside.items():
        own = max((run[name] for run in nudged), key=lambda moved: moved.size)
        verdicts.append(
            "knife-edge" if own.size > gap.tolerance and own.size >= gap.size - gap.tolerance else "FAILS"
        )
        print(
            f"    {verdicts[-1]}: {name}: {gap.text}; the reference with R0 ± {NUDGE:.1%}: {own.text}",
            flush=True,
        )
    return verdicts


def _scenarios(situations: list[str], presets: list[str] | None) -> Iterator[tuple[str, Scenario]]:
    for situation in situations or situation_ids():
        base = Scenario.parse({"situation": situation})
        yield situation, base
        for preset in [preset.id for preset in base.place.presets] if presets == [] else presets or ():
            yield f"{situation} {preset}", base.with_preset(preset)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("situations", nargs="*")
    parser.add_argument("--presets", nargs="*", help="these presets too; all of them if none is named")
    parser.add_argument("--serotypes", nargs="+", type=int, choices=(1, 2, 3), default=(1, 2, 3))
    arguments = parser.parse_args()
    try:
        scenarios = list(_scenarios(arguments.situations, arguments.presets))
    except InputError as error:
        parser.error(str(error))
    print("The largest gap of each sort. One in cases is a percentage of the reference's, or of 25 if more.")
    verdicts = [v for case in scenarios for serotype in arguments.serotypes for v in check(*case, serotype)]
    edges, failures = verdicts.count("knife-edge"), verdicts.count("FAILS")
    print(f"{len(scenarios)} scenarios: {edges} knife-edges, {failures} failures")
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main())
