"""What a spec may ask for. A new kind of network is one model, and one line in `KINDS`."""

from collections.abc import Mapping
from dataclasses import dataclass

from layoutgen.inputs.array import ArrayTable
from layoutgen.inputs.band_pass import FilterTable, MatrixTable
from layoutgen.inputs.cascade import CascadeTable
from layoutgen.inputs.keys import ShuntNetworkTable
from layoutgen.inputs.module import ModuleTable

Model = type[ArrayTable | ShuntNetworkTable | CascadeTable | FilterTable | MatrixTable]


@dataclass(frozen=True)
class Kind:
    """The technologies that a kind can be built in, each with its keys."""

    models: Mapping[str, Model]
    most_bands: int

    @property
    def technologies(self) -> tuple[str, ...]:
        return tuple(self.models)

    def model(self, technology: object) -> Model:
        return self.models.get(str(technology).strip().lower(), self.models[self.technologies[0]])


KINDS = {
    "s-crdn": Kind({"microstrip": ShuntNetworkTable, "ltcc": ModuleTable}, most_bands=2),
    "c-crdn": Kind({"cavity": CascadeTable}, most_bands=2),
    "dummy-array": Kind({"microstrip": ArrayTable}, most_bands=1),
    "filter": Kind({"microstrip": FilterTable, "cavity": FilterTable}, most_bands=1),
    "matrix": Kind({"microstrip": MatrixTable, "cavity": MatrixTable}, most_bands=1),
}
