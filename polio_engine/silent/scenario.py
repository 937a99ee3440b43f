"""The levers of the silent circulation model."""

import math
from collections.abc import Mapping
from types import MappingProxyType
from typing import Literal, NamedTuple, Self

from pydantic import Field, model_validator

from polio_engine.document import Document
from polio_engine.errors import InputError
from polio_engine.silent.inputs import BIRTH_RATE, model_input


class WaningScenario(NamedTuple):
    """A named pair of waning speed (ω, a year) and depth (κ³)."""

    label: str
    rate: float
    depth: float


def _published(name: str, label: str) -> WaningScenario:
    # Rounded so that a form can show the depth whole; κ itself is known to four figures.
    return WaningScenario(label, model_input(f"{name}-rate"), round(model_input(f"{name}-kappa") ** 3, 3))


_INTERMEDIATE = _published("intermediate", "Intermediate")
WANING_SCENARIOS: Mapping[str, WaningScenario] = MappingProxyType(
    {
        "none": WaningScenario("No waning", 0.0, _INTERMEDIATE.depth),  # at speed 0 the depth has no effect
        "fast-shallow": _published("fast-shallow", "Fast, shallow"),
        "intermediate": _INTERMEDIATE,
        "slow-deep": _published("slow-deep", "Slow, deep"),
    }
)


class SilentScenario(Document):
    """One history of vaccination in one population. Time is in years from the start of vaccination."""

    serotype: Literal[1, 2, 3] = Field(
        default=3,
        title="Serotype",
        description="Sets how well vaccine virus spreads and how rarely an infection paralyses.",
    )
    waning_rate: float = Field(
        default=_INTERMEDIATE.rate,
        ge=0,
        le=1,
        title="Waning speed (ω, a year)",
        description="How fast immune people become open to reinfection; 0 means that immunity never wanes.",
    )
    waning_depth: float = Field(
        default=_INTERMEDIATE.depth,
        ge=0.001,
        le=1,
        title="Waning depth (κ³)",
        description="What a person with waned immunity adds to spread, if a never-infected one adds 1.",
    )
    first_infection_age: float = Field(
        default=model_input("first_infection_age"),
        ge=1,
        le=15,
        title="Mean age at first infection (years)",
        description="The age before vaccination began; the younger it is, the more intense the transmission.",
    )
    ramp_years: float = Field(
        default=model_input("ramp_years"),
        ge=0,
        le=50,
        title="Years of build-up (ramp)",
        description="How long vaccination of children under five takes to climb steadily from nothing.",
    )
    ramp_rate: float = Field(
        default=model_input("ramp_rate"),
        ge=0,
        le=5,
        title="Vaccination rate after the build-up (ρ1, a year)",
        description="Doses that take, per child under five per year, at the end of the build-up.",
    )
    jump: float = Field(
        default=model_input("jump"),
        ge=0,
        le=5,
        title="Final push (jump ρ2, a year)",
        description="Added at once to the vaccination rate when the build-up ends, and kept from then on.",
    )
    adult_rate: float = Field(
        default=0,
        ge=0,
        le=1.5,
        title="Adult vaccination rate (a year)",
        description="Doses that take, per person aged five or more per year, given after the last case.",
    )
    adult_delay_years: float = Field(
        default=0,
        ge=0,
        le=10,
        title="Wait before vaccinating adults (years)",
        description="Years from the last case until adult vaccination begins.",
    )
    opv_stop_years: float | None = Field(
        default=None,
        ge=0,
        le=200,
        title="Stop OPV after (years)",
        description="Years from the last case until all vaccination ends; leave it empty never to stop.",
    )
    infections_per_case: float | None = Field(
        default=None,
        ge=50,
        le=5000,
        title="First infections per paralytic case",
        description="Raise it to mimic cases being missed; leave it empty for the serotype's own value.",
    )
    opv_transmissibility: float | None = Field(
        default=None,
        ge=0.1,
        le=1,
        title="Spread of vaccine virus (θ²)",
        description="Its R0 as a share of wild virus's; leave it empty for the serotype's own value.",
    )
    population: float = Field(
        default=model_input("population"),
        ge=100_000,
        le=100_000_000,
        title="Population",
        description="The number of people, all mixing evenly with one another.",
    )
    eradication_level: float = Field(
        default=model_input("eradication_level"),
        ge=0.01,
        le=100,
        title="Eradication level (people infected)",
        description="The virus counts as gone when fewer people than this carry it.",
    )
    certification_years: float = Field(
        default=model_input("certification_years"),
        ge=1,
        le=10,
        title="Certification rule (years)",
        description="Years without a case after which the virus would be declared gone.",
    )
    follow_years: float = Field(
        default=model_input("follow_years"),
        ge=1,
        le=250,
        title="Years to follow",
        description="How long the simulation runs after the build-up ends.",
    )

    @model_validator(mode="after")
    def _starts_with_cases(self) -> Self:
        # Births less those who die uninfected: μN·λ/(λ + μ), with λ = 1/A − μ.
        first_infections = BIRTH_RATE * self.population * (1 - BIRTH_RATE * self.first_infection_age)
        if first_infections <= self.case_ratio:
            raise ValueError(
                f"population: {self.population:,.0f} people have under one case a year even before "
                "vaccination, so there is no last case; raise population or lower infections_per_case"
            )
        return self

    @model_validator(mode="after")
    def _adults_are_reached(self) -> Self:
        stop = self.opv_stop_years
        if self.adult_rate > 0 and stop is not None and stop <= self.adult_delay_years:
            raise ValueError(
                "adult_delay_years: OPV would stop before any adult is vaccinated; shorten the wait, "
                "raise opv_stop_years or set adult_rate to 0"
            )
        return self

    def with_waning(self, name: str) -> Self:
        """A copy with the speed and depth of one of `WANING_SCENARIOS`."""
        if name not in WANING_SCENARIOS:
            raise InputError(f"waning: choose one of {', '.join(WANING_SCENARIOS)} (got {str(name)[:60]!r})")
        waning = WANING_SCENARIOS[name]
        return self.replace(waning_rate=waning.rate, waning_depth=waning.depth)

    @property
    def waning_name(self) -> str:
        """The key in `WANING_SCENARIOS` that the waning levers match, or `custom`."""
        for name, waning in WANING_SCENARIOS.items():
            if self.waning_rate == waning.rate and (waning.rate == 0 or self.waning_depth == waning.depth):
                return name
        return "custom"

    @property
    def final_rate(self) -> float:
        """ρ1 + ρ2: vaccination per child under five per year, after the jump."""
        return self.ramp_rate + self.jump

    @property
    def case_ratio(self) -> float:
        """First infections per paralytic case in force: the lever, or else the serotype's value."""
        return self.infections_per_case or model_input(f"type-{self.serotype}-infections-per-case")

    @property
    def opv_ratio(self) -> float:
        """θ², the R0 of OPV relative to wild virus, in force: the lever, or else the serotype's value."""
        return self.opv_transmissibility or model_input(f"type-{self.serotype}-opv-transmissibility")

    @property
    def kappa(self) -> float:
        """κ: the relative susceptibility, duration and contagiousness of a person with waned immunity."""
        return math.cbrt(self.waning_depth)

    @property
    def theta(self) -> float:
        """θ: the relative duration and contagiousness of an OPV infection."""
        return math.sqrt(self.opv_ratio)
