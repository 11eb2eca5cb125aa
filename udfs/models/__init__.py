"""The tranche models, by the values of the argument `model`. A new one is a file and an entry."""

from udfs.models.entry import FittedModel, Model
from udfs.models.gauss import Gauss
from udfs.models.implied import ImpliedFactor
from udfs.models.rfl import RandomLoadings

MODELS: dict[str, Model] = {
    model.name: model for model in (RandomLoadings(3), RandomLoadings(2), Gauss(), ImpliedFactor())
}
FITTED_MODELS = {name: model for name, model in MODELS.items() if isinstance(model, FittedModel)}
