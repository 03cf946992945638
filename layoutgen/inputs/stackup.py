"""A stack-up as a process file gives it, and as reports and tables store it."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from itertools import pairwise
from typing import Annotated, Any

from pydantic import Field, PlainSerializer, PlainValidator

from layoutgen.errors import InputError
from layoutgen.geometry.stackup import SOLDER_MASK, Copper, Dielectric, Layer, Stackup, two_layer
from layoutgen.inputs.document import Table, validate
from layoutgen.inputs.fields import accepting, label, listed, quantity, switch
from layoutgen.inputs.quantities import CONDUCTIVITY, COPPER, FREQUENCY, LENGTH

MOST_LAYERS, HIGHEST_MM = 31, 6.5
_Permittivity = Annotated[float, quantity(None, "1", "20"), Field(examples=["4.3"])]
_LossTangent = Annotated[float, quantity(None, "0", "0.1"), Field(examples=["0.02"])]


class _DielectricTable(Table):
    height: Annotated[float, quantity(LENGTH, "0.05 mm", f"{HIGHEST_MM} mm"), Field(examples=['"0.8 mm"'])]
    permittivity: _Permittivity
    loss_tangent: _LossTangent
    frequency: Annotated[float | None, quantity(FREQUENCY, "1 MHz", "100 GHz")] = None
    material: Annotated[str, PlainValidator(label)] = Dielectric.material

    def dielectric(self) -> Dielectric:
        return Dielectric(self.height, self.permittivity, self.loss_tangent, self.frequency, self.material)


class _CopperTable(Table):
    copper: Annotated[float, quantity(COPPER, "1 um", "210 um"), Field(examples=['"35 um"'])]
    conductivity: Annotated[float, quantity(CONDUCTIVITY, "1 MS/m", "65 MS/m")] = Copper.conductivity_s_per_m
    roughness: Annotated[float, quantity(LENGTH, "0 um", "10 um")] = 0.0

    def metal(self, ground: bool = False) -> Copper:
        return Copper(self.copper, self.conductivity, self.roughness, ground)


class _CopperLayerTable(_CopperTable):
    ground: Annotated[bool, PlainValidator(switch)] = False


class TwoLayerTable(_CopperTable, _DielectricTable):
    """One dielectric with the same copper on both sides."""


class LayersTable(Table):
    layers: Annotated[
        tuple[object, ...], accepting("A table for each layer.", lambda value: listed(value, MOST_LAYERS))
    ]


class MaskTable(Table):
    thickness: Annotated[float, quantity(LENGTH, "2 um", "100 um")] = SOLDER_MASK.thickness_mm
    permittivity: _Permittivity = SOLDER_MASK.permittivity
    loss_tangent: _LossTangent = SOLDER_MASK.loss_tangent


def overlaid(base: dict[str, Any], given: dict[str, Any]) -> dict[str, Any]:
    """A file's [stackup] over a built-in one. On layers, plain keys change the top copper and its substrate."""
    if "layers" in given:
        return given
    if "layers" in base:
        top, substrate, *others = base["layers"]
        metal = {key: value for key, value in given.items() if key in _CopperTable.model_fields}
        laminate = {key: value for key, value in given.items() if key not in metal}
        return {"layers": [top | metal, overlaid(substrate, laminate), *others]}
    # The base's frequency is that of its own permittivity.
    return {key: value for key, value in base.items() if key != "frequency" or "permittivity" not in given} | given


def read_stackup(table: TwoLayerTable | LayersTable, mask: MaskTable, nickel_mm: float, source: str) -> Stackup:
    if isinstance(table, TwoLayerTable):
        layers = two_layer(table.dielectric(), table.metal()).layers
    else:
        layers = tuple(_layer(each, f"{source}: stackup.layers, layer {k}") for k, each in enumerate(table.layers, 1))
        if fault := _fault(layers):
            raise InputError(f"{source}: stackup.layers: {fault}")
    coat = Dielectric(mask.thickness, mask.permittivity, mask.loss_tangent, SOLDER_MASK.reference_hz, "solder mask")
    return Stackup(layers, coat, nickel_mm)


def _layer(values: object, source: str) -> Layer:
    if not isinstance(values, Mapping):
        raise InputError(f'{source}: this must be a table, such as {{ copper = "35 um" }}')
    if "copper" in values or not set(values) & set(_DielectricTable.model_fields):
        copper = validate(_CopperLayerTable, values, source)
        return copper.metal(copper.ground)
    return validate(_DielectricTable, values, source).dielectric()


