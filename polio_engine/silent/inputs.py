"""The shipped inputs of the silent circulation model, each with its source."""

import tomllib
from functools import cache

import pandas as pd

from polio_engine.paths import DATA
from polio_engine.provenance import Provenance


class Input(Provenance):
    """One number and its standing."""

    label: str
    value: float
    unit: str = ""


@cache
def _read(file: str) -> dict[str, Input]:
    tables = tomllib.loads((DATA / "silent" / f"{file}.toml").read_text(encoding="utf-8"))
    return {name: Input.parse(table) for name, table in tables.items()}


def model_input(name: str) -> float:
    """An input of the 2017 model."""
    return _read("inputs")[name].value


def wagner_input(name: str) -> float:
    """An input of the antibody-titre model of Wagner and others."""
    return _read("wagner")[name].value


def list_inputs() -> pd.DataFrame:
    """A row per shipped input: `name`, `label`, `value`, `unit`, `status`, `source`, `note`."""
    rows = [{"name": name, **dict(row)} for file in ("inputs", "wagner") for name, row in _read(file).items()]
    return pd.DataFrame(rows, columns=["name", "label", "value", "unit", "status", "source", "note"])


CHILD_AGE_STEPS = int(model_input("child_age_steps"))
AGEING_RATE = CHILD_AGE_STEPS / 5  # n/5: the steps span the first five years
BIRTH_RATE = model_input("birth_rate")
RECOVERY_RATE = model_input("recovery_rate")
