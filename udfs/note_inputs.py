"""A note's terms, its issuer and its model, read from the arguments and options."""

from udfs.reading import (
    MARKET_OPTIONS,
    Options,
    Reading,
    block_of,
    read_fraction,
    read_market,
    read_recovery,
    read_spread,
)
from udfs.registry import Cell
from xl_pricer import InputError
from xl_pricer.market.data import Credit
from xl_pricer.market.tenor import Maturity
from xl_pricer.notes.contract import Note
from xl_pricer.notes.model import NoteModel

NOTE_OPTIONS = (
    "names",
    "issuer_recovery",
    "frequency",
    *MARKET_OPTIONS,
    "floating",
    "accrue",
    "funding_bp",
)
_ISSUER = "issuer_spread_bp"


def read_note(k: int, maturity: Maturity, issuer: Credit, options: Options) -> Note:
    """Return the note with the terms that the options give."""
    coupons = options["frequency"], options["floating"], options["accrue"]
    return Note(k, maturity, issuer, *coupons, float(options["funding_bp"]))


def read_issuer(cell: Cell, recovery: Cell, options: Options) -> Credit:
    """Return the issuer, from one spread or from a table of one name that is read like `credit`."""
    own = options["issuer_recovery"] if "issuer_recovery" in options else read_recovery(recovery)
    if sum(map(len, block_of(cell))) < 2:
        return Credit.flat([read_spread(cell, _ISSUER, 0.0)], own)
    shared = options.only(MARKET_OPTIONS)
    if options["name_coupon"] == "column" and options["spread_type"] != "quoted":
        shared = shared.updated({"name_coupon": None})
    reading = Reading(shared)
    issuer = read_market(cell, own, None, shared, reading=reading, credit_name=_ISSUER).credit
    if len(issuer) > 1:
        raise InputError(
            _ISSUER,
            f"holds {len(issuer):,} names, but a note has one issuer",
            "give one spread, or one row under tenors such as 1Y, 3Y, 5Y",
        )
    if issuer.defaulted[0]:
        problem = "marks the issuer as Defaulted, so the note has already been redeemed at recovery"
        raise InputError(_ISSUER, problem, "clear the mark")
    if issuer.recovery[0] != own:
        options.refuse("issuer_recovery", because=f"{_ISSUER} has a Recovery column")
    return issuer


def read_signed(cell: Cell, name: str) -> float:
    """Return a fraction from -1 to 1."""
    return read_fraction(cell, name, low=-1.0)


def read_model(loading: Cell, alpha: Cell) -> NoteModel:
    """Return Wu's model; with no `alpha` the issuer is independent."""
    return NoteModel(read_signed(loading, "loading"), read_fraction(alpha, "alpha", 1.0))
