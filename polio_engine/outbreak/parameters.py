"""Every input of one run: a setting's shipped values with a scenario's levers applied."""

from datetime import date
from typing import Any, Self

import pandas as pd
from pydantic import Field

from polio_engine.document import Document
from polio_engine.outbreak.scenario import OutbreakScenario, ResponseVaccine, RoutineVaccine
from polio_engine.outbreak.settings import Income, SettingId, cite, read, shipped_inputs

# A past response's uneven rounds, and the lever that makes them even when it is moved.
_BY_ROUND = {"coverage": "coverage_by_round", "round_spacing_days": "spacing_by_round"}


class Parameters(Document):
    """Levers are titled in `OutbreakScenario`, the rest here. Defaults mean "not in this setting"."""

    setting: SettingId
    income: Income | None = None
    population: int
    campaigns_until_certification: bool = False
    years_since_opv_stopped: int = 0
    routine_vaccine: RoutineVaccine
    routine_coverage: float
    introduction_date: date
    detection_cases: int = 1
    response_delay_days: int
    rounds: int
    round_spacing_days: int = 0
    round_days: int
    coverage: float
    vaccine: ResponseVaccine
    target_under_age: int
    r0: float
    seasonal_amplitude: float
    peak_day: int
    paralysis_rate: float
    weak_spillover: bool = False
    virus_can_die_out: bool
    simulated_days: int

    latent_days: float = Field(title="Latent days (1/α)")
    incubation_days: float = Field(title="Days from infection to paralysis")
    infectious_days: float = Field(title="Infectious days, no immunity (1/γ)")
    recent_infectious_days: float = Field(title="Infectious days, recent live virus")
    historic_infectious_days: float = Field(title="Infectious days, historic live virus")
    ipv_infectious_days: float = Field(title="Infectious days, IPV only")
    recent_susceptibility: float = Field(title="Relative susceptibility, recent live virus")
    historic_susceptibility: float = Field(title="Relative susceptibility, historic live virus")
    ipv_susceptibility: float = Field(title="Relative susceptibility, IPV only")
    recent_infectiousness: float = Field(title="Relative infectiousness, recent live virus")
    historic_infectiousness: float = Field(title="Relative infectiousness, historic live virus")
    ipv_infectiousness: float = Field(title="Relative infectiousness, IPV only")

    opv_delay_days: float = Field(title="Days from OPV dose to immunity")
    ipv_delay_days: float = Field(title="Days from IPV dose to immunity")
    mopv_take: float = Field(title="Take of monovalent OPV in a round")
    topv_take: float = Field(title="Take of trivalent OPV in a round")
    ipv_take: float = Field(title="Take of IPV in a round")
    routine_opv_take: float = Field(title="Take of three routine OPV doses")
    routine_ipv_take: float = Field(title="Take of three routine IPV doses")
    routine_secondary_share: float = Field(title="Children infected each year by routine OPV spread")
    secondary_share: float = Field(title="Children infected by OPV spread from a round")
    secondary_share_is_total: bool = Field(title="That share includes spread during the round")
    secondary_oldest_ratio: float = Field(title="OPV spread to the oldest, relative to children")
    secondary_half_life_days: float | None = Field(None, title="Half-life of OPV spread after a round, days")

    birth_rate: float | None = Field(None, title="Births per person per day")
    detection_date: date | None = Field(None, title="First reported case")
    counted_until: date | None = Field(None, title="Cases counted until")
    coverage_by_round: tuple[float, ...] = Field((), title="Coverage of each round")
    spacing_by_round: tuple[int, ...] = Field((), title="Days from each round to the next")
    earlier_round_starts: tuple[date, ...] = Field((), title="Starts of the preventive rounds")
    earlier_round_days: int = Field(0, title="Days per preventive round")
    earlier_round_coverage: float = Field(0, title="Coverage of the preventive rounds")
    immune_at_5_to_9: float | None = Field(None, title="Immune by 1996, ages 5–9")
    immune_at_10_to_14: float | None = Field(None, title="Immune by 1996, ages 10–14")
    immune_from_15: float | None = Field(None, title="Immune by 1996, ages 15 and over")
    community_population: int | None = Field(None, title="Size of the religious communities")
    outside_contact_share: float = Field(0, title="Community contacts made outside it (1 − p)")
    general_routine_coverage: float = Field(0, title="Routine coverage, general population")
    general_coverage: float = Field(0, title="IPV response coverage, general population")

    @classmethod
    def of(cls, scenario: OutbreakScenario) -> Self:
        """The inputs in force in a scenario."""
        shipped = {
            name: item.value for name, item in shipped_inputs(scenario.setting, scenario.income).items()
        }
        return cls.parse(shipped | {"setting": scenario.setting}).vary(**scenario.changes())

    def vary(self, **changes: Any) -> Self:
        """An unchecked copy: published ranges reach past the levers' bounds."""
        evened = {_BY_ROUND[name]: () for name in changes if name in _BY_ROUND}
        return self.model_copy(update=changes | evened)

    def day(self, when: date) -> int:
        """Days from the virus's arrival to the start of a date."""
        return (when - self.introduction_date).days


def label(name: str) -> str:
    """An input's name in plain words."""
    return str((OutbreakScenario.model_fields.get(name) or Parameters.model_fields[name]).title)


def as_text(value: Any) -> str:
    """An input's value as a reader would write it."""
    if isinstance(value, tuple):
        return "; ".join(as_text(item) for item in value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return f"{value:,.10f}".rstrip("0").rstrip(".")
    return str(value)


def list_inputs(scenario: OutbreakScenario) -> pd.DataFrame:
    """Every input in force, as text: `name`, `label`, `value`, `status`, `source`, `note`."""
    parameters, changes = Parameters.of(scenario), scenario.changes()
    rows = []
    for name, item in shipped_inputs(scenario.setting, scenario.income).items():
        value = as_text(getattr(parameters, name))
        if name in changes:
            rows.append((name, label(name), value, "assumed", "This scenario", f"Was {as_text(item.value)}"))
        elif value:
            rows.append((name, label(name), value, item.status, item.source, item.note))
    if scenario.setting == "prospective":
        tables = [
            ("assumed", cite("wpp"), "Births follow from it"),
            ("published", cite("A7"), "Carried forward"),
        ]
    else:
        source = cite(read(scenario.setting)["subpopulations"][0]["source"])
        tables = [("published", source, "People over 49 are spread evenly"), ("published", source, "")]
    rows.append(("age_structure", "Age structure", "25 age groups", *tables[0]))
    rows.append(("immunity_profile", "Immunity by age", "25 age groups", *tables[1]))
    return pd.DataFrame(rows, columns=["name", "label", "value", "status", "source", "note"])
