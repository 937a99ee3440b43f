"""Compiled steps that both solvers share: season, mixing, campaign bookkeeping, introductions, recording."""

from typing import Any

import numpy as np

from polio_engine.compiled import step
from polio_engine.transmission.dates import MONTH_OF_DAY, MONTH_STARTS, YEAR
from polio_engine.transmission.layout import (
    CLASSES,
    IMMUNE,
    INCUBATION_DAYS,
    KINDS,
    MATERNAL,
    ONE_IPV,
    RECOVERY_STAGES,
    STATE_OF_CLASS,
    STEP_DAYS,
    SUSCEPTIBLE,
    TWO_IPV,
    Inputs,
    Record,
)

_MID_MONTH = np.isin(np.arange(YEAR), np.add(MONTH_STARTS, 15))
_MONTH_OF_ONSET = np.append(MONTH_OF_DAY, np.full(INCUBATION_DAYS, 12))[INCUBATION_DAYS:]


@step
def seasonal_r0(epoch: Any, time: float) -> float:
    """R0 of wild virus at a time in days."""
    return epoch.r0 * (1 + epoch.amplitude * np.cos(2 * np.pi * (time % YEAR - epoch.peak_day) / YEAR))


@step
def fill_contacts(groups: np.ndarray, sizes: np.ndarray, contacts: np.ndarray) -> None:
    """contacts[g, h] = W·M / NM_h: the share of g's contacts made with one person of h (Jacquez et al. 1988)."""
    for g in range(len(groups)):
        pool = 0.0
        for h in range(len(groups)):
            if groups[h].subpopulation == groups[g].subpopulation:
                pool += (1 - groups[h].preference) * sizes[h]
        general = (1 - groups[g].preference) / pool if pool > 0 else 0.0
        for h in range(len(groups)):
            mixing = (1 - groups[h].preference) * general
            if groups[h].mixing_age == groups[g].mixing_age:
                mixing += groups[h].preference / sizes[g]
            contacts[h, g] = groups[h].weight[groups[g].subpopulation] * mixing


@step
def people_in(cell: Any) -> float:
    """N_a."""
    total = 0.0
    for c in range(CLASSES):
        total += cell.uninfected[c] + cell.ipv_exposed[c]
        for stage in range(RECOVERY_STAGES):
            total += cell.infected[stage, c]
    return total


@step
def passing_immunity(cell: Any) -> float:
    """Those whose newborns would be maternally immune: any live infection, or two or more IPV doses."""
    total = 0.0
    for c in range(MATERNAL + 1, ONE_IPV):
        total += cell.uninfected[c]
    for c in range(TWO_IPV, CLASSES):
        total += cell.uninfected[c]
    return total


@step
def _targeted_share(round_: Any, flow: Any) -> float:
    overlap = min(round_.to_months, flow.to_months) - max(round_.from_months, flow.from_months)
    return max(overlap, 0.0) / (flow.to_months - flow.from_months)


@step
def _start_round(round_: Any, cells: np.ndarray, flows: np.ndarray, subpopulation: int) -> None:
    """Fix the round's rates from the new, reached and missed children (2014 SIA paper, section A2)."""
    coverage, slot = round_.coverage[subpopulation], round_.slot
    targeted = naive = naive_reached = 0.0
    for i in range(len(cells)):
        cell, share = cells[i], _targeted_share(round_, flows[i])
        if flows[i].subpopulation != subpopulation:
            continue
        children = cell.uninfected[SUSCEPTIBLE] + cell.uninfected[MATERNAL]
        new = min((cell.new[SUSCEPTIBLE] + cell.new[MATERNAL]) / children, 1.0) if children > 0 else 1.0
        for c in (SUSCEPTIBLE, MATERNAL):
            missed = cell.missed_share[c]
            seen_before = (1 - missed) * round_.repeated_reach[subpopulation]
            seen_before += missed * (1 - round_.repeated_miss[subpopulation])
            cell.round_coverage[slot, c] = new * coverage + (1 - new) * seen_before
            naive_reached += share * cell.uninfected[c] * cell.round_coverage[slot, c]
        targeted += share * people_in(cell)
        naive += share * children
    immune = (coverage * targeted - naive_reached) / (targeted - naive) if targeted > naive else coverage
    for i in range(len(cells)):
        if flows[i].subpopulation == subpopulation:
            per_day = _targeted_share(round_, flows[i]) / (round_.end_day - round_.first_day)
            for c in range(IMMUNE + 1):
                reached = min(max(immune, 0.0), 1.0) if c == IMMUNE else cells[i].round_coverage[slot, c]
                cells[i].round_rate[slot, c] = -np.log(1 - reached * round_.fraction * round_.take) * per_day


@step
def _finish_round(round_: Any, cells: np.ndarray, flows: np.ndarray, virus: Any, live: bool) -> None:
    """Those targeted are no longer new; of those still susceptible, remember the share that was missed."""
    for i in range(len(cells)):
        cell, share = cells[i], _targeted_share(round_, flows[i])
        for c in (SUSCEPTIBLE, MATERNAL):
            cell.new[c] *= 1 - share
            if share > 0:
                reached = cell.round_coverage[round_.slot, c]
                take = round_.take * (virus.susceptibility[c] if live else 1.0)
                cell.missed_share[c] = (1 - reached) / (1 - take * reached)
            elif flows[i].from_months >= round_.to_months:  # older groups fill with those who were targeted
                cell.missed_share[c] = cells[i - 1].missed_share[c]


