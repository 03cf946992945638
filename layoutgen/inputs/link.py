"""The keys of [link]: what is known of the antennas' radiation, and the scattering that they stand in."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Literal, get_args

from layoutgen.inputs.document import Table
from layoutgen.inputs.fields import choice, locate, paths, quantity
from layoutgen.inputs.quantities import ANGLE, LEVEL, SHARE
from layoutgen.inputs.sweep import MOST_PORTS

Model = Literal["uniform", "ring", "sector", "clustered"]


@dataclass(frozen=True)
class Scattering:
    """Angles are in degrees. `xpr_db` is the power that arrives in theta polarisation, over that in phi."""

    model: Model = "uniform"
    direction: float = 0.0
    spread: float = 30.0
    xpr_db: float = 0.0

    def __str__(self) -> str:
        about = f", {self.spread:g}° about {self.direction:g}°" * (self.model in ("sector", "clustered"))
        return f"{self.model} scattering{about}" + f", with an XPR of {self.xpr_db:g} dB" * bool(self.xpr_db)


@dataclass(frozen=True)
class Link:
    scattering: Scattering
    radiation_efficiency: float | None
    patterns: tuple[Path, ...]


class LinkTable(Table):
    patterns: Annotated[tuple[str, ...], paths(MOST_PORTS)] = ()
    radiation_efficiency: Annotated[float | None, quantity(SHARE, "1 %", "100 %")] = None
    scattering: Annotated[Model, choice(*get_args(Model))] = "uniform"
    direction: Annotated[float, quantity(ANGLE, "-360 deg", "360 deg")] = 0.0
    spread: Annotated[float, quantity(ANGLE, "1 deg", "90 deg")] = 30.0
    xpr: Annotated[float, quantity(LEVEL, "-30 dB", "30 dB")] = 0.0

    def read(self, folder: Path) -> Link:
        scattering = Scattering(self.scattering, self.direction, self.spread, self.xpr)
        return Link(scattering, self.radiation_efficiency, tuple(locate(each, folder) for each in self.patterns))
