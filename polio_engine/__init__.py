"""Poliovirus models and the analyses built on them. `docs/library.md` lists what is public."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from polio_engine.errors import InputError
from polio_engine.version import __version__

if TYPE_CHECKING:
    from polio_engine.analysis.outcomes import Outcomes, outcomes
    from polio_engine.transmission.catalogue import load_situation, situation_ids
    from polio_engine.transmission.policy import Introduction, Policy, ResponseRule, Round
    from polio_engine.transmission.result import Result
    from polio_engine.transmission.scenario import Scenario
    from polio_engine.transmission.simulate import simulate
    from polio_engine.transmission.situation import Situation

__all__ = [
    "InputError",
    "Introduction",
    "Outcomes",
    "Policy",
    "ResponseRule",
    "Result",
    "Round",
    "Scenario",
    "Situation",
    "__version__",
    "load_situation",
    "outcomes",
    "simulate",
    "situation_ids",
]

# Imported on first use, so that a command which needs neither numba nor pandas starts quickly.
_HOMES = {
    "analysis.outcomes": ("Outcomes", "outcomes"),
    "transmission.catalogue": ("load_situation", "situation_ids"),
    "transmission.policy": ("Introduction", "Policy", "ResponseRule", "Round"),
    "transmission.result": ("Result",),
    "transmission.scenario": ("Scenario",),
    "transmission.simulate": ("simulate",),
    "transmission.situation": ("Situation",),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
