"""What a user may change about an outbreak and its response."""

from datetime import date
from typing import Any, Literal, Self

from pydantic import Field, model_validator

from polio_engine.document import Document
from polio_engine.outbreak.settings import Income, SettingId, shipped_inputs

RoutineVaccine = Literal["opv", "ipv", "none"]
ResponseVaccine = Literal["mopv", "topv", "ipv"]

CHOICE_LABELS = {
    "low": "Low income",
    "lower-middle": "Lower-middle income",
    "upper-middle": "Upper-middle income",
    "high": "High income",
    "opv": "OPV",
    "ipv": "IPV",
    "none": "None",
    "mopv": "Monovalent OPV",
    "topv": "Trivalent OPV",
}

_PROSPECTIVE_ONLY = {
    "income",
    "population",
    "campaigns_until_certification",
    "years_since_opv_stopped",
    "routine_vaccine",
    "routine_coverage",
    "introduction_date",
    "detection_cases",
}


def _lever(title: str, description: str, **bounds: Any) -> Any:
    return Field(default=None, title=title, description=description, **bounds)


class OutbreakScenario(Document):
    """A setting and the levers moved from its own values. A lever left as `None` keeps that value."""

    setting: SettingId = Field(
        default="prospective", title="Outbreak", description="A future outbreak, or a past one to replay."
    )

    # The population (prospective model only)
    income: Income | None = _lever(
        "Income level", "Sets the age structure, past immunity, how easily virus spreads and vaccine take."
    )
    population: int | None = _lever(
        "Population", "Everyone the virus and the response can reach, mixing evenly.", ge=10_000, le=2 * 10**9
    )
    campaigns_until_certification: bool | None = _lever(
        "Campaigns ran until OPV stopped",
        "If not, they ended five years earlier and young children started out less protected.",
    )
    years_since_opv_stopped: int | None = _lever(
        "Years since OPV stopped",
        "Years from certification (when OPV stops, unless kept for routine use) to the virus's arrival.",
        ge=0,
        le=40,
    )
    routine_vaccine: RoutineVaccine | None = _lever(
        "Routine vaccine since then", "What infants have been given since certification."
    )
    routine_coverage: float | None = _lever(
        "Routine coverage", "Share of infants who get three doses of the routine vaccine, if any.", ge=0, le=1
    )
    introduction_date: date | None = _lever(
        "Virus arrives on",
        "The day one infectious person arrives; it matters only when spread is seasonal.",
        ge=date(1950, 1, 1),
        le=date(2100, 12, 31),
    )
    detection_cases: int | None = _lever(
        "Cases before detection", "The outbreak is noticed once this many people are paralysed.", ge=1, le=100
    )

    # The response
    response_delay_days: int | None = _lever(
        "Days from detection to first round",
        "How long it takes to start vaccinating; past outbreaks count from the first reported case.",
        ge=0,
        le=365,
    )
    rounds: int | None = _lever("Number of rounds", "Vaccination rounds in the response.", ge=0, le=10)
    round_spacing_days: int | None = _lever(
        "Days between rounds", "From the start of one round to the start of the next.", ge=7, le=180
    )
    round_days: int | None = _lever("Days per round", "How long each round takes to deliver.", ge=1, le=400)
    coverage: float | None = _lever(
        "Coverage per round", "Share of the target ages reached in each round.", ge=0.1, le=1
    )
    vaccine: ResponseVaccine | None = _lever(
        "Response vaccine",
        "OPV cuts spread and reaches contacts; IPV mainly prevents paralysis in recipients.",
    )
    target_under_age: int | None = _lever(
        "Vaccinate everyone under (years)",
        "Upper age limit of the rounds, in steps of five years; 105 means all ages.",
        ge=5,
        le=105,
        multiple_of=5,
    )

    # The virus and the run
    r0: float | None = _lever(
        "Transmissibility (R0)",
        "People one case would infect if nobody were immune, averaged over the year.",
        ge=1,
        le=25,
    )
    seasonal_amplitude: float | None = _lever(
        "Seasonal swing in R0", "Highest minus lowest R0 in the year; at most twice the average.", ge=0, le=30
    )
    peak_day: int | None = _lever(
        "Peak day of the season", "Day of the year on which virus spreads most easily.", ge=1, le=365
    )
    paralysis_rate: float | None = _lever(
        "Paralysis per infection",
        "Share of infections that paralyse, among people with no immunity.",
        ge=0.0005,
        le=0.02,
    )
    weak_spillover: bool | None = _lever(
        "Weak spread beyond the communities",
        "Weakens spread into the general population 50-fold, which gives the paper's small second wave.",
    )
    virus_can_die_out: bool | None = _lever(
        "Virus dies out below one infection",
        "Ends an outbreak that falls back below one infected person; the paper lets the fraction regrow.",
    )
    simulated_days: int | None = _lever(
        "Days to simulate", "How long the outbreak is followed from the virus's arrival.", ge=365, le=1825
    )

    def levers(self) -> dict[str, Any]:
        """The levers that apply to this setting, in display order, each with the value in force."""
        shipped = shipped_inputs(self.setting, self.income)
        return {
            name: shipped[name].value if value is None else value
            for name, value in self
            if name != "setting" and self._applies(name)
        }

    def changes(self) -> dict[str, Any]:
        """The levers that differ from the setting's own values."""
        shipped = shipped_inputs(self.setting, self.income)
        return {name: value for name, value in self.levers().items() if value != shipped[name].value}

    def switch(self, **changes: Any) -> Self:
        """Like `replace`, but drops the levers that a new setting or income level does not take."""
        target = self.model_copy(update=changes)
        dropped = {name: None for name, _ in self if not target._applies(name)}
        return self.replace(**dropped | changes)

    def _applies(self, lever: str) -> bool:
        if lever == "weak_spillover":
            return self.setting == "netherlands-1992"
        if self.setting == "prospective":
            return not (self.income == "high" and lever == "campaigns_until_certification")
        # The Dutch response was one long campaign, and the take rates are for its full course of doses.
        if self.setting == "netherlands-1992" and lever in ("rounds", "round_spacing_days"):
            return False
        return lever not in _PROSPECTIVE_ONLY

    @model_validator(mode="after")
    def _check(self) -> Self:
        for name, value in self:
            if value is not None and not self._applies(name):
                where = f"{self.setting} ({self.income} income)" if self.income == "high" else self.setting
                raise ValueError(f"{name}: does not apply to {where}; leave it out")
        levers = self.levers()
        if levers["seasonal_amplitude"] > 2 * levers["r0"]:
            raise ValueError(
                f"seasonal_amplitude: a swing of {levers['seasonal_amplitude']:g} would take an R0 of "
                f"{levers['r0']:g} below zero; lower it to {2 * levers['r0']:g} or raise r0"
            )
        if levers.get("rounds", 1) > 1:
            uneven = shipped_inputs(self.setting, self.income).get("spacing_by_round")
            historic = uneven and "round_spacing_days" not in self.changes()
            spacing = min(uneven.value) if uneven and historic else levers["round_spacing_days"]
            if levers["round_days"] > spacing:
                raise ValueError(
                    f"round_days: rounds of {levers['round_days']} days would overlap when {spacing} days "
                    "apart; shorten them or raise round_spacing_days"
                )
        return self
