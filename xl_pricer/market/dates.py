"""The calendar of the standard CDS contract. Only Saturdays and Sundays are holidays."""

from datetime import date, timedelta

from xl_pricer.errors import InputError, option
from xl_pricer.limits import MAX_YEARS
from xl_pricer.market.tenor import Maturity, Tenor

DAY = timedelta(days=1)
# Curves measure time as ACT/365 Fixed.
DAYS_A_YEAR = 365.0
# From this day, standard maturities roll in March and September only.
SEMI_ANNUAL_ROLL = date(2015, 12, 20)
_ROLL_DAY = 20
_SATURDAY = 5
# Years this close to a whole number of months are that tenor: 0.25 is 3M, and 0.0833 is 1M.
_WHOLE_MONTH = 1e-3


def add_months(day: date, months: int) -> date:
    """Return the same day of another month, or that month's last day if it is shorter."""
    year, month = divmod(12 * day.year + day.month - 1 + months, 12)
    moved = date(year, month + 1, 1) + timedelta(days=day.day - 1)
    return moved if moved.day == day.day else moved - timedelta(days=moved.day)


def following(day: date) -> date:
    """Return the first weekday on or after `day`."""
    return day if day.weekday() < _SATURDAY else day + timedelta(days=7 - day.weekday())


def add_weekdays(day: date, count: int) -> date:
    """Return the `count`-th weekday after `day`."""
    for _ in range(count):
        day = following(day + DAY)
    return day


def years_between(start: date, end: date) -> float:
    """Return the time from `start` to `end` as the curves measure it."""
    return (end - start).days / DAYS_A_YEAR


def previous_roll(day: date) -> date:
    """Return the last 20 March, June, September or December on or before `day`."""
    roll = add_months(day.replace(day=_ROLL_DAY), -(day.month % 3))
    return roll if roll <= day else add_months(roll, -3)


def tenor_date(valuation: date, tenor: Tenor) -> date:
    """Return a tenor's standard maturity, or its anniversary if it is no whole quarters."""
    if tenor.months % 3:
        return add_months(valuation, tenor.months)
    roll = previous_roll(valuation)
    skipped = valuation >= SEMI_ANNUAL_ROLL and roll.month % 6 == 0
    return add_months(roll, tenor.months + (0 if skipped else 3))


def maturity_date(valuation: date, maturity: Maturity) -> date:
    """Return the day on which a trade matures, which is after `valuation` and within the limit."""
    checked_valuation(valuation)
    if isinstance(maturity, date):
        end = maturity
        longest = Tenor(12 * MAX_YEARS)
        if end > max(tenor_date(valuation, longest), add_months(valuation, longest.months)):
            raise InputError(
                "maturity",
                f"is {end}, more than {MAX_YEARS} years after the valuation date {valuation}",
                "give an earlier one",
            )
    elif maturity == Tenor(0):
        end = tenor_date(valuation, Tenor(0))
        if end <= valuation:
            raise InputError(
                "the tenor 0M",
                f"ended on {end}, and there is no other until the next roll",
                "leave it out, or give 3M or longer",
            )
    else:
        years = checked_years(maturity)
        months = round(12 * years)
        if months and abs(12 * years - months) < _WHOLE_MONTH:
            end = tenor_date(valuation, Tenor(months))
        else:
            end = valuation + timedelta(days=round(years * DAYS_A_YEAR))
    if end <= valuation:
        raise InputError(
            "maturity",
            f"is {end}, which is not after the valuation date {valuation}",
            "give a later maturity",
        )
    return end


def checked_years(maturity: float | Tenor) -> float:
    """Return a maturity's years, refusing one that is not positive or is past the limit."""
    years = maturity.months / 12 if isinstance(maturity, Tenor) else float(maturity)
    if not 0.0 < years <= MAX_YEARS:
        raise InputError(
            "maturity", f"is {years:g} years", f"give one above 0 and up to {MAX_YEARS}"
        )
    return years


def checked_valuation(valuation: date) -> date:
    """Return a valuation date, refusing one that leaves the calendar no room."""
    if not date.min.year + 1 < valuation.year < date.max.year - MAX_YEARS - 1:
        raise InputError(option("valuation_date"), f"is {valuation}", "check its year")
    return valuation
