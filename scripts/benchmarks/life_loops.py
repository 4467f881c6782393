"""lifelib's term and savings models as plain loops, which numba compiles.

Each gives what lifelib's own results hold: each kind of payment, as a present value by policy and as a total by
month, and the numbers of policies in force, dying and lapsing. The monthly rates are worked out beforehand.
"""

from typing import Any, NamedTuple

import numba
import numpy

ULTIMATE_YEAR = 5
# The columns of the results. The present values have only the first six.
PREMIUMS, DEATHS, SURRENDERS, MATURITIES, EXPENSES, COMMISSION, IN_FORCE, DIED, LAPSED = range(9)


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


def best_estimate(values: Any) -> float:
    return float(values[:, DEATHS:].sum() - values[:, PREMIUMS].sum())


def project_term(book: Book, basis: Basis) -> tuple[Any, Any]:
    values = numpy.zeros((len(book.counts), IN_FORCE))
    totals = numpy.zeros((len(basis.discounts), LAPSED + 1))
    for row in range(len(book.counts)):
        in_force = book.counts[row]
        duration = book.durations[row]
        for month in range(max(0, -duration), book.term_months[row] - duration):
            year = (duration + month) // 12
            select_year = min(year, ULTIMATE_YEAR)
            died = in_force * basis.death_rates[book.entry_ages[row] + year, select_year]
            lapsed = (in_force - died) * basis.lapse_rates[select_year]
            premiums = in_force * book.premiums[row]
            deaths = died * book.sums_assured[row]
            expenses = in_force * (5 * basis.inflation[month] + (300 if duration + month == 0 else 0))
            commission = premiums if year == 0 else 0.0

            discount = basis.discounts[month]
            values[row, PREMIUMS] += premiums * discount
            values[row, DEATHS] += deaths * discount
            values[row, EXPENSES] += expenses * discount
            values[row, COMMISSION] += commission * discount
            totals[month, PREMIUMS] += premiums
            totals[month, DEATHS] += deaths
            totals[month, EXPENSES] += expenses
            totals[month, COMMISSION] += commission
            totals[month, IN_FORCE] += in_force
            totals[month, DIED] += died
            totals[month, LAPSED] += lapsed
            in_force -= died + lapsed
    return values, totals


def project_savings(book: Book, accounts: Accounts, basis: Basis) -> tuple[Any, Any]:
    """Every policy is sold today, and its account earns the forward rates."""
    values = numpy.zeros((len(book.counts), IN_FORCE))
    totals = numpy.zeros((len(basis.discounts), LAPSED + 1))
    returns = basis.discounts[:-1] / basis.discounts[1:] - 1
    last_charge = accounts.surrender_charges.shape[1] - 1
    for row in range(len(book.counts)):
        in_force = book.counts[row]
        sum_assured = book.sums_assured[row]
        account = 0.0
        for month in range(book.term_months[row]):
            year = month // 12
            select_year = min(year, ULTIMATE_YEAR)
            death_rate = basis.death_rates[book.entry_ages[row] + year, select_year]
            premium = 0.0 if month > 0 and accounts.is_single_premium[row] else book.premiums[row]
            account += premium * (1 - accounts.loads[row])
            account -= account * (0.01 / 12) + 1.1 * death_rate * max(sum_assured - account, 0.0)
            mid_month = account * (1 + returns[month] / 2)
            account *= 1 + returns[month]
            died = in_force * death_rate
            lapsed = (in_force - died) * basis.lapse_rates[select_year]
            premiums = in_force * premium
            deaths = died * max(sum_assured, mid_month)
            surrenders = lapsed * mid_month * (1 - accounts.surrender_charges[row, min(year, last_charge)])
            expenses = in_force * (500 / 12 * basis.inflation[month] + (5000 if month == 0 else 0))

            discount = basis.discounts[month]
            values[row, PREMIUMS] += premiums * discount
            values[row, DEATHS] += deaths * discount
            values[row, SURRENDERS] += surrenders * discount
            values[row, EXPENSES] += expenses * discount
            values[row, COMMISSION] += 0.05 * premiums * discount
            totals[month, PREMIUMS] += premiums
            totals[month, DEATHS] += deaths
            totals[month, SURRENDERS] += surrenders
            totals[month, EXPENSES] += expenses
            totals[month, COMMISSION] += 0.05 * premiums
            totals[month, IN_FORCE] += in_force
            totals[month, DIED] += died
            totals[month, LAPSED] += lapsed
            in_force -= died + lapsed
        maturity = book.term_months[row]
        totals[maturity, MATURITIES] += in_force * account
        values[row, MATURITIES] = in_force * account * basis.discounts[maturity]
    return values, totals


compiled_term = numba.njit(project_term)
compiled_savings = numba.njit(project_savings)
