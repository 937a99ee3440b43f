"""The fast solver's day for one cell: births and ageing, routine doses, waning, infection, IPV, recovery."""

from typing import Any

import numpy as np

from polio_engine.compiled import step
from polio_engine.transmission.layout import (
    AFTER_INFECTION,
    AFTER_IPV,
    BY_DOSE,
    CHAIN,
    CLASSES,
    IMMUNE,
    IPV,
    IPV_AND_LIVE,
    MATERNAL,
    MAX_DAILY_RATE,
    NOVEL,
    ONE_IPV,
    ONE_LIVE,
    SABIN,
    SUSCEPTIBLE,
    THREE_IPV,
    TWO_IPV,
    TWO_LIVE,
)
from polio_engine.transmission.steps import passing_immunity, people_in

SCRATCH = np.dtype(
    [
        ("entering", np.float64, (CLASSES,)),  # into PI
        ("entering_ipv", np.float64, (CLASSES,)),  # into IPVE
        ("infected", np.float64, (CLASSES,)),  # into LI
        ("exposed", np.float64, (CLASSES,)),  # infections per unit of live virus force
        ("live_rate", np.float64, (CLASSES,)),  # campaign rates, zero between rounds
        ("ipv_rate", np.float64, (CLASSES,)),
    ],
    align=True,
)

# Masks, so that sending each class to its next state is a sum and not a scatter.
_TO_TWO_LIVE, _TO_IPV_AND_LIVE = (
    (AFTER_INFECTION == target).astype(float) for target in (TWO_LIVE, IPV_AND_LIVE)
)
_IPV_TO_TWO, _IPV_TO_THREE, _IPV_TO_LIVE = (
    (AFTER_IPV == target).astype(float) for target in (TWO_IPV, THREE_IPV, IPV_AND_LIVE)
)


@step
def refresh_mothers(cells: np.ndarray, flows: np.ndarray, exposures: np.ndarray) -> None:
    """mf of each subpopulation, kept with its youngest mixing group."""
    mothers = immune = 0.0
    for i in range(len(cells) - 1, -1, -1):
        if flows[i].childbearing:
            mothers += people_in(cells[i])
            immune += passing_immunity(cells[i])
        if flows[i].age == 0:
            exposures[flows[i].group].mothers_immune = immune / mothers
            mothers = immune = 0.0


@step
def _time_at_risk(rate: float) -> float:
    """The mean share still in a class over a day that drains it at `rate`: eight Euler steps, in closed form."""
    held = min(rate, MAX_DAILY_RATE)
    kept = 1 - held / 8
    squared = kept * kept
    return (1 + kept) * (1 + squared) * (1 + squared * squared) / 8


@step
def _enter(
    cell: Any, younger: Any, flow: Any, group: Any, virus: Any, work: Any, classes: int
) -> tuple[float, float]:
    """Who joins the cell today. Returns the new children among the susceptible and the maternally immune."""
    ageing = flow.ageing_in
    for c in range(classes):
        work.entering[c] = ageing * younger.uninfected[c]
        work.entering_ipv[c] = ageing * younger.ipv_exposed[c]
        work.infected[c] = 0.0
    if flow.age == 0:
        work.entering[MATERNAL] = flow.births * group.mothers_immune
        work.entering[SUSCEPTIBLE] = flow.births - work.entering[MATERNAL]
        return work.entering[SUSCEPTIBLE], work.entering[MATERNAL]
    return ageing * (younger.new[SUSCEPTIBLE] + younger.new[MATERNAL]), 0.0


@step
def _lose_maternal_immunity(work: Any) -> None:
    for entering in (work.entering, work.entering_ipv):
        entering[SUSCEPTIBLE] += entering[MATERNAL]
        entering[MATERNAL] = 0.0


@step
def _give_routine(cell: Any, flow: Any, dosed: np.ndarray, virus: Any, work: Any, classes: int) -> None:
    """Routine doses to those entering."""
    opv, ipv_any = flow.opv, flow.ipv_any
    both = ipv_any - flow.ipv[0] - flow.ipv[1] - flow.ipv[2]
    naive = work.entering[SUSCEPTIBLE]
    total = 0.0
    for c in range(classes):
        sigma, entering, waiting = virus.susceptibility[c], work.entering[c], work.entering_ipv[c]
        by_ipv = entering * (ipv_any - sigma * both)
        work.entering[c] = entering * (1 - sigma * opv) - by_ipv
        work.entering_ipv[c] = waiting * (1 - sigma * opv) + by_ipv
        work.infected[c] = (entering + waiting) * sigma * opv
        total += work.infected[c]
    for c in range(classes):
        dosed[c] += work.infected[c]
    work.entering_ipv[SUSCEPTIBLE] -= naive * (flow.ipv[1] + flow.ipv[2])
    work.entering_ipv[ONE_IPV] += naive * flow.ipv[1]
    work.entering_ipv[TWO_IPV] += naive * flow.ipv[2]
    cell.infections[BY_DOSE] += total


