"""The surface current on the top copper, from the fields that a sweep has already solved."""

import numpy as np
import shapely

from layoutgen.cache import Arrays
from layoutgen.circuit.response import REFERENCE_OHM
from layoutgen.em.model import Model, outline_of
from layoutgen.em.reduction import ReducedModel

PIXELS = 900  # along the copper's longer side


def surface_current(model: Model, reduced: ReducedModel, hertz: float) -> Arrays:
    """The fields of a `Currents`."""
    plane = model.plane
    field = reduced.field(reduced.coordinates(np.array([hertz]))[0][:, :1]).reshape(model.free.shape)
    # The current is the step in the horizontal magnetic field, from under the copper to over it.
    step = field @ (model.vertical.substrate.slope_at_copper + model.vertical.air.slope_at_copper)
    copper = outline_of(model.layout)
    left, bottom, right, top = copper.bounds
    pitch = max(right - left, top - bottom) / PIXELS
    spans = (left, right), (bottom, top)
    x, y = np.meshgrid(*(np.linspace(a, b, 2 * int(np.ceil((b - a) / pitch)) + 1)[1::2] for a, b in spans))
    inside = shapely.contains_xy(copper, x, y)
    values = plane.w_at(np.column_stack([step.real, step.imag]), np.column_stack([x[inside], y[inside]]))
    image = np.full(x.shape, np.nan, dtype=np.float32)
    # The field is that of half a volt incident, less the port's factor, and a watt is √50 volts.
    image[inside] = 2e3 / np.sqrt(REFERENCE_OHM) * np.linalg.norm(values, axis=(1, 2))
    return {"at_hz": hertz, "bounds_mm": np.array(copper.bounds), "amperes_per_m": image}
