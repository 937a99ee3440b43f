"""`polio outbreak`: run the outbreak response model."""

import argparse
import json
import sys
from collections.abc import Callable
from typing import Any, Literal, get_args, get_origin

import pandas as pd

from polio_engine.outbreak import (
    OutbreakResult,
    OutbreakScenario,
    cost_of_delay,
    delay_coverage_map,
    list_inputs,
    list_settings,
    simulate_outbreak,
    tornado,
)
from polio_engine.version import __version__

_LEVERS = {name: field for name, field in OutbreakScenario.model_fields.items() if name != "setting"}

_TABLES: dict[str, Callable[[OutbreakResult], pd.DataFrame]] = {
    "weekly": lambda result: result.weekly,
    "rounds": lambda result: result.rounds,
    "reported": lambda result: result.reported,
    "ages": lambda result: result.by_age,
    "delay": lambda result: cost_of_delay(result.scenario),
    "map": lambda result: _long(delay_coverage_map(result.scenario)),
    "tornado": lambda result: tornado(result.scenario),
    "tornado-all": lambda result: tornado(result.scenario, assumed_ranges=True),
    "inputs": lambda result: list_inputs(result.scenario),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """One option per lever of `OutbreakScenario`, which checks their values."""
    ids = [setting.id for setting in list_settings()]
    parser.add_argument("setting", metavar="ID", choices=ids, help=", ".join(ids))
    parser.add_argument("--json", action="store_true", help="print JSON")
    parser.add_argument("--table", choices=_TABLES, help="print this table, as CSV, in place of the totals")
    levers = parser.add_argument_group(
        "levers", "Each defaults to the outbreak's own value. Shares are 0 to 1."
    )
    for name, field in _LEVERS.items():
        kind = get_args(field.annotation)[0]
        shape = "|".join(get_args(kind)) if get_origin(kind) is Literal else kind.__name__
        metavar = {"bool": "yes|no", "date": "YYYY-MM-DD", "int": "N", "float": "X"}.get(shape, shape)
        levers.add_argument(f"--{name.replace('_', '-')}", metavar=metavar, help=field.description)


def run(arguments: argparse.Namespace) -> None:
    """Print the totals or one table; cautions go to standard error."""
    scenario = OutbreakScenario.parse({name: getattr(arguments, name) for name in ("setting", *_LEVERS)})
    result = simulate_outbreak(scenario)
    for note in result.notes:
        print(f"Note: {note}", file=sys.stderr)
    if arguments.table:
        table = _TABLES[arguments.table](result)
        if arguments.json:
            print(table.to_json(orient="records", date_format="iso", indent=2))
        else:
            table.to_csv(sys.stdout, index=False, lineterminator="\n")
    elif arguments.json:
        context = {"levers": scenario.levers(), "notes": result.notes, "version": __version__}
        print(json.dumps({"id": scenario.setting} | result.totals | context, indent=2, default=str))
    else:
        for name, value in result.totals.items():
            print(f"{name.replace('_', ' ').capitalize():<24}{_readable(value)}")


def _long(grid: pd.DataFrame) -> pd.DataFrame:
    return grid.melt(ignore_index=False, value_name="total_cases").reset_index()


def _readable(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:,.{2 if abs(value) < 10 else 1 if abs(value) < 1000 else 0}f}"
    return "none" if value is None else str(value)