@step
def _expose_uninfected(cell: Any, force: float, out: float, virus: Any, work: Any, classes: int) -> None:
    """PI wanes, is infected and is given IPV. Those who join or leave during the day are at risk for half."""
    waned = 0.0
    for c in range(classes):
        people, sigma = cell.uninfected[c], virus.susceptibility[c]
        waning = virus.waning[c] * people
        change = work.entering[c] + waned - waning - out * people
        waned = waning
        live = sigma * (force + work.live_rate[c])
        rate = live + work.ipv_rate[c]
        at_risk = min((people + change / 2) * _time_at_risk(rate), (people + change) / (rate + 1e-300))
        cell.uninfected[c] = max(people + change - rate * at_risk, 0.0)
        work.exposed[c] = sigma * at_risk
        work.infected[c] += live * at_risk
        work.entering_ipv[c] += work.ipv_rate[c] * at_risk


@step
def _expose_ipv_exposed(cell: Any, force: float, out: float, virus: Any, work: Any, classes: int) -> None:
    """IPVE wanes, is infected, and after φ days on average reaches its next state."""
    maturing, waned = 1 / virus.ipv_delay_days, 0.0
    to_two = to_three = to_live = 0.0
    to_one = maturing * (cell.ipv_exposed[SUSCEPTIBLE] + cell.ipv_exposed[MATERNAL])
    for c in range(classes):
        people, sigma = cell.ipv_exposed[c], virus.susceptibility[c]
        waning, matured = virus.waning[c] * people, maturing * people
        change = work.entering_ipv[c] + waned - waning - matured - out * people
        waned = waning
        live = sigma * (force + work.live_rate[c])
        at_risk = min((people + change / 2) * _time_at_risk(live), (people + change) / (live + 1e-300))
        cell.ipv_exposed[c] = max(people + change - live * at_risk, 0.0)
        work.exposed[c] += sigma * at_risk
        work.infected[c] += live * at_risk
        to_two += _IPV_TO_TWO[c] * matured
        to_three += _IPV_TO_THREE[c] * matured
        to_live += _IPV_TO_LIVE[c] * matured
    cell.uninfected[ONE_IPV] += to_one
    cell.uninfected[TWO_IPV] += to_two
    cell.uninfected[THREE_IPV] += to_three
    cell.uninfected[IPV_AND_LIVE] += to_live


@step
def _recover(cell: Any, younger: Any, flow: Any, recovery: np.ndarray, work: Any, classes: int) -> None:
    """The infected move through a daily chain with the mean length of the faecal infection, and age."""
    infected, before = cell.infected, younger.infected
    staying, ageing = 1 - flow.mortality - flow.ageing_out, flow.ageing_in
    to_one = recovery[SUSCEPTIBLE] * infected[3, SUSCEPTIBLE] + recovery[MATERNAL] * infected[3, MATERNAL]
    to_two = to_live = 0.0
    for c in range(classes):
        moving = recovery[c]
        first, second, third, last = infected[0, c], infected[1, c], infected[2, c], infected[3, c]
        infected[0, c] = (staying - moving) * first + ageing * before[0, c] + work.infected[c]
        infected[1, c] = (staying - moving) * second + ageing * before[1, c] + moving * first
        infected[2, c] = (staying - moving) * third + ageing * before[2, c] + moving * second
        infected[3, c] = (staying - moving) * last + ageing * before[3, c] + moving * third
        to_two += _TO_TWO_LIVE[c] * moving * last
        to_live += _TO_IPV_AND_LIVE[c] * moving * last
    cell.uninfected[ONE_LIVE] += to_one
    cell.uninfected[TWO_LIVE] += to_two
    cell.uninfected[IPV_AND_LIVE] += to_live
    if flow.age == 1:
        for stage in range(4):
            infected[stage, SUSCEPTIBLE] += infected[stage, MATERNAL]
            infected[stage, MATERNAL] = 0.0


