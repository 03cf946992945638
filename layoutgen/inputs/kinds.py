"""What a spec may ask for. A new kind of network is one model, and one line in `KINDS`."""

from dataclasses import dataclass
from typing import Annotated

from pydantic import PlainValidator

from layoutgen.inputs.band_pass import FilterTable, MatrixTable
from layoutgen.inputs.cascade import CascadeTable
from layoutgen.inputs.fields import choose, path_text, quantity, switch
from layoutgen.inputs.keys import DecouplingGoals, SpecTable
from layoutgen.inputs.quantities import LENGTH


def buildable(value: object, names: tuple[str, ...], built: tuple[str, ...]) -> str:
    """One of `names`, which must also be among those that are `built`."""
    if (word := choose(value, names)) not in built:
        offered = ", ".join(f'"{name}"' for name in built)
        raise ValueError(f'this version does not build "{word}"; it builds {offered}')
    return word


class ShuntNetworkTable(SpecTable):
    topology: Annotated[
        str | None, PlainValidator(lambda value: buildable(value, ("all-pole", "source-load"), ("all-pole",)))
    ] = None
    antennas: Annotated[str | None, PlainValidator(path_text)] = None
    antenna_pitch: Annotated[float | None, quantity(LENGTH, "2 mm", "500 mm")] = None
    symmetric: Annotated[bool, PlainValidator(switch)] = False
    goals: DecouplingGoals


@dataclass(frozen=True)
class Kind:
    """A kind's keys, and the forms of it that can be built."""

    model: type[ShuntNetworkTable | CascadeTable | FilterTable | MatrixTable]
    technologies: tuple[str, ...]
    most_bands: int


KINDS = {
    "s-crdn": Kind(ShuntNetworkTable, technologies=("microstrip",), most_bands=1),
    "c-crdn": Kind(CascadeTable, technologies=("cavity",), most_bands=2),
    "filter": Kind(FilterTable, technologies=("microstrip", "cavity"), most_bands=1),
    "matrix": Kind(MatrixTable, technologies=("microstrip", "cavity"), most_bands=1),
}
