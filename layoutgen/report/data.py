"""report.json."""

import json
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from layoutgen.report import sentences
from layoutgen.report.figures import goals_data
from layoutgen.report.matrices import matrix_data
from layoutgen.report.outcome import Outcome, Part
from layoutgen.tuning.verdict import Realised
from layoutgen.version import __version__

FORMAT = 1


def report_data(outcome: Outcome, files: Mapping[str, str]) -> dict[str, Any]:
    spec, bare, achieved = outcome.spec, outcome.bare, outcome.achieved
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
        "notes": sentences.notes(outcome),
        "advice": sentences.advice(outcome),
        "warnings": sentences.warnings(outcome),
        "goals": goals_data(outcome.scorecard, achieved, bare),
        **({"efficiency": {"bare": bare["efficiency"], "achieved": achieved["efficiency"]}} if bare else {}),
        "figures": dict(achieved),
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
    design, layout, evidence, realised = part.verdict.design, part.layout, outcome.evidence, part.verdict.realised
    data: dict[str, Any] = {
        "topology": {"name": design.topology, "why": design.why, "circuit": design.cell.summary},
        "drc": [asdict(finding) for finding in part.findings],
        "coupling_matrix": matrix_data(realised.matrix if realised else design.cell.matrix(design.dimensions))
        | {"synthesised": design.synthesised and matrix_data(design.synthesised)},
        "dimensions": {
            f"{name}_mm": round(float(mm), 3)
            for name, mm in sorted(zip(design.cell.names, design.dimensions, strict=True))
        }
        | {f"{name}_mm": mm for name, mm in design.cell.fixed_mm.items()},
        "size_mm": [round(mm, 3) for mm in layout.size_mm],
        "ports": [asdict(port) for port in layout.ports],
        "nets": [{"ports": list(net.ports), "vias": net.vias} for net in layout.nets],
    }
    if realised:
        data["adjustments"] = _adjustments(realised)
    if part.shortfall and (band := part.shortfall.band):
        data["suggested_band_hz"] = [band.low_hz, band.high_hz]
    if evidence:
        data["full_wave"] = {
            "mesh": evidence.mesh,
            "mesh_error_s": outcome.mesh_error,
            "coarser_mesh": outcome.scorecard.figures(evidence.coarser),
            "thick_copper": outcome.scorecard.figures(evidence.as_made),
            "process_limits": outcome.at_process_limits,
            "solves": [
                {"mesh": step.mesh, "thick": step.thick, "unknowns": step.unknowns, **step.figures}
                for step in evidence.steps
            ],
        }
    return data


def _adjustments(realised: Realised) -> list[dict[str, Any]]:
    entries = {realised.matrix.name(*entry): entry for entry in realised.controls.values()}
    return [
        {
            "dimension": f"{name}_mm",
            "coupling": realised.matrix.name(*own),
            "per_mm": {coupling: round(float(slopes[entry]), 4) + 0.0 for coupling, entry in entries.items()},
        }
        for (name, own), slopes in zip(realised.controls.items(), realised.slopes, strict=True)
    ]
