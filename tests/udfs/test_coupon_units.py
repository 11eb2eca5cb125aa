"""A coupon that is likelier a fraction or a percentage than basis points is a question."""

from functools import partial

import pytest

import udfs
from tests.udfs.reading.typed import typed
from udfs.reading import Options
from xl_pricer import InputError

TERMS = ("5Y", 0.4, 0.04)
DATED = "valuation_date=2025-03-28"
UPFRONTS = typed("Attach,Detach,Upfront; 0,0.03,0.3")


def read_option(key, value):
    return Options(f"{key}={value}", (key,))[key]


# The coupon of a name or an index, which is never a few basis points.
STANDARD = {
    "CDS_UPFRONT": lambda coupon: udfs.CDS_UPFRONT(400, coupon, *TERMS, DATED),
    "CDS_SPREAD": lambda coupon: udfs.CDS_SPREAD(0.05, coupon, *TERMS, DATED),
    "CDS_RISK": lambda coupon: udfs.CDS_RISK(400, coupon, 1e6, *TERMS, DATED),
    "index_coupon": lambda coupon: udfs.GAUSS_SPREAD(
        0, 0.03, 300, 0.3, *TERMS, f"{DATED}; index_bp=320; index_coupon={coupon}"
    ),
    "name_coupon": partial(read_option, "name_coupon"),
}
# That of a tranche or a basket, which may be.
BESPOKE = {
    "GAUSS_UPFRONT": lambda coupon: udfs.GAUSS_UPFRONT(0, 0.03, 60, 0.3, coupon),
    "RFL2_UPFRONT": lambda coupon: udfs.RFL2_UPFRONT(0, 0.03, 60, [1.1, 0.5, -1.7], coupon),
    "TRANCHE_RISK": lambda coupon: udfs.TRANCHE_RISK("GAUSS", 0, 0.03, 60, 0.3, coupon, 1e6),
    "TRANCHE_BOUNDS": lambda coupon: udfs.TRANCHE_BOUNDS(
        0, 0.02, UPFRONTS, coupon, 60, *TERMS, "running_bp=100"
    ),
    "NTD_RISK": lambda coupon: udfs.NTD_RISK(1, [100, 200], 0.3, coupon, 1e6),
    "running_bp": partial(read_option, "running_bp"),
}
EVERY = STANDARD | BESPOKE


def test_the_swap_is_priced_once_its_coupon_is_plain():
    assert STANDARD["CDS_UPFRONT"](500) == pytest.approx(-0.04042, abs=5e-6)


@pytest.mark.parametrize("name", EVERY)
def test_a_coupon_between_0_and_1_is_a_question(name):
    with pytest.raises(InputError, match='is 0.05, .* for 5% type 500, or type "0.05bp"'):
        EVERY[name](0.05)


@pytest.mark.parametrize("name", STANDARD)
@pytest.mark.parametrize("coupon", [1, 4.75, 10])
def test_a_bare_coupon_up_to_10_on_a_name_or_an_index_is_a_question(name, coupon):
    with pytest.raises(InputError, match=f'type {100 * coupon:g}, or type "{coupon}bp"'):
        STANDARD[name](coupon)


@pytest.mark.parametrize("name", EVERY)
def test_a_unit_settles_it(name):
    call = EVERY[name]
    assert call("5%") == call(500) != call("5bp")
    assert call("5bp") == call("0.05%") != call("0.05bp")


@pytest.mark.parametrize("name", EVERY)
def test_0_and_more_than_10_are_basis_points(name):
    assert [EVERY[name](0), EVERY[name](11)] == [EVERY[name]("0bp"), EVERY[name]("11bp")]


@pytest.mark.parametrize("name", BESPOKE)
def test_a_tranche_or_a_basket_may_pay_a_few_basis_points(name):
    assert BESPOKE[name](5) == BESPOKE[name]("5bp")


def test_a_notes_coupon_is_a_fraction_and_one_in_percent_is_a_question():
    price = partial(udfs.BCLN_PRICE, 1, [350, 350], 0.3)
    with pytest.raises(InputError, match=r"coupon is 4.75, .* type 4.75% or 0.0475"):
        price(4.75)
    assert price("4.75%") == price("475bp") == price(0.0475)
