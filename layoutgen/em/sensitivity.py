"""How a solved board's S-parameters change, to first order, when the board does."""

from dataclasses import dataclass, replace

import numpy as np
import shapely

from layoutgen.arrays import Complexes, Floats
from layoutgen.circuit.variation import Effect
from layoutgen.geometry.layout import Layout

_DERIVATIVES = "by_shape", "by_permittivity", "by_height"


@dataclass(frozen=True, eq=False)
class Sensitivity:
    """Each derivative is shaped (frequency, port, port).

    `by_shape` stacks one for each copper edge moving outward, then two for each via moving along x and y, all per
    millimetre. `by_permittivity` and `by_height` are per unit of relative change.
    """

    hertz: Floats
    edge_middles: Floats
    via_centres: Floats
    by_shape: Complexes
    by_permittivity: Complexes
    by_height: Complexes

    @property
    def by_etch(self) -> Complexes:
        """Per millimetre that every copper edge moves outward."""
        total: Complexes = self.by_shape[: len(self.edge_middles)].sum(axis=0)
        return total

    @property
    def by_effect(self) -> Complexes:
        """For a unit of each `Effect`, and zero for those that are no change of the board."""
        own = {Effect.PERMITTIVITY: self.by_permittivity, Effect.HEIGHT: self.by_height, Effect.ETCH: self.by_etch}
        return np.array([own.get(effect, 0 * self.by_height) for effect in Effect])

    def seen_by(self, waves: Complexes | Floats) -> "Sensitivity":
        """Of a network that holds the board, and sends it these waves for a unit wave into each of its own ports."""
        return replace(self, **{name: waves.swapaxes(1, 2) @ getattr(self, name) @ waves for name in _DERIVATIVES})

    def at(self, hertz: Floats) -> "Sensitivity":
        """At those of its frequencies that are among these."""
        kept = np.isin(self.hertz, hertz)
        return replace(
            self, hertz=self.hertz[kept], **{name: getattr(self, name)[..., kept, :, :] for name in _DERIVATIVES}
        )

    def change_to(self, nearby: Layout) -> Complexes:
        """The change in S from the solved layout to one whose edges and vias have moved by a few micrometres."""
        copper = shapely.union_all(nearby.copper)
        distance = shapely.distance(copper.boundary, shapely.points(self.edge_middles))
        outward = np.where(shapely.contains_xy(copper, *self.edge_middles.T), distance, -distance)
        vias = np.array([(via.x_mm, via.y_mm) for via in nearby.vias]).reshape(-1, 2) - self.via_centres
        return np.tensordot(np.concatenate([outward, vias.ravel()]), self.by_shape, axes=1)