@step
def update_campaigns(day: int, cells: np.ndarray, inputs: Inputs, ipv: int) -> None:
    """Finish and start the rounds due today, and bring each cell's vaccination rates up to date."""
    rounds, flows, changed = inputs.rounds, inputs.flows, False
    for round_ in rounds:
        if round_.end_day == day:
            _finish_round(round_, cells, flows, inputs.virus[0], round_.product != ipv)
            changed = True
    for round_ in rounds:
        if round_.first_day == day:
            for subpopulation in range(flows[-1].subpopulation + 1):
                _start_round(round_, cells, flows, subpopulation)
            changed = True
    if not changed:
        return
    for cell in cells:
        for c in range(IMMUNE + 1):
            for product in range(3):
                cell.rate[product, c] = 0.0
            for round_ in rounds:
                if round_.first_day <= day < round_.end_day:
                    cell.rate[round_.product, c] += cell.round_rate[round_.slot, c]


@step
def introduction_force(introduction: Any, cells: np.ndarray, inputs: Inputs) -> float:
    """The force of infection, for one day, whose infections peak at `strength` times the threshold."""
    virus, people, peak = inputs.virus[0], 0.0, 0.0
    for i in range(len(cells)):
        if inputs.flows[i].subpopulation == introduction.subpopulation:
            people += people_in(cells[i])
            for c in range(CLASSES):
                peak += cells[i].uninfected[c] * virus.susceptibility[c] * virus.peak_infectiousness[c]
    return introduction.strength * virus.threshold * people / peak


@step
def dominant_eigenvalue(
    contacts: np.ndarray, sizes: np.ndarray, weights: np.ndarray, work: np.ndarray
) -> float:
    """Rn/R0: the dominant eigenvalue of contacts[g, h]·weights[h], by power iteration from `work[0]`.

    Contacts are reciprocal, so the Rayleigh quotient is a lower bound; the largest growth is an upper one.
    """
    groups, lower = len(sizes), 0.0
    for g in range(groups):
        work[0, g] += 1e-4
    for _ in range(500):
        upper = top = bottom = 0.0
        for g in range(groups):
            grown = 0.0
            for h in range(groups):
                grown += contacts[g, h] * weights[h] * work[0, h]
            work[1, g] = grown
            upper = max(upper, grown / work[0, g])
            top += weights[g] * work[0, g] * grown
            bottom += weights[g] * work[0, g] ** 2
        lower, largest = top / bottom, 0.0
        for g in range(groups):
            largest = max(largest, work[1, g])
        for g in range(groups):
            work[0, g] = max(work[1, g] / largest, 1e-100)
        if upper - lower < 2e-3 * lower:  # the quotient's error is about the square of this gap
            break
    return lower


@step
def _contribution_of(cell: Any, virus: Any) -> float:
    total = 0.0
    for c in range(CLASSES):
        total += virus.contribution[c] * (cell.uninfected[c] + cell.ipv_exposed[c])
    return total


@step
def record_immunity(day: int, cells: np.ndarray, inputs: Inputs, record: Record, work: np.ndarray) -> None:
    """At the start of a step: immunity by group and Rn/R0. At mid-month: by cell. `work` is [groups + 2, groups]."""
    virus, within = inputs.virus[0], day % YEAR
    if within % STEP_DAYS == 0:
        row = within // STEP_DAYS
        sizes, contribution = record.sizes[row], record.contribution[row]
        for i in range(len(cells)):
            sizes[inputs.flows[i].group] += people_in(cells[i])
            contribution[inputs.flows[i].group] += _contribution_of(cells[i], virus)
        fill_contacts(inputs.groups, sizes, work[2:])
        record.relative_reproduction[row] = dominant_eigenvalue(work[2:], sizes, contribution, work)
    if _MID_MONTH[within]:
        month = MONTH_OF_DAY[within]
        for i in range(len(cells)):
            cell = cells[i]
            record.cell_contribution[month, i] = _contribution_of(cell, virus)
            infected = 0.0
            for c in range(CLASSES):
                record.states[month, i, STATE_OF_CLASS[c]] += cell.uninfected[c] + cell.ipv_exposed[c]
                for stage in range(RECOVERY_STAGES):
                    infected += cell.infected[stage, c]
            record.states[month, i, -1] = infected


@step
def record_cases(day: int, cells: np.ndarray, flows: np.ndarray, record: Record) -> None:
    """File the infections and cases gathered in the cells, where a month or step ends with this day."""
    within = day % YEAR
    after = (within + 1) % YEAR
    month, onset_month = MONTH_OF_DAY[within], _MONTH_OF_ONSET[within]
    if after % STEP_DAYS and month == MONTH_OF_DAY[after] and onset_month == _MONTH_OF_ONSET[after]:
        return
    onset_step = (within + INCUBATION_DAYS) // STEP_DAYS
    for i in range(len(cells)):
        cell = cells[i]
        for kind in range(KINDS):
            record.cases[onset_step, flows[i].subpopulation, kind] += cell.cases[kind]
            record.cell_cases[onset_month, i, kind] += cell.cases[kind]
            record.cell_infections[month, i, kind] += cell.infections[kind]
            cell.cases[kind] = cell.infections[kind] = 0.0
