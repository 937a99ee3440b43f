"""Waning after one infection, here and in the antibody-titre model of Wagner and others (appendix 4)."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.special import ndtr

from polio_engine.errors import InputError
from polio_engine.silent.inputs import wagner_input
from polio_engine.silent.scenario import WANING_SCENARIOS, WaningScenario

COMPARTMENT_MODEL = "Koopman 2017"
TITRE_MODEL = "Wagner 2014"

_Curves = tuple[np.ndarray, np.ndarray, np.ndarray]  # susceptibility, duration, shedding
_MOST_TIMES = 2000
_STANDARD_SCORES = np.linspace(-6, 6, 601)


def compare_waning(serotype: int = 3, years: Sequence[float] | None = None) -> pd.DataFrame:
    """The appendix's Figures 4 to 7 as rows: `model`, `waning`, `label`, `measure`, `years`, `value`.

    `measure` is `susceptibility`, `duration`, `shedding` or their `product`, each relative to a
    never-infected person, `years` after a single infection (by default every quarter for 50 years).
    """
    if serotype not in (1, 2, 3):
        raise InputError(f"serotype: choose 1, 2 or 3 (got {serotype!r})")
    times = np.linspace(0, 50, 201) if years is None else np.asarray(years, dtype=float)
    if not (0 < len(times) <= _MOST_TIMES and np.all((times >= 0) & (times <= 200))):
        raise InputError(f"years: give 1 to {_MOST_TIMES:,} times since infection, each from 0 to 200")

    kind = f"type-{int(serotype)}"
    infectivity = wagner_input(f"{kind}-infectivity")
    # The challenge as a cumulative hazard: a naive person escapes with probability (1 + D/(1 − p))^−p.
    exposure = infectivity * math.log1p(10 ** wagner_input("log_dose") / (1 - infectivity))
    curves = [
        (COMPARTMENT_MODEL, name, waning.label, _compartment_curves(waning, exposure, times))
        for name, waning in WANING_SCENARIOS.items()
        if waning.rate > 0
    ] + [
        (
            TITRE_MODEL,
            name,
            name.capitalize(),
            _titre_curves(kind, wagner_input(f"{name}-decay"), exposure, times),
        )
        for name in ("fast", "slow")
    ]
    tables = [
        pd.DataFrame(
            {
                "model": model,
                "waning": name,
                "label": f"{model}: {label.lower()}",
                "measure": measure,
                "years": times,
                "value": values,
            }
        )
        for model, name, label, parts in curves
        for measure, values in zip(
            ("susceptibility", "duration", "shedding", "product"),
            (*parts, np.prod(parts, axis=0)),
            strict=True,
        )
    ]
    return pd.concat(tables, ignore_index=True)


def _compartment_curves(waning: WaningScenario, exposure: float, years: np.ndarray) -> _Curves:
    """Only the waned share can be infected, and all of it is alike."""
    kappa = math.cbrt(waning.depth)
    waned = -np.expm1(-waning.rate * years)
    constant = np.full_like(years, kappa)
    return waned * math.expm1(-kappa * exposure) / math.expm1(-exposure), constant, constant


def _titre_curves(kind: str, decay: float, exposure: float, years: np.ndarray) -> _Curves:
    """Average over titres, weighting duration by the risk of infection and shedding by risk × duration."""
    weights = np.exp(-(_STANDARD_SCORES**2) / 2)
    weights /= weights.sum()
    primed = wagner_input(f"{kind}-titre-mean") + wagner_input(f"{kind}-titre-spread") * _STANDARD_SCORES
    log_titre = np.maximum(primed - decay * years[:, None] / math.log(2), 0)  # a titre of 1 is no immunity
    titre, tau = 2**log_titre, wagner_input("neutralisation")

    unneutralised = (1 - tau * (titre - 1) * math.expm1(-1 / tau)) / titre
    risk = np.expm1(-exposure * unneutralised) / math.expm1(-exposure)
    duration = 10 ** (-wagner_input("duration_slope") * log_titre)
    peak = 10 ** (-wagner_input("shedding_slope") * log_titre)
    days = wagner_input("duration_days")
    total_shed = peak * _shed_by(days * duration) / _shed_by(np.array(days))

    infected, infected_time = risk @ weights, (risk * duration) @ weights
    return infected, infected_time / infected, (risk * total_shed) @ weights / infected_time


def _shed_by(day: np.ndarray) -> np.ndarray:
    """Area under the log-normal shedding curve from day 1 to `day`, up to a constant factor."""
    location, scale = wagner_input("shedding_location"), wagner_input("shedding_scale")
    return ndtr((np.log(np.maximum(day, 1)) - location) / scale) - ndtr(-location / scale)
