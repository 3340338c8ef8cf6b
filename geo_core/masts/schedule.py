"""Times all projects' jobs under a yearly budget, at the least total present value.

Column generation finds the price of each year's money, and with it a lower bound on any schedule.
The integer program then gets the choices that cost least at those prices: all of them in a small
study. Its effort is limited in nodes, never in time, so the same study gives the same schedule.
"""

from dataclasses import dataclass

import numpy as np
from scipy import optimize, sparse

from geo_core.arrays import Bools, Floats, Ints
from geo_core.masts.work import Work, best_years, totals_by_main_year

FREE_CHOICES = 1500  # beyond one year for each job
NODE_LIMIT = 200
EXACT_UP_TO_PROJECTS = 25
TOLERATED_GAP = 1e-3  # in larger studies
PRICING_ROUNDS = 60
OVERDRAFT_PRICE = 1e3  # NOK per NOK, while no mix of the plans found so far fits the budget
UNIT_NOK = 1e4  # keeps the solver's coefficients near 1
INFEASIBLE = 2  # scipy's status


@dataclass(frozen=True, eq=False)
class Schedule:
    years: Ints  # by job
    gap: float  # no schedule is cheaper by more than this share


class NoScheduleError(Exception):
    def __init__(self, proven: bool) -> None:
        self.proven = proven


def affordable(work: Work, totals: Floats, free_nok: Floats) -> Floats:
    """`totals`, infinite where a job alone exceeds the year's money."""
    return np.where(work.cost_nok[:, None] <= np.append(free_nok, np.inf), totals, np.inf)


def schedule_jobs(work: Work, totals: Floats, free_nok: Floats) -> Schedule:
    """`totals` is infinite in forbidden years; `free_nok` is what the safety items leave."""
    totals = affordable(work, totals, free_nok)
    years, least = best_years(work, totals)
    if not np.isfinite(least).all():
        raise NoScheduleError(proven=True)
    if (np.bincount(years, work.cost_nok, totals.shape[1])[:-1] <= free_nok).all():
        return Schedule(years, 0.0)

    prices, bound = _price_years(work, totals, free_nok)
    regret = _regret(work, _priced(work, totals, prices))
    ranked = np.sort(regret[np.isfinite(regret)])
    # Putting every job off as long as it may wait is the likeliest schedule to fit.
    latest, _ = best_years(work, np.where(np.isfinite(totals), -np.arange(totals.shape[1]), np.inf))
    for choices in (len(totals) + FREE_CHOICES, 4 * (len(totals) + FREE_CHOICES), len(ranked)):
        left_out = ranked[ranked > ranked[min(choices, len(ranked)) - 1]].min(initial=np.inf)
        offered = regret < left_out
        offered[np.arange(len(totals)), latest] = True
        result = _solve(work, totals, free_nok, offered)
        if result.x is not None:
            years = np.nonzero(offered)[1][result.x > 0.5]
            total = totals[np.arange(len(totals)), years].sum()
            bound = max(bound, min(result.mip_dual_bound * UNIT_NOK, bound + left_out))
            return Schedule(years, max(0.0, round(1 - bound / total, 8)) if total else 0.0)
        if np.isinf(left_out):
            break
    raise NoScheduleError(proven=result.status == INFEASIBLE)


def _priced(work: Work, totals: Floats, prices: Floats) -> Floats:
    return totals + work.cost_nok[:, None] * np.append(prices, 0)


def _price_years(work: Work, totals: Floats, free_nok: Floats) -> tuple[Floats, float]:
    """The budget's shadow prices, and the lower bound that they prove."""
    horizon, count = len(free_nok), work.projects
    prices = best_prices = np.zeros(horizon)
    bound, worth = -np.inf, np.full(count, np.inf)
    owners, costs, spendings = [], [], []
    for _ in range(PRICING_ROUNDS):
        years, least = best_years(work, _priced(work, totals, prices))
        if (proven := least.sum() - (prices * free_nok).sum()) > bound:
            bound, best_prices = proven, prices
        better = np.flatnonzero(least < worth - 1e-6 * least)
        if not len(better):
            break
        spending = sparse.csc_array((work.cost_nok, (years, work.project)), (horizon + 1, count))
        owners.append(better)
        costs.append(np.bincount(work.project, totals[np.arange(len(totals)), years])[better])
        spendings.append(spending[:-1, better] / UNIT_NOK)
        owner = np.concatenate(owners)
        plans = len(owner)
        master = optimize.linprog(
            np.append(np.concatenate(costs) / UNIT_NOK, np.full(horizon, OVERDRAFT_PRICE)),
            A_ub=sparse.hstack([*spendings, -sparse.eye_array(horizon)]),
            b_ub=free_nok / UNIT_NOK,
            A_eq=sparse.csr_array(
                (np.ones(plans), (owner, np.arange(plans))), (count, plans + horizon)
            ),
            b_eq=np.ones(count),
            method="highs-ds",
        )
        if not master.success:
            break
        prices = np.maximum(-master.ineqlin.marginals, 0)
        worth = master.eqlin.marginals * UNIT_NOK
    return best_prices, bound


def _regret(work: Work, totals: Floats) -> Floats:
    """How much dearer than its best a project's plan must be with this [job, year]."""
    by_main_year, parts = totals_by_main_year(work, totals)
    main = by_main_year - by_main_year.min(axis=1, keepdims=True)
    without_part = main[work.project[work.projects :]] - np.where(np.isfinite(parts), parts, 0)
    then_or_later = np.minimum.accumulate(without_part[:, ::-1], axis=1)[:, ::-1]
    # Rounded, so that a plan's jobs are not parted by the last digit.
    return np.vstack([main, totals[work.projects :] + then_or_later]).round(2)


def _solve(work: Work, totals: Floats, free_nok: Floats, offered: Bools) -> optimize.OptimizeResult:
    job, year = np.nonzero(offered)
    choice = np.arange(len(job))
    once = sparse.csr_array((np.ones(len(job)), (job, choice)))
    spending = sparse.csr_array(
        (work.cost_nok[job] / UNIT_NOK, (year, choice)), (totals.shape[1], len(job))
    )
    # By any year in which its main job may be done, a part is done if the main job is.
    part, by_year = np.nonzero(offered[work.project[work.projects :]])
    part += work.projects
    order = (once[part] - once[work.project[part]]).tocoo()
    order.data[year[order.col] > by_year[order.row]] = 0
    order.eliminate_zeros()
    small = work.projects <= EXACT_UP_TO_PROJECTS
    return optimize.milp(
        totals[offered] / UNIT_NOK,
        integrality=np.ones(len(job)),
        bounds=optimize.Bounds(0, 1),
        constraints=[
            optimize.LinearConstraint(once, 1, 1),
            optimize.LinearConstraint(spending[:-1], ub=free_nok / UNIT_NOK),
            optimize.LinearConstraint(order, lb=0),
        ],
        options={"node_limit": NODE_LIMIT, "mip_rel_gap": 0 if small else TOLERATED_GAP},
    )
