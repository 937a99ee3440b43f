"""The outbreak response model of Duintjer Tebbens et al. (2005): virus has arrived; how fast and how widely
must the response be?"""

from polio_engine.outbreak.analysis import cost_of_delay, delay_coverage_map, tornado
from polio_engine.outbreak.parameters import list_inputs
from polio_engine.outbreak.result import OutbreakResult, simulate_outbreak
from polio_engine.outbreak.scenario import CHOICE_LABELS, OutbreakScenario
from polio_engine.outbreak.settings import Setting, list_settings

__all__ = [
    "CHOICE_LABELS",
    "OutbreakResult",
    "OutbreakScenario",
    "Setting",
    "cost_of_delay",
    "delay_coverage_map",
    "list_inputs",
    "list_settings",
    "simulate_outbreak",
    "tornado",
]
