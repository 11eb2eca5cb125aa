"""Random factor loadings. `params` is a row: the loadings, the thresholds and any fitted terms."""

from collections.abc import Sequence
from dataclasses import replace

from udfs.models.entry import DailyFits, Fit, FittedModel
from udfs.models.terms import TERMS, fitted_terms, read_terms
from udfs.reading import Options, read_vector
from udfs.reading.option_table import FIT, OPTIONS
from udfs.registry import Cell
from xl_pricer.errors import InputError, option, setting
from xl_pricer.tranches.calibration.quotes.report import FitReport
from xl_pricer.tranches.calibration.quotes.strips import QuoteSet
from xl_pricer.tranches.calibration.quotes.time_estimates import strips_to_price
from xl_pricer.tranches.calibration.rfl.fit import FitSettings, calibrate, calibrate_each_day
from xl_pricer.tranches.calibration.rfl.report import report_loadings
from xl_pricer.tranches.calibration.rfl.unknowns import Unknowns
from xl_pricer.tranches.models.loadings import Loadings, parameter_names
from xl_pricer.tranches.pool_terms import PoolTerms


class RandomLoadings(FittedModel):
    """The model with so many regimes."""

    fit_options = ("start", "stability", "shape")
    spans_days = True

    def __init__(self, regimes: int) -> None:
        self.name, self.regimes = f"RFL{regimes}", regimes
        self.parameters = parameter_names(regimes)

    def read(self, params: Cell, options: Options) -> tuple[Loadings, PoolTerms]:
        fitted = fitted_terms(options)
        wanted, others = self._labels(fitted), [key for key in TERMS if key not in fitted]
        values = read_vector(params, "params", (*wanted, *others), optional=len(others))
        if len(values) > len(wanted):
            joint = " and " if len(values) - len(wanted) > 1 else " or "
            missing = joint.join(setting(key, FIT) for key in others)
            remedy = f"give {len(wanted)} ({', '.join(wanted)}), or add {missing} if the fit had it"
            raise InputError("params", f"has {len(values)} values", remedy)
        return self._model(values, options, "params")

    def report(self, quotes: QuoteSet, params: Cell, options: Options) -> FitReport:
        loadings, terms = self.read(params, options)
        strips, falling = strips_to_price(quotes, terms), options["shape"] == "falling"
        unknowns = Unknowns(strips, self.regimes, fitted_terms(options), falling)
        return report_loadings(unknowns, loadings)

    def fit(self, quotes: QuoteSet, options: Options) -> Fit:
        if "start" not in options:
            options.refuse("stability", because=f"there is no {option('start')} to stay near")
        return Fit(calibrate(quotes, self._settings(options)))

    def fit_each_day(self, quotes: QuoteSet, options: Options) -> DailyFits:
        """With the option `stability`, each day's fit is the next one's start."""
        reports = calibrate_each_day(quotes, self._settings(options))
        return ((day, Fit(report)) for day, report in reports)

    def _settings(self, options: Options) -> FitSettings:
        fitted, start, terms = fitted_terms(options), None, read_terms(options)
        if "start" in options:
            name = option("start")
            values = read_vector(options["start"], name, self._labels(fitted), optional=len(fitted))
            start, terms = self._model(values, options, name)
        falling = options["shape"] == "falling"
        return FitSettings(self.regimes, terms, fitted, start, options["stability"], falling)

    def _labels(self, fitted: Sequence[str]) -> tuple[str, ...]:
        return (*self.parameters, *(key.replace("_", " ") for key in fitted))

    def _model(self, row: list[float], options: Options, name: str) -> tuple[Loadings, PoolTerms]:
        """Return the model and terms of the row that messages call `name`."""
        count = len(self.parameters)
        try:
            model = Loadings(tuple(row[: self.regimes]), tuple(row[self.regimes : count]))
        except InputError as error:
            raise error.about(name) from None
        fitted = {
            key: OPTIONS[key].parse(value, f"the {key.replace('_', ' ')} in {name}")
            for key, value in zip(fitted_terms(options), row[count:], strict=False)
        }
        return model, replace(read_terms(options), **fitted)
