"""The caller's time limit refuses long jobs on quotes, and changes no result."""

import re
from dataclasses import replace

import numpy as np
import pytest

from tests.tranches.calibration.synthetic import synthetic_strip
from xl_pricer import InputError
from xl_pricer.time_limit import time_limit
from xl_pricer.tranches.calibration.bounds.tranches import upfront_bounds
from xl_pricer.tranches.calibration.quotes.quote import Quote
from xl_pricer.tranches.calibration.rfl.fit import FitSettings, calibrate
from xl_pricer.tranches.models.loadings import Loadings
from xl_pricer.tranches.pool_terms import AS_QUOTED


def gaussian_quotes(strikes):
    """Return quotes that some model is sure to fit."""
    rows = tuple(Quote(low, high, 0.01) for low, high in zip(strikes, strikes[1:], strict=False))
    quotes = replace(synthetic_strip(0), quotes=rows)
    return replace(quotes, quotes=quotes.strips()[0].requoted(Loadings.gaussian(0.3)).quotes)


def bounds(quotes, tranches):
    attach = np.linspace(0.01, 0.05, tranches)
    return upfront_bounds(quotes, AS_QUOTED, None, attach, attach + 0.03, 0.01)


def test_a_fit_is_the_same_under_any_limit_that_allows_it():
    quotes = synthetic_strip(3)
    with time_limit(0.01):
        limited = calibrate(quotes, FitSettings(2))
    assert limited == calibrate(quotes, FitSettings(2))


def test_a_refused_fit_says_how_many_rows_would_pass():
    quotes = gaussian_quotes(np.linspace(0.0, 0.2, 201).tolist())
    with time_limit(0.002), pytest.raises(InputError, match="has 200 rows on a large") as refusal:
        calibrate(quotes, FitSettings(2))
    rows = int(re.fullmatch(r"give about (\d+) rows at a time", refusal.value.remedy)[1])
    assert 0 < rows < 200


def test_refused_bounds_say_how_many_tranches_pass():
    quotes = gaussian_quotes([0.0, 0.03, 0.06, 0.12])
    with time_limit(0.05):
        with pytest.raises(InputError, match="give 12 tranches and quotes has 3 rows") as refusal:
            bounds(quotes, 12)
        most = int(re.match(r"give at most (\d+) tranches at a time", refusal.value.remedy)[1])
        limited = bounds(quotes, most)
        with pytest.raises(InputError, match="tranches at a time"):
            bounds(quotes, most + 1)
    assert limited.tolist() == bounds(quotes, most).tolist()
    assert bounds(quotes, 12).shape == (12, 2)


def test_bounds_too_large_for_memory_are_refused_with_no_time_limit():
    with pytest.raises(InputError, match="5,000 rows, with too many different strikes"):
        bounds(gaussian_quotes(np.linspace(0.0, 0.2, 5001).tolist()), 1)
