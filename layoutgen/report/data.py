"""report.json."""

import json
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import numpy as np

from layoutgen.circuit.matrix import CouplingMatrix
from layoutgen.report import sentences
from layoutgen.report.outcome import Outcome, Part
from layoutgen.version import __version__

FORMAT = 1


def report_data(outcome: Outcome, files: Mapping[str, str]) -> dict[str, Any]:
    spec, bare, achieved = outcome.spec, outcome.figures(None), outcome.figures(outcome.network)
    goals = []
    for each in outcome.scores:
        name, band = each.goal.name, each.goal.band
        values = {"wanted": each.goal.wanted, "bare": bare[name], "achieved": each.achieved}
        unit = "" if name == "efficiency" else "_db"
        goals.append(
            {"name": name, "band_hz": [band.low_hz, band.high_hz]}
            | {key + unit: values[key] for key in values}
            | {"met": each.met}
        )
    data = {
        "format": FORMAT,
        "layoutgen": __version__,
        "name": spec.name,
        "kind": spec.kind,
        "technology": spec.technology,
        "status": "met" if outcome.met else "missed",
        "evidence": "full-wave" if outcome.evidence else "circuit",
        "network_needed": outcome.part is not None,
        "headline": sentences.headline(outcome),
        "advice": sentences.advice(outcome),
        "warnings": sentences.warnings(outcome),
        "goals": goals,
        "efficiency": {"bare": bare["efficiency"], "achieved": achieved["efficiency"]},
        "drc": [],
        "coupling_matrix": {},
        "dimensions": {},
        "ports": [],
        "stackup": asdict(spec.process.stackup),
        "process": {key: value for key, value in asdict(spec.process).items() if key != "stackup"},
    }
    return data | (_part(outcome, outcome.part) if outcome.part else {}) | {"files": dict(files)}


def report_text(data: Mapping[str, Any]) -> str:
    return json.dumps(data, indent=1, allow_nan=False, ensure_ascii=False) + "\n"


def _part(outcome: Outcome, part: Part) -> dict[str, Any]:
    design, layout, evidence = part.verdict.design, part.layout, outcome.evidence
    why = "as the spec asks" if outcome.spec.topology else "the only one that this version builds"
    data: dict[str, Any] = {
        "topology": {"name": "all-pole", "why": why, "circuit": design.cell.summary},
        "drc": [asdict(finding) for finding in part.findings],
        "coupling_matrix": _matrix(design.cell.matrix(design.dimensions))
        | {"synthesised": design.synthesised and _matrix(design.synthesised)},
        "dimensions": {
            f"{name}_mm": round(float(mm), 3)
            for name, mm in sorted(zip(design.cell.names, design.dimensions, strict=True))
        }
        | {f"{name}_mm": mm for name, mm in design.cell.fixed_mm.items()},
        "size_mm": [round(mm, 3) for mm in layout.size_mm],
        "ports": [asdict(port) for port in layout.ports],
        "nets": [{"ports": list(net.ports), "vias": net.vias} for net in layout.nets],
    }
    if part.shortfall and (band := part.shortfall.band):
        data["suggested_band_hz"] = [band.low_hz, band.high_hz]
    if evidence:
        data["full_wave"] = {
            "mesh": evidence.mesh,
            "mesh_error_s": outcome.mesh_error,
            "coarser_mesh": _figures(outcome.figures(evidence.coarser)),
            "thick_copper": _figures(outcome.figures(outcome.as_made)),
            "process_limits": {name: _figures(figures) for name, figures in outcome.at_process_limits.items()},
            "solves": [asdict(step) for step in evidence.steps],
        }
    return data


def _figures(figures: Mapping[str, float]) -> dict[str, float]:
    return {name if name == "efficiency" else f"{name}_db": value for name, value in figures.items()}


def _matrix(matrix: CouplingMatrix) -> dict[str, Any]:
    return {
        "nodes": list(matrix.nodes),
        "values": (matrix.values.round(4) + 0.0).tolist(),
        "centre_hz": matrix.centre_hz,
        "fractional_bandwidth": matrix.fractional_bandwidth,
        "unloaded_q": round(matrix.unloaded_q) if np.isfinite(matrix.unloaded_q) else None,
    }
