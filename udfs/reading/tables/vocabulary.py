"""The keywords that the words of a heading stand for, however they are joined or ordered."""

import functools

# A word that is none of those below.
UNKNOWN = "?"
# A word that makes a column something that no reader wants: Spread change, Recovery rating.
OTHER = "other"
# A heading with one of these keywords is understood, and is of no use to a table of prices.
UNWANTED = frozenset((OTHER, "greek", "correlation", "probability"))

_WORDS = {
    "spread": "spread spreads sprd sprds spd spr spreard premium",
    "cds": "cds",
    "par": "par fair breakeven equivalent equiv",
    "quoted": "quoted conventional conv conversion flat",
    "upfront": "upfront upfronts front uf puf upf ufp",
    "points": "points point pts pt",
    "price": "price prices px prc preis prix",
    "quote": "quote quotation level levels lvl last close closing value mark",
    "coupon": "coupon coupons cpn fixed",
    "running": "running run",
    "index": "index idx indx cdx itraxx itrx",
    "ref": "ref reference underlying",
    "recovery": "recovery recoveries recov rec rr recovered",
    "lgd": "lgd severity",
    "loss": "loss",
    "given": "given",
    "assumed": "assumed assumption expected exp",
    "default": "default defaulted defaults event",
    "status": "status state",
    "weight": "weight weights weighting wt wgt wght importance",
    "notional": "notional notionals nominal exposure face ead",
    "size": "size amount amt principal position share allocation alloc holding balance "
    "quantity qty limit outstanding volume",
    "derived": "avg av average mean median implied bond cash",
    "tenor": "tenor tenors term pillar horizon ttm period",
    "maturity": "maturity maturities mat mty expiry expiration end termination",
    "years": "year years yr yrs y t",
    "months": "month months mths",
    "days": "days",
    "date": "date dates day asof as cob dt time timestamp datetime datum",
    "name": "name names ticker tickers entity issuer obligor company firm symbol borrower "
    "sovereign constituent",
    "tier": "tier seniority",
    "currency": "currency ccy curr crncy cur",
    "clause": "clause doc restructuring",
    "tranche": "tranche tranches equity eq junior jr mezz mezzanine senior snr sr super",
    "attach": "attach attachment lower",
    "detach": "detach detachment upper exhaustion",
    "strike": "strike strikes k",
    "kind": "type unit units convention style format",
    "rate": "rate rates yield yields interest",
    "zero": "zero zeros spot zc zcb",
    "discount": "discount disc",
    "factor": "factor factors df dfs",
    "swap": "swap swaps ois irs deposit deposits depo",
    "forward": "forward forwards fwd fra",
    "fraction": "fraction decimal",
    "correlation": "corr correl correlation correlations rho bc",
    "probability": "pd pds dp edf prob probability probabilities hazard hazards survival intensity",
    # Sensitivities, but also what people call made-up names.
    "greek": "alpha beta gamma delta theta vega",
    # These narrow nothing down.
    "": "market mkt composite comp credit curve real est estimated up fee payment to "
    "at in of the per annum pa short long full legal trade trading business valuation pricing "
    "observation obs snapshot eod clean current today observed portfolio pool basket standard "
    "contract usd eur gbp jpy chf ig hy na main xover mm m mn flag is has base continuous cont "
    "sofr estr sonia bound scheduled",
    "riskless": "risk free riskless",
    OTHER: "change changes chg chng diff move return returns prev previous prior yesterday open "
    "high low hi lo min max std stdev sd vol volatility range z score "
    "percentile rank rating ratings grade outlook depth count contributors dealers number num no "
    "nr n trades liquidity sector industry subsector region country id ids code red isin "
    "cusip lei figi sedol gvkey permno key row unnamed series version 01 dv pv cs ir rpv dvo "
    "duration dur convexity annuity risky jtd dtz pnl mtm npv hedge leverage ratio model fitted "
    "theoretical theo error residual basis skew roll carry slope oas asw ytm stock "
    "cap mcap assets debt revenue ebitda loading "
    "source dealer trader desk book comment comments note notes description start effective issue "
    "settle settlement accrued accrual width ba weighted frequency freq ytd mtd wtd el "
    "thickness subordination compound cum cumulative margin haircut esg "
    "contribs sources quality notch age stale stars group cluster daily dod wow sales "
    "employees bbg sic gics cik updated update added next item order bucket quintile decile "
    "quotes gaussian copula",
}
_KEYWORDS = {word: keyword for keyword, words in _WORDS.items() for word in words.split()}
# Shorter words turn up inside others by chance.
_SHORTEST_PART = 3
# These give themselves away even inside a word that is not known.
_STEMS = {"recov": "recovery", "upfr": "upfront", "spread": "spread", "lgd": "lgd"}


@functools.lru_cache(maxsize=4096)
def keywords_of(word: str) -> frozenset[str]:
    """Return the keywords in a lower-case word, which may be several run together: parspread."""
    found = _split(word)
    if found is None:
        found = {UNKNOWN, *(keyword for stem, keyword in _STEMS.items() if stem in word)}
    return frozenset(found - {""})


def _split(word: str) -> set[str] | None:
    if word in _KEYWORDS:
        return {_KEYWORDS[word]}
    tails: dict[int, set[str]] = {len(word): set()}
    for start in reversed(range(len(word))):
        for end in sorted(tails, reverse=True):
            if end - start >= _SHORTEST_PART and word[start:end] in _KEYWORDS:
                tails[start] = {_KEYWORDS[word[start:end]], *tails[end]}
                break
    return tails.get(0)
