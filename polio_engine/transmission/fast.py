"""The fast solver: the same model in daily steps, without the product of class and strain.

`cells` says who is infected, by class, and returns them to the right class at the right time. `lineages`
says what they will shed, by mixing group and strain, through the small linear system of `reduction`.
The arrays are fields of records, so the compiler knows their offsets and vectorises the inner loops.
"""

from typing import Any, NamedTuple

import numpy as np

from polio_engine.compiled import lean_kernel, step
from polio_engine.transmission import layout
from polio_engine.transmission.dates import YEAR
from polio_engine.transmission.fast_people import SCRATCH, advance_cell, refresh_mothers
from polio_engine.transmission.layout import (
    BY_CONTACT,
    BY_CVDPV,
    BY_WILD,
    CHAIN,
    CLASSES,
    IPV,
    RECOVERY_STAGES,
    REVERTED,
    STEP_DAYS,
    WILD,
    Inputs,
    Record,
)
from polio_engine.transmission.reduction import PAIRS
from polio_engine.transmission.steps import (
    fill_contacts,
    introduction_force,
    record_cases,
    record_immunity,
    seasonal_r0,
    update_campaigns,
)

_LEAD = 4  # empty places before strain 0, so that the shift along the chain needs no special case
_F = np.float64

LINEAGE = np.dtype(
    [
        ("modes", _F, (2, PAIRS, 2, _LEAD + CHAIN)),  # [even or odd day, pair, mode, strain]
        ("shed", _F, (2 * CHAIN,)),  # by this group: towards EPI, then towards λ
        ("met", _F, (2 * CHAIN,)),  # the same, after mixing
        ("previous_epi", _F, (CHAIN,)),
        ("force", _F, (_LEAD + CHAIN,)),  # λ
        ("dosed", _F, (CLASSES,)),  # today's vaccine infections
    ],
    align=True,
)
"""One chain of strains in one mixing group."""

EXPOSURE = np.dtype(
    [
        ("exposed", _F, (CLASSES,)),  # today's infections per unit λ
        ("force", _F, (4,)),  # λ by kind of virus, then their sum
        ("paralytic", _F, (4,)),  # λ·PIR by kind
        ("mothers_immune", _F),  # mf
        ("size", _F),
        ("total", _F),  # Σ c, and what of it is lost by death or ages into the next group before it is shed
        ("dying", _F),
        ("ageing", _F),
        ("spare", _F, (3,)),
    ],
    align=True,
)
"""One mixing group."""


class State(NamedTuple):
    """Everything that carries from one day to the next."""

    cells: np.ndarray
    lineages: np.ndarray  # [chain, group]


def new_state(cells: int, groups: int) -> State:
    """An empty population."""
    return State(np.zeros(cells, layout.CELL), np.zeros((1, groups), LINEAGE))


def solve(state: State, inputs: Inputs, record: Record, reduced: np.ndarray) -> State:
    """Advance through one epoch. The second chain is added when nOPV2 is first used."""
    lineages, groups = state.lineages, len(inputs.groups)
    if len(lineages) < inputs.epoch["chains"][0]:
        lineages = np.concatenate([lineages, np.zeros_like(lineages)], dtype=LINEAGE)
    work = (
        np.zeros(groups, EXPOSURE),
        np.zeros(1, SCRATCH),
        np.zeros((groups + 1, groups)),
        np.ones((groups + 2, groups)),
    )
    _advance(state.cells, lineages, inputs, reduced, record, *work)
    return State(state.cells, lineages)


@step
def _refresh_contacts(
    time: float, cells: np.ndarray, inputs: Inputs, reduced: Any, exposures: np.ndarray, contacts: np.ndarray
) -> float:
    """The mixing matrix for the next few days, with group sizes in its last row. Returns μ_ave.

    Some of the infected die, or age into the next mixing group, before they shed. Their share is folded in.
    """
    virus, groups = inputs.virus[0], len(exposures)
    sizes, deaths, everyone = contacts[groups], 0.0, 0.0
    for g in range(groups):
        sizes[g] = exposures[g].total = exposures[g].dying = exposures[g].ageing = 0.0
    for i in range(len(cells)):
        flow, group = inputs.flows[i], exposures[inputs.flows[i].group]
        size = flow.size[0] + (flow.size[1] - flow.size[0]) * (time % YEAR) / YEAR
        sizes[flow.group] += size
        deaths += flow.mortality * size
        everyone += size
        total = delayed = 0.0
        for c in range(inputs.epoch[0].classes):
            total += virus.contribution[c] * cells[i].uninfected[c]
            delayed += reduced.delayed_contribution[c] * cells[i].uninfected[c]
        group.total += total
        group.dying += flow.mortality * delayed
        group.ageing = flow.ageing_out * delayed  # the group's oldest cell comes last
    fill_contacts(inputs.groups, sizes, contacts)
    for h in range(groups):
        dying, ageing = exposures[h].dying / exposures[h].total, exposures[h].ageing / exposures[h].total
        for g in range(groups):
            contacts[g, h] = (1 - dying - ageing) * contacts[g, h] + ageing * contacts[
                g, min(h + 1, groups - 1)
            ]
    return deaths / everyone