@step
def _set_campaign_rates(cell: Any, work: Any, classes: int, on: float) -> None:
    for c in range(classes):
        work.live_rate[c] = on * (cell.rate[SABIN, IMMUNE] + cell.rate[NOVEL, IMMUNE])
        work.ipv_rate[c] = on * cell.rate[IPV, IMMUNE]
    for c in (SUSCEPTIBLE, MATERNAL):
        work.live_rate[c] = on * (cell.rate[SABIN, c] + cell.rate[NOVEL, c])
        work.ipv_rate[c] = on * cell.rate[IPV, c]


@step
def _count_campaign_doses(cell: Any, chain: int, dosed: np.ndarray, work: Any, classes: int) -> None:
    rate, total = cell.rate[chain, IMMUNE], 0.0
    for c in range(classes):
        dosed[c] += rate * work.exposed[c]
        total += rate * work.exposed[c]
    for c in (SUSCEPTIBLE, MATERNAL):
        dosed[c] += (cell.rate[chain, c] - rate) * work.exposed[c]
        total += (cell.rate[chain, c] - rate) * work.exposed[c]
    cell.infections[BY_DOSE] += total


@step
def advance_cell(
    cell: Any,
    younger: Any,
    flow: Any,
    group: Any,
    sabin: np.ndarray,
    novel: np.ndarray,
    virus: Any,
    reduced: Any,
    work: Any,
    classes: int,
) -> None:
    """One day. Adds the cell's infections to `group.exposed` (per unit λ) and to `sabin` and `novel` (by dose)."""
    new_susceptible, new_maternal = _enter(cell, younger, flow, group, virus, work, classes)
    maternal_take = virus.susceptibility[MATERNAL] if flow.age == 0 else 1.0
    paralysable = work.entering[SUSCEPTIBLE] * flow.relative_paralysis
    paralysable += work.entering[MATERNAL] * maternal_take * virus.maternal_paralysis
    if flow.age == 1:
        _lose_maternal_immunity(work)
    if flow.opv > 0 or flow.ipv_any > 0:
        _give_routine(cell, flow, sabin, virus, work, classes)
        cell.cases[BY_DOSE] += paralysable * flow.opv * virus.paralysis[0]
        new_susceptible *= 1 - flow.opv - flow.ipv[0] - flow.ipv[1] - flow.ipv[2]
        new_maternal *= 1 - maternal_take * flow.opv

    campaign = 0.0
    for product in range(3):
        campaign += cell.rate[product, SUSCEPTIBLE] + cell.rate[product, IMMUNE]
    if campaign > 0:
        _set_campaign_rates(cell, work, classes, 1.0)
    force, out = group.force[3], flow.mortality + flow.ageing_out
    _expose_uninfected(cell, force, out, virus, work, classes)
    susceptible, maternal = work.exposed[SUSCEPTIBLE] * flow.relative_paralysis, work.exposed[MATERNAL]
    maternal *= virus.maternal_paralysis
    if classes > ONE_IPV:
        _expose_ipv_exposed(cell, force, out, virus, work, classes)
    for c, entering in ((SUSCEPTIBLE, new_susceptible), (MATERNAL, new_maternal)):
        rate = min(virus.susceptibility[c] * (force + work.live_rate[c]) + work.ipv_rate[c], MAX_DAILY_RATE)
        change = entering - out * cell.new[c]
        cell.new[c] = max(cell.new[c] + change - (cell.new[c] + change / 2) * rate * _time_at_risk(rate), 0.0)

    everyone = 0.0
    for c in range(classes):
        group.exposed[c] += work.exposed[c]
        everyone += work.exposed[c]
    for kind in range(BY_DOSE):
        cell.infections[kind] += group.force[kind] * everyone
        cell.cases[kind] += group.paralytic[kind] * (susceptible + maternal)
    if campaign > 0:
        for chain, dosed in ((SABIN, sabin), (NOVEL, novel)):
            _count_campaign_doses(cell, chain, dosed, work, classes)
            reached = cell.rate[chain, SUSCEPTIBLE] * susceptible + cell.rate[chain, MATERNAL] * maternal
            cell.cases[BY_DOSE] += reached * virus.paralysis[chain * CHAIN]
        _set_campaign_rates(cell, work, classes, 0.0)
    _recover(cell, younger, flow, reduced.recovery, work, classes)