def _fault(layers: Sequence[Layer]) -> str | None:
    grounds = sum(isinstance(layer, Copper) and layer.ground for layer in layers[1:])
    if not layers or not isinstance(layers[0], Copper) or layers[0].ground:
        return 'the first layer must be the copper of the circuit, such as { copper = "35 um" }, and not the ground'
    if not grounds:
        return "there is no ground plane; put ground = true in the copper layer that lies under the circuit"
    if grounds > 1:
        return f"{grounds} layers have ground = true; keep it on the one nearest the circuit"
    if not isinstance(layers[-1], Copper):
        return "the last layer must be the bottom copper; add it, or remove the dielectric below it"
    if any(isinstance(above, Copper) and isinstance(below, Copper) for above, below in pairwise(layers)):
        return "two copper layers touch; put a dielectric between them"
    if (height := Stackup(tuple(layers)).height_mm) > HIGHEST_MM:
        return f"the ground plane lies {height:g} mm under the circuit; choose one within {HIGHEST_MM:g} mm"
    return None


def stackup_data(stackup: Stackup) -> dict[str, Any]:
    """The microstrip's own figures, then every layer."""
    substrate = stackup.substrate
    return {
        "height_mm": substrate.thickness_mm,
        "permittivity": substrate.permittivity,
        "loss_tangent": substrate.loss_tangent,
        "copper_mm": stackup.top.thickness_mm,
        "conductivity_s_per_m": stackup.top.conductivity_s_per_m,
        "material": substrate.material,
    } | asdict(stackup)


_Thickness = Annotated[float, Field(ge=0.001, le=20)]
_Foil = Annotated[float, Field(ge=0.001, le=1)]
_Conductivity = Annotated[float, Field(ge=1e5)]


class _Laminate(Table, extra="ignore", allow_inf_nan=False):
    permittivity: Annotated[float, Field(ge=1, le=100)]
    loss_tangent: Annotated[float, Field(ge=0, le=1)]
    material: str = Dielectric.material


class _Flat(_Laminate):
    """A stored stack-up without `layers` is one dielectric between two smooth coppers."""

    height_mm: _Thickness
    copper_mm: _Foil = Copper.thickness_mm
    conductivity_s_per_m: _Conductivity = Copper.conductivity_s_per_m


class _Dielectric(_Laminate):
    thickness_mm: _Thickness
    reference_hz: Annotated[float, Field(ge=1e6, le=1e11)] | None = None


class _Copper(Table, allow_inf_nan=False):
    thickness_mm: _Foil
    conductivity_s_per_m: _Conductivity
    roughness_mm: Annotated[float, Field(ge=0, le=0.1)] = 0.0
    ground: bool = False


def _stored_layer(values: object) -> Layer:
    if isinstance(values, Mapping) and "permittivity" in values:
        return Dielectric(**dict(_Dielectric.model_validate(values)))
    return Copper(**dict(_Copper.model_validate(values)))


class _Stored(Table, extra="ignore", allow_inf_nan=False):
    layers: Annotated[list[Annotated[Layer, PlainValidator(_stored_layer)]], Field(max_length=MOST_LAYERS)]
    mask: _Dielectric = _Dielectric.model_construct(**asdict(SOLDER_MASK))
    nickel_mm: Annotated[float, Field(ge=0, le=0.1)] = 0.0
    etch_mm: Annotated[float, Field(ge=-0.1, le=0.1)] = 0.0


def _stored(values: object) -> Stackup:
    if isinstance(values, Stackup):
        return values
    if isinstance(values, Mapping) and "layers" not in values:
        flat = _Flat.model_validate(values)
        laminate = Dielectric(flat.height_mm, flat.permittivity, flat.loss_tangent, material=flat.material)
        return two_layer(laminate, Copper(flat.copper_mm, flat.conductivity_s_per_m))
    kept = _Stored.model_validate(values)
    if fault := _fault(kept.layers):
        raise ValueError(fault)
    return Stackup(tuple(kept.layers), Dielectric(**dict(kept.mask)), kept.nickel_mm, kept.etch_mm)


StoredStackup = Annotated[Stackup, PlainValidator(_stored), PlainSerializer(stackup_data)]
