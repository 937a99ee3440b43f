"""The endemic equilibrium before vaccination, solved exactly (Koopman 2017, appendix 3)."""

import numpy as np

from polio_engine.silent.inputs import AGEING_RATE, BIRTH_RATE, CHILD_AGE_STEPS, RECOVERY_RATE
from polio_engine.silent.kernel import (
    COMPARTMENTS,
    IMMUNE,
    SUSCEPTIBLE,
    WANED,
    WILD_FIRST,
    WILD_REPEAT,
    Rates,
)
from polio_engine.silent.scenario import SilentScenario


def _endemic_force(scenario: SilentScenario) -> float:
    """λ = 1/A − μ, a year."""
    return 1 / scenario.first_infection_age - BIRTH_RATE


def reinfection_ratio(scenario: SilentScenario) -> float:
    """Force of infection from reinfections over that from first infections, before vaccination.

    This is the closed form q of appendix 3.5. Reinfections' share of all transmission is q/(1 + q).
    """
    force, kappa, waning = _endemic_force(scenario), scenario.kappa, scenario.waning_rate
    cycle = kappa * force * RECOVERY_RATE * waning
    exits = (RECOVERY_RATE + kappa * BIRTH_RATE) * (waning + BIRTH_RATE) * (kappa * force + BIRTH_RATE)
    return kappa**2 * cycle / (exits - cycle)


def endemic_equilibrium(scenario: SilentScenario) -> tuple[np.ndarray, Rates]:
    """People by compartment and age, and the rates (β among them) that hold them there.

    The mean age at first infection fixes the force of infection. The equations are then linear, and each
    age follows from the one before.
    """
    force, kappa = _endemic_force(scenario), scenario.kappa
    outflow = BIRTH_RATE * np.eye(COMPARTMENTS)
    for source, target, rate in (
        (SUSCEPTIBLE, WILD_FIRST, force),
        (WANED, WILD_REPEAT, kappa * force),
        (WILD_FIRST, IMMUNE, RECOVERY_RATE),
        (WILD_REPEAT, IMMUNE, RECOVERY_RATE / kappa),
        (IMMUNE, WANED, scenario.waning_rate),
    ):
        outflow[source, source] += rate
        outflow[target, source] -= rate
    years_spent = np.linalg.inv(outflow + AGEING_RATE * np.eye(COMPARTMENTS))

    state = np.empty((COMPARTMENTS, CHILD_AGE_STEPS + 1))
    arrivals = np.zeros(COMPARTMENTS)
    arrivals[SUSCEPTIBLE] = BIRTH_RATE * scenario.population
    for age in range(CHILD_AGE_STEPS):
        state[:, age] = years_spent @ arrivals
        arrivals = AGEING_RATE * state[:, age]
    state[:, -1] = np.linalg.solve(outflow, arrivals)

    contagious = float(state[WILD_FIRST].sum() + kappa * state[WILD_REPEAT].sum())
    return state, Rates(
        population=scenario.population,
        birth=BIRTH_RATE,
        ageing=AGEING_RATE,
        transmission=force * scenario.population / contagious,
        recovery=RECOVERY_RATE,
        waning=scenario.waning_rate,
        kappa=kappa,
        theta=scenario.theta,
    )