@step
def _mix(lineages: np.ndarray, contacts: np.ndarray, width: int) -> None:
    for g in range(len(lineages)):
        met = lineages[g].met
        weight, shed = contacts[g, 0], lineages[0].shed
        for j in range(width):
            met[j] = weight * shed[j]
        for h in range(1, len(lineages)):
            weight, shed = contacts[g, h], lineages[h].shed
            for j in range(width):
                met[j] += weight * shed[j]


@step
def _apply_threshold(
    lineage: Any, relative_r0: np.ndarray, r0: float, mortality: float, threshold: float
) -> None:
    """λ by strain, for the part of the day that EPI is above EPI*, judged by its slope since yesterday."""
    for j in range(len(relative_r0)):
        epi = lineage.met[j]
        above = 0.5 + (epi - threshold) / (abs(epi - lineage.previous_epi[j]) + 1e-200)
        above = min(max(above, 0.0), 1.0) if threshold > 0 else 1.0
        lineage.previous_epi[j] = epi
        lineage.force[_LEAD + j] = (
            above * r0 * relative_r0[j] * max(lineage.met[CHAIN + j] + mortality * epi, 0.0)
        )


@step
def _add_by_kind(lineage: Any, paralysis: np.ndarray, group: Any) -> None:
    force = paralytic = 0.0
    for j in range(REVERTED):
        force += lineage.force[_LEAD + j]
        paralytic += lineage.force[_LEAD + j] * paralysis[j]
    group.force[BY_CONTACT] += force
    group.paralytic[BY_CONTACT] += paralytic
    for kind, strain in ((BY_WILD, WILD), (BY_CVDPV, REVERTED)):
        group.force[kind] += lineage.force[_LEAD + strain]
        group.paralytic[kind] += lineage.force[_LEAD + strain] * paralysis[strain]
    group.force[3] = group.force[BY_WILD] + group.force[BY_CVDPV] + group.force[BY_CONTACT]


@step
def _shed(
    lineage: Any, exposed: np.ndarray, reduced: Any, chain: int, today: int, classes: int, width: int
) -> None:
    """Advance the modes by a day, load today's infections, move along the chain and read tomorrow's shedding."""
    shift, force, shed = reduced.shift[chain], lineage.force, lineage.shed
    for j in range(2 * width):
        shed[j] = 0.0
    for pair in range(PAIRS):
        old, new = lineage.modes[today, pair], lineage.modes[1 - today, pair]
        a, read, load = reduced.advance[pair], reduced.read[pair], reduced.load[pair]
        caught0 = caught1 = dosed0 = dosed1 = 0.0
        for c in range(classes):
            caught0 += load[0, c] * exposed[c]
            caught1 += load[1, c] * exposed[c]
            dosed0 += load[0, c] * lineage.dosed[c]
            dosed1 += load[1, c] * lineage.dosed[c]
        a00, a01, a10, a11 = a[0, 0], a[0, 1], a[1, 0], a[1, 1]
        epi0, epi1, force0, force1 = read[0, 0], read[0, 1], read[1, 0], read[1, 1]
        for j in range(_LEAD, _LEAD + width):
            first, second = old[0, j], old[1, j]
            old[0, j] = a00 * first + a01 * second + caught0 * force[j]
            old[1, j] = a10 * first + a11 * second + caught1 * force[j]
        old[0, _LEAD] += dosed0
        old[1, _LEAD] += dosed1
        for j in range(width):
            k = _LEAD + j
            first = shift[0, j] * old[0, k] + shift[1, j] * old[0, k - 1] + shift[2, j] * old[0, k - 2]
            second = shift[0, j] * old[1, k] + shift[1, j] * old[1, k - 1] + shift[2, j] * old[1, k - 2]
            new[0, k], new[1, k] = first, second
            shed[j] += epi0 * first + epi1 * second
            shed[CHAIN + j] += force0 * first + force1 * second
    for c in range(classes):
        lineage.dosed[c] = 0.0


