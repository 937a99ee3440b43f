"""Silent circulation (Koopman and others, 2017): no cases are seen, but is the virus gone?"""

from polio_engine.silent.equilibrium import reinfection_ratio
from polio_engine.silent.inputs import list_inputs
from polio_engine.silent.result import LABELS, Milestones, Outcome, SilentResult
from polio_engine.silent.scenario import WANING_SCENARIOS, SilentScenario, WaningScenario
from polio_engine.silent.simulation import ramp_rate_for_prevalence, simulate_silent
from polio_engine.silent.sweep import sweep_silent_duration
from polio_engine.silent.wagner import compare_waning

__all__ = [
    "LABELS",
    "WANING_SCENARIOS",
    "Milestones",
    "Outcome",
    "SilentResult",
    "SilentScenario",
    "WaningScenario",
    "compare_waning",
    "list_inputs",
    "ramp_rate_for_prevalence",
    "reinfection_ratio",
    "simulate_silent",
    "sweep_silent_duration",
]
