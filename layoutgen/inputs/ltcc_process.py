"""The keys of a process file for LTCC, and that process as a build's report keeps it."""

from pathlib import Path
from typing import Annotated

from pydantic import Field, PlainValidator, model_validator

from layoutgen.errors import InputError
from layoutgen.geometry.chip import CofiringSpread, LtccProcess, LtccRules, Materials
from layoutgen.inputs.document import Table
from layoutgen.inputs.fields import between, count, label, listed, quantity, tolerance
from layoutgen.inputs.keys import ProcessTable
from layoutgen.inputs.quantities import CONDUCTIVITY, LENGTH, SHARE
from layoutgen.inputs.stored import Entry, read_stored


def _tapes(value: object) -> tuple[float, ...]:
    """A list of thicknesses."""
    if not (items := listed(value, 12)):
        raise ValueError('the list is empty; give the fired thicknesses on offer, like ["0.05 mm", "0.1 mm"]')
    return tuple(sorted(set(map(between(LENGTH, "0.02 mm", "0.5 mm"), items))))


class _CeramicTable(Table):
    material: Annotated[str, PlainValidator(label), Field(examples=['"LTCC tape"'])]
    permittivity: Annotated[float, quantity(None, "2", "40"), Field(examples=["9.2"])]
    loss_tangent: Annotated[float, quantity(None, "0", "0.05"), Field(examples=["0.002"])]
    tapes: Annotated[tuple[float, ...], PlainValidator(_tapes), Field(examples=['["0.05 mm", "0.1 mm"]'])]


class _PasteTable(Table):
    material: Annotated[str, PlainValidator(label), Field(examples=['"silver"'])]
    thickness: Annotated[float, quantity(LENGTH, "2 um", "30 um"), Field(examples=['"10 um"'])]
    conductivity: Annotated[float, quantity(CONDUCTIVITY, "1 MS/m", "65 MS/m"), Field(examples=['"40 MS/m"'])]


class _ShrinkageTable(Table):
    plane: Annotated[float, quantity(SHARE, "0 %", "30 %"), Field(examples=['"13 %"'])]
    height: Annotated[float, quantity(SHARE, "0 %", "60 %"), Field(examples=['"15 %"'])]


class _PanelTable(Table):
    size: Annotated[float, quantity(LENGTH, "30 mm", "250 mm"), Field(examples=['"75 mm"'])]
    street: Annotated[float, quantity(LENGTH, "0 mm", "2 mm"), Field(examples=['"0.2 mm"'])]


class _RulesTable(Table):
    width: Annotated[float, quantity(LENGTH, "0.03 mm", "0.5 mm"), Field(examples=['"0.1 mm"'])]
    gap: Annotated[float, quantity(LENGTH, "0.03 mm", "0.5 mm"), Field(examples=['"0.1 mm"'])]
    via: Annotated[float, quantity(LENGTH, "0.03 mm", "0.5 mm"), Field(examples=['"0.1 mm"'])]
    catch_pad: Annotated[float, quantity(LENGTH, "0.03 mm", "0.8 mm"), Field(examples=['"0.15 mm"'])]
    via_pitch: Annotated[float, quantity(LENGTH, "0.05 mm", "1.5 mm"), Field(examples=['"0.3 mm"'])]
    metal_to_edge: Annotated[float, quantity(LENGTH, "0.02 mm", "1 mm"), Field(examples=['"0.15 mm"'])]
    stacked_vias: Annotated[int, count(100), Field(examples=["8"])]
    coverage: Annotated[float, quantity(SHARE, "20 %", "100 %"), Field(examples=['"60 %"'])]

    @model_validator(mode="after")
    def _pad_holds_via(self) -> "_RulesTable":
        if self.catch_pad < self.via:
            raise ValueError("catch_pad is smaller than via; give the pad's whole diameter, not its ring")
        return self


class _ToleranceTable(Table):
    permittivity: Annotated[float, tolerance(SHARE, "0 %", "20 %"), Field(examples=['"2 %"'])]
    plane: Annotated[float, tolerance(SHARE, "0 %", "5 %"), Field(examples=['"0.3 %"'])]
    height: Annotated[float, tolerance(SHARE, "0 %", "20 %"), Field(examples=['"5 %"'])]
    layer_shift: Annotated[float, tolerance(LENGTH, "0 um", "100 um")] = 0.0
    print_width: Annotated[float, tolerance(LENGTH, "0 um", "100 um")] = 0.0


class LtccTable(ProcessTable):
    finish: Annotated[str, PlainValidator(label), Field(examples=['"nickel and tin plate"'])]
    ceramic: _CeramicTable
    paste: _PasteTable
    shrinkage: _ShrinkageTable
    panel: _PanelTable
    rules: _RulesTable
    spread: _ToleranceTable

    @model_validator(mode="after")
    def _lines_survive(self) -> "LtccTable":
        if self.spread.print_width >= min(self.rules.width, self.rules.gap):
            raise ValueError("spread.print_width would remove a line or close a gap; keep it under the rules for both")
        return self

    def process(self, name: str) -> LtccProcess:
        ceramic, paste, shrinkage, panel = self.ceramic, self.paste, self.shrinkage, self.panel
        tape = ceramic.material, ceramic.permittivity, ceramic.loss_tangent
        return LtccProcess(
            name=name,
            materials=Materials(*tape, paste.material, paste.thickness, paste.conductivity),
            tapes_mm=ceramic.tapes,
            plane_shrinkage=shrinkage.plane,
            height_shrinkage=shrinkage.height,
            panel_mm=panel.size,
            street_mm=panel.street,
            finish=self.finish,
            rules=LtccRules(*(size for _, size in self.rules)),
            spread=CofiringSpread(*(size for _, size in self.spread)),
        )


class _Chip(Entry):
    process: LtccProcess


class _ChipPanel(Entry):
    chip: _Chip


def panel_ltcc_process(report_file: Path) -> LtccProcess:
    return read_stored(report_file, _ChipPanel, "panel's report").chip.process


def stored_ltcc_process(chip_file: Path) -> LtccProcess:
    process = read_stored(chip_file, _Chip, "stored chip").process
    if not 0 <= process.plane_shrinkage < 1:
        raise InputError(f"{chip_file}: process.plane_shrinkage: it is not between 0 and 1; build again")
    return process