@step
def _drop_traces(values: np.ndarray) -> None:
    """Arithmetic on denormal numbers is many times slower."""
    for j in range(len(values)):
        if abs(values[j]) < 1e-60:
            values[j] = 0.0


@step
def _drop_all_traces(cells: np.ndarray, lineages: np.ndarray, today: int) -> None:
    for cell in cells:
        _drop_traces(cell.ipv_exposed)
        for stage in range(RECOVERY_STAGES):
            _drop_traces(cell.infected[stage])
    for lineage in lineages.flat:
        for pair in range(PAIRS):
            _drop_traces(lineage.modes[today, pair, 0])
            _drop_traces(lineage.modes[today, pair, 1])


@lean_kernel
def _advance(
    cells: np.ndarray,
    lineages: np.ndarray,
    inputs: Inputs,
    reduced_table: np.ndarray,
    record: Record,
    exposures: np.ndarray,
    scratch: np.ndarray,
    contacts: np.ndarray,
    eigen: np.ndarray,
) -> None:
    virus, epoch, flows, reduced = inputs.virus[0], inputs.epoch[0], inputs.flows, reduced_table[0]
    chains, groups = lineages.shape
    # A loop of known length is unrolled into scalar code; one whose length is read at run time is vectorised.
    width = CHAIN * len(scratch)
    mortality = 0.0
    for day in range(epoch.first_day, epoch.end_day):
        within, today = day % YEAR, day & 1
        record_immunity(day, cells, inputs, record, eigen)
        update_campaigns(day, cells, inputs, IPV)
        if within % STEP_DAYS == 0 or day == epoch.first_day:
            middle = day - within % STEP_DAYS + STEP_DAYS / 2
            mortality = _refresh_contacts(middle, cells, inputs, reduced, exposures, contacts)
            refresh_mothers(cells, flows, exposures)
        if within % 40 == 0:
            _drop_all_traces(cells, lineages, today)

        r0 = seasonal_r0(epoch, day + 0.5)
        for chain in range(chains):
            _mix(lineages[chain], contacts, 2 * width)
            relative_r0 = virus.relative_r0[chain * CHAIN : chain * CHAIN + width]
            for lineage in lineages[chain]:
                _apply_threshold(lineage, relative_r0, r0, mortality, epoch.threshold)
                record.infectious[within, BY_WILD] = max(
                    record.infectious[within, BY_WILD], lineage.met[WILD]
                )
                record.infectious[within, BY_CVDPV] = max(
                    record.infectious[within, BY_CVDPV], lineage.met[REVERTED]
                )
        for entry in inputs.introductions:
            if entry.day == day:
                imported = introduction_force(entry, cells, inputs)
                for g in range(groups):
                    if inputs.groups[g].subpopulation == entry.subpopulation:
                        lineages[0, g].force[_LEAD + entry.strain] += imported
        for g in range(groups):
            group = exposures[g]
            for kind in range(4):
                group.force[kind] = group.paralytic[kind] = 0.0
            for c in range(epoch.classes):
                group.exposed[c] = 0.0
            for chain in range(chains):
                _add_by_kind(lineages[chain, g], virus.paralysis[chain * CHAIN :], group)
            record.vaccine_force[within // STEP_DAYS, g] += group.force[BY_CVDPV] + group.force[BY_CONTACT]

        for i in range(len(cells) - 1, -1, -1):  # oldest first, so that each reads its younger cell unchanged
            g = flows[i].group
            sabin, novel = lineages[0, g].dosed, lineages[chains - 1, g].dosed
            advance_cell(
                cells[i],
                cells[i - 1],
                flows[i],
                exposures[g],
                sabin,
                novel,
                virus,
                reduced,
                scratch[0],
                epoch.classes,
            )
        for chain in range(chains):
            for g in range(groups):
                _shed(lineages[chain, g], exposures[g].exposed, reduced, chain, today, epoch.classes, width)
        record_cases(day, cells, flows, record)
