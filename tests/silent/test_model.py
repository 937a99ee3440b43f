"""The model against the paper, closed forms and a separate integration of its equations."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from polio_engine.silent import SilentScenario, ramp_rate_for_prevalence, reinfection_ratio, simulate_silent
from polio_engine.silent.equilibrium import endemic_equilibrium

WANINGS = ["none", "fast-shallow", "intermediate", "slow-deep"]
TABLE_1 = [
    ("fast-shallow", 0.33, 300),
    ("fast-shallow", 0.45, 100),
    ("fast-shallow", 0.50, 50),
    ("intermediate", 0.42, 300),
    ("intermediate", 0.66, 100),
    ("intermediate", 0.81, 50),
]
BASE = SilentScenario()


def unvaccinated(waning):
    return SilentScenario(ramp_rate=0, jump=0).with_waning(waning)


@pytest.mark.parametrize(("waning", "rate", "prevalence"), TABLE_1)
def test_table_1(waning, rate, prevalence):
    scenario = SilentScenario(serotype=3, ramp_years=20, ramp_rate=rate).with_waning(waning)
    assert simulate_silent(scenario).first_infections_at_ramp_end == pytest.approx(prevalence, rel=0.1)
    assert ramp_rate_for_prevalence(scenario, prevalence) == pytest.approx(rate, abs=0.015)


@pytest.mark.parametrize("waning", WANINGS)
def test_equilibrium_holds_with_reproduction_number_one(waning):
    result = simulate_silent(unvaccinated(waning))
    np.testing.assert_allclose(result.reproduction_number()["r_eff"], 1, rtol=1e-9)
    # Births less those who die uninfected, at 1,000 infections a case.
    np.testing.assert_allclose(result.prevalence()["cases_past_year"], 20 * (1 - 0.02 * 3.3), rtol=1e-8)
    assert result.milestones.outcome == "cases-continue"


def test_without_waning_r0_is_lifespan_over_age_at_infection():
    assert simulate_silent(unvaccinated("none")).basic_reproduction_number == pytest.approx(50 / 3.3)


@pytest.mark.parametrize("waning", WANINGS[1:])
def test_closed_form_share_of_reinfections_matches_the_simulation(waning):
    """Vaccination upsets the equilibrium and stops; the simulation must find its own way back."""
    upset = BASE.with_waning(waning).replace(
        ramp_years=0, ramp_rate=0.3, jump=0, opv_stop_years=0, infections_per_case=5000, follow_years=250
    )
    result = simulate_silent(upset.replace(eradication_level=0.01))
    prevalence, parts = result.prevalence(), result.reproduction_number().iloc[-1]
    ratio = upset.kappa * prevalence["reinfections"] / prevalence["first_infections"]
    expected = reinfection_ratio(upset)
    assert ratio.max() > 1.1 * expected
    assert ratio.iloc[-1] == pytest.approx(expected, rel=1e-4)
    share = parts["reinfection_under_5"] + parts["reinfection_5_and_over"]
    assert share == pytest.approx(expected / (1 + expected), rel=1e-4)


def test_children_hold_the_share_of_susceptibles_that_forty_steps_imply():
    reach_five = (8 / (8 + 1 / 3.3)) ** 40
    parts = simulate_silent(unvaccinated("none")).reproduction_number().iloc[0]
    assert parts["first_5_and_over"] == pytest.approx(reach_five)
    assert parts["first_under_5"] == pytest.approx(1 - reach_five)


def integrate_separately(scenario, times, adult_start=np.inf, stop=np.inf):
    """People and cumulative first infections: appendix 2.2, with 1.4's adult terms, solved adaptively."""
    start, rates = endemic_equilibrium(scenario)
    beta, omega, n = rates.transmission, scenario.waning_rate, scenario.population
    k, theta = scenario.waning_depth ** (1 / 3), {1: 0.37, 2: 0.57, 3: 0.25}[scenario.serotype] ** 0.5
    child = np.arange(41) < 40

    def slope(t, y):
        x = y[:-1].reshape(7, 41)
        s, p, r, w1, wr, o1, orr = x
        wild, opv = beta * (w1 + k * wr).sum() / n, beta * theta * (o1 + k * orr).sum() / n
        rho = (
            scenario.final_rate if t >= scenario.ramp_years else scenario.ramp_rate * t / scenario.ramp_years
        )
        rho, adults = rho * child * (t < stop), scenario.adult_rate * ~child * (adult_start <= t < stop)
        d = np.array(
            [
                -(wild + opv + rho + adults) * s,
                omega * r - (k * (wild + opv + rho) + adults) * p,
                13 * (w1 + wr / k + o1 / theta + orr / (k * theta)) - omega * r,
                wild * s - 13 * w1,
                k * wild * p - 13 / k * wr,
                (opv + rho + adults) * s - 13 / theta * o1,
                (k * (opv + rho) + adults) * p - 13 / (k * theta) * orr,
            ]
        )
        d -= (0.02 + 8 * child) * x
        d[:, 1:] += 8 * x[:, :-1]
        d[0, 0] += 0.02 * n
        return np.append(d, wild * s.sum())

    y = solve_ivp(slope, (0, times[-1]), np.append(start, 0), t_eval=times, rtol=1e-8, atol=1e-8).y
    return y[:-1].reshape(7, 41, -1).sum(axis=1), y[-1]


