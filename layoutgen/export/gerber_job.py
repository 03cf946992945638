"""The Gerber job file: the board's size, materials and rules, for a fab's software to read."""

import json
from collections.abc import Iterator
from pathlib import PurePosixPath

from layoutgen.export.excellon import drill_path, drill_span
from layoutgen.export.file import File, text_file
from layoutgen.export.gerber import layer_path, layers_of
from layoutgen.export.names import layer_names
from layoutgen.export.plot import Plot
from layoutgen.geometry.stackup import Copper, Stackup
from layoutgen.version import __version__


def files(plot: Plot) -> dict[str, File]:
    stackup, rules = plot.stackup, plot.process.rules
    width, height = plot.size_mm
    listed = [(layer_path(plot, key), function, polarity) for key, (_, function, polarity) in layers_of(plot).items()]
    if plot.vias:
        listed.append((drill_path(plot), f"Plated,{drill_span(plot)},PTH", "Positive"))
    if plot.holes:
        listed.append((drill_path(plot, "NPTH"), f"NonPlated,{drill_span(plot)},NPTH", "Positive"))
    job = {
        "Header": {"GenerationSoftware": {"Vendor": "layoutgen", "Application": "layoutgen", "Version": __version__}},
        "GeneralSpecs": {
            "ProjectId": {"Name": plot.title, "GUID": plot.project, "Revision": plot.identity.revision},
            "Size": {"X": round(width, 6), "Y": round(height, 6)},
            "LayerNumber": len(stackup.coppers),
            "BoardThickness": stackup.thickness_mm,
            "Finish": plot.process.finish,
            "Notes": " ".join(["Follow fabrication-notes.txt.", *plot.notes]),
        },
        "DesignRules": [
            {
                "Layers": layers,
                "PadToPad": rules.gap_mm,
                "PadToTrack": rules.gap_mm,
                "TrackToTrack": rules.gap_mm,
                "RegionToRegion": rules.gap_mm,
                "MinLineWidth": rules.width_mm,
            }
            for layers in (("Outer", "Inner") if len(stackup.coppers) > 2 else ("Outer",))
        ],
        "FilesAttributes": [
            {"Path": PurePosixPath(path).name, "FileFunction": function, "FilePolarity": polarity}
            for path, function, polarity in listed
        ],
        "MaterialStackup": [*_stackup(stackup), {"Type": "SolderMask", "Name": "Bottom solder mask"}],
    }
    return {"gerber_job": text_file(f"gerber/{plot.stem}-job.gbrjob", json.dumps(job, indent=2))}


def _stackup(stackup: Stackup) -> Iterator[dict[str, object]]:
    for name, layer in zip(layer_names(stackup), stackup.layers, strict=True):
        if isinstance(layer, Copper):
            yield {"Type": "Copper", "Name": name, "Thickness": layer.thickness_mm}
        else:
            yield {
                "Type": "Dielectric",
                "Name": name,
                "Material": layer.material,
                "Thickness": layer.thickness_mm,
                "DielectricConstant": layer.permittivity,
                "LossTangent": layer.loss_tangent,
            }
