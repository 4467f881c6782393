"""lifelib's term and savings models as plain loops, which numba compiles.

Each gives the best estimate by policy and the net cash flow by month. The monthly rates are worked out beforehand.
"""

from typing import Any, NamedTuple

import numba
import numpy

ULTIMATE_YEAR = 5


class Basis(NamedTuple):
    """The death rates go by age and policy year, the lapse rates by policy year, and the rest by month."""

    death_rates: Any
    lapse_rates: Any
    discounts: Any
    inflation: Any


class Book(NamedTuple):
    entry_ages: Any
    term_months: Any
    durations: Any
    counts: Any
    sums_assured: Any
    premiums: Any


class Accounts(NamedTuple):
    """The surrender charges go by policy and policy year."""

    is_single_premium: Any
    loads: Any
    surrender_charges: Any


def project_term(book: Book, basis: Basis) -> tuple[Any, Any]:
    best_estimates = numpy.zeros(len(book.counts))
    cash_flows = numpy.zeros(len(basis.discounts))
    for row in range(len(book.counts)):
        in_force = book.counts[row]
        duration = book.durations[row]
        best_estimate = 0.0
        for month in range(max(0, -duration), book.term_months[row] - duration):
            year = (duration + month) // 12
            select_year = min(year, ULTIMATE_YEAR)
            deaths = in_force * basis.death_rates[book.entry_ages[row] + year, select_year]
            outgo = deaths * book.sums_assured[row] + in_force * 5 * basis.inflation[month]
            if duration + month == 0:
                outgo += 300 * in_force
            # The first year's premiums all go in commission.
            if year > 0:
                outgo -= in_force * book.premiums[row]
            cash_flows[month] += outgo
            best_estimate += outgo * basis.discounts[month]
            in_force = (in_force - deaths) * (1 - basis.lapse_rates[select_year])
        best_estimates[row] = best_estimate
    return best_estimates, cash_flows


def project_savings(book: Book, accounts: Accounts, basis: Basis) -> tuple[Any, Any]:
    """Every policy is sold today, and its account earns the forward rates."""
    best_estimates = numpy.zeros(len(book.counts))
    cash_flows = numpy.zeros(len(basis.discounts))
    returns = basis.discounts[:-1] / basis.discounts[1:] - 1
    last_charge = accounts.surrender_charges.shape[1] - 1
    for row in range(len(book.counts)):
        in_force = book.counts[row]
        sum_assured = book.sums_assured[row]
        account = 0.0
        best_estimate = 0.0
        for month in range(book.term_months[row]):
            year = month // 12
            select_year = min(year, ULTIMATE_YEAR)
            death_rate = basis.death_rates[book.entry_ages[row] + year, select_year]
            premium = 0.0 if month > 0 and accounts.is_single_premium[row] else book.premiums[row]
            account += premium * (1 - accounts.loads[row])
            account -= account * 0.01 / 12 + 1.1 * death_rate * max(sum_assured - account, 0.0)
            mid_month = account * (1 + returns[month] / 2)
            account *= 1 + returns[month]
            deaths = in_force * death_rate
            lapses = (in_force - deaths) * basis.lapse_rates[select_year]
            outgo = deaths * max(sum_assured, mid_month)
            outgo += lapses * mid_month * (1 - accounts.surrender_charges[row, min(year, last_charge)])
            outgo += in_force * (500 / 12 * basis.inflation[month] - 0.95 * premium + (5000 if month == 0 else 0))
            cash_flows[month] += outgo
            best_estimate += outgo * basis.discounts[month]
            in_force -= deaths + lapses
        maturity = book.term_months[row]
        cash_flows[maturity] += in_force * account
        best_estimates[row] = best_estimate + in_force * account * basis.discounts[maturity]
    return best_estimates, cash_flows


compiled_term = numba.njit(project_term)
compiled_savings = numba.njit(project_savings)