@pytest.mark.parametrize(
    ("levers", "outcome"),
    [
        ({"ramp_years": 7.3, "follow_years": 5}, "eradicated"),
        ({"jump": 0.3, "follow_years": 8}, "recurrence"),
        (
            {"serotype": 1, "jump": 0.3, "adult_rate": 0.2, "adult_delay_years": 0.2, "follow_years": 4},
            "eradicated",
        ),
        ({"jump": 0.5, "opv_stop_years": 1, "follow_years": 5}, "recurrence"),
        (
            {"waning_depth": 0.001, "ramp_years": 0, "ramp_rate": 0, "jump": 1, "follow_years": 3},
            "eradicated",
        ),
    ],
)
def test_events_and_prevalence_match_a_separate_integration(levers, outcome):
    scenario = BASE.replace(**levers)
    result = simulate_silent(scenario)
    events = result.milestones
    times = np.arange(0, result.years[-1], 0.001)
    people, cumulative = integrate_separately(
        scenario, times, result.adult_start_year or np.inf, result.opv_stop_year or np.inf
    )
    past_year = cumulative[1000:] - cumulative[:-1000]
    last_case = 1000 + np.argmax(past_year < scenario.case_ratio)
    if outcome == "eradicated":
        end = np.argmax(people[3] + people[4] < 1)
        assert events.eradication_year == pytest.approx(times[end], abs=0.003)
    else:
        end = np.argmax(cumulative > cumulative[last_case] + scenario.case_ratio)
        assert events.recurrence_year == pytest.approx(times[end], abs=0.01)
    assert events.outcome == outcome
    assert events.last_case_year == pytest.approx(times[last_case], abs=0.003)
    assert events.silent_years == pytest.approx(max(times[end] - times[last_case], 0), abs=0.01)
    compared = result.prevalence().loc[: times[end]]
    for column, row in (("first_infections", 3), ("reinfections", 4)):
        np.testing.assert_allclose(
            compared[column], np.interp(compared.index, times, people[row]), rtol=0.005
        )


def between(low, high):
    return st.sampled_from([low, high]) | st.floats(low, high)


@settings(max_examples=40, deadline=None, derandomize=True, database=None)
@given(
    st.builds(
        SilentScenario,
        waning_rate=between(0, 1),
        waning_depth=between(0.001, 1),
        first_infection_age=between(1, 15),
        ramp_years=between(0, 10),
        ramp_rate=between(0, 5),
        jump=between(0, 5),
        adult_rate=between(0, 1.5),
        opv_stop_years=st.none() | between(0.01, 5),
        opv_transmissibility=between(0.1, 1),
        population=between(1e5, 1e8),
        eradication_level=between(0.01, 100),
        follow_years=between(1, 20),
    )
)
def test_people_are_conserved_and_never_negative(scenario):
    result = simulate_silent(scenario)
    np.testing.assert_allclose(result.people.sum(axis=(1, 2)), scenario.population, rtol=1e-9)
    assert result.people.min() >= 0
    assert np.isfinite(result.table().to_numpy()).all()
