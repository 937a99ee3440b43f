"""`polio silent`: run the silent circulation model."""

import argparse
import json
import sys

import pandas as pd

from polio_engine.errors import InputError
from polio_engine.silent import (
    WANING_SCENARIOS,
    SilentResult,
    SilentScenario,
    ramp_rate_for_prevalence,
    simulate_silent,
    sweep_silent_duration,
)
from polio_engine.version import __version__

_REPORT_LINES = {
    "basic_reproduction_number": "R0",
    "first_infections_at_ramp_end": "First infections at the end of the ramp",
    "final_rate": "Final vaccination rate (a year)",
    "last_case_year": "Last case (year)",
    "adult_start_year": "Adult vaccination begins (year)",
    "opv_stop_year": "OPV stops (year)",
    "eradication_year": "Eradication (year)",
    "recurrence_year": "Recurrence (year)",
    "silent_years": "Silent circulation (years)",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """An option per lever of `SilentScenario`, and the choice of output."""
    levers = parser.add_argument_group("levers")
    levers.add_argument(
        "--waning",
        choices=list(WANING_SCENARIOS),
        help="A named waning speed and depth; --waning-rate and --waning-depth change either one. "
        "Default: intermediate.",
    )
    for name, field in SilentScenario.model_fields.items():
        default = "" if field.default is None else f" Default: {field.default:,.10g}."
        levers.add_argument(
            f"--{name.replace('_', '-')}",
            type=int if name == "serotype" else float,
            metavar="N",
            help=f"{field.title}. {field.description}{default}",
        )
    levers.add_argument(
        "--ramp-end-prevalence",
        type=float,
        metavar="N",
        help="In place of --ramp-rate: use the rate that leaves N first infections (the paper uses 300).",
    )
    parser.add_argument(
        "--sweep", action="store_true", help="silent duration by final vaccination rate and waning scenario"
    )
    form = parser.add_mutually_exclusive_group()
    form.add_argument("--json", action="store_true", help="print the results as JSON")
    form.add_argument("--csv", action="store_true", help="print the weekly series, or the sweep, as CSV")


def run(arguments: argparse.Namespace) -> int:
    """Print one run or the sweep."""
    scenario, prevalence = _scenario(arguments), arguments.ramp_end_prevalence
    if arguments.sweep:
        _print_sweep(sweep_silent_duration(scenario, ramp_end_prevalence=prevalence), arguments)
        return 0
    if prevalence is not None:
        scenario = scenario.replace(ramp_rate=ramp_rate_for_prevalence(scenario, prevalence))
    result = simulate_silent(scenario)
    _warn_of_idle_levers(result)
    if arguments.json:
        extras = {"headline": result.headline(), "scenario": scenario.model_dump(), "version": __version__}
        print(json.dumps({**result.summary(), **extras}, indent=2))
    elif arguments.csv:
        result.table().to_csv(sys.stdout, float_format="%.7g", lineterminator="\n")
    else:
        _print_report(result)
    return 0


def _scenario(arguments: argparse.Namespace) -> SilentScenario:
    if arguments.ramp_rate is not None and arguments.ramp_end_prevalence is not None:
        raise InputError("ramp_end_prevalence: it sets the ramp rate, so give it or --ramp-rate, not both")
    given = {name: getattr(arguments, name) for name in SilentScenario.model_fields}
    base = SilentScenario() if arguments.waning is None else SilentScenario().with_waning(arguments.waning)
    return base.replace(**{name: value for name, value in given.items() if value is not None})


def _warn_of_idle_levers(result: SilentResult) -> None:
    scenario = result.scenario
    for asked, year, what in (
        (scenario.opv_stop_years is not None, result.opv_stop_year, "OPV does not stop"),
        (scenario.adult_rate > 0, result.adult_start_year, "adult vaccination does not begin"),
    ):
        if asked and year is None:
            no_last_case = result.milestones.last_case_year is None
            reason = "it waits for a last case, and none comes" if no_last_case else "raise --follow-years"
            print(f"polio silent: warning: {what} in this run; {reason}", file=sys.stderr)


def _print_report(result: SilentResult) -> None:
    summary = result.summary()
    print(result.headline(), end="\n\n")
    for key, label in _REPORT_LINES.items():
        print(f"{label:<42}{'none' if summary[key] is None else format(summary[key], ',.2f'):>10}")


def _print_sweep(sweep: pd.DataFrame, arguments: argparse.Namespace) -> None:
    if arguments.json:
        print(sweep.to_json(orient="records", indent=2))
    elif arguments.csv:
        sweep.to_csv(sys.stdout, index=False, float_format="%.7g", lineterminator="\n")
    else:
        shown = sweep[["waning", "ramp_rate", "final_rate", "outcome", "silent_years"]]
        print(shown.to_string(index=False, na_rep="none", float_format="{:.3f}".format))
