"""Run by the Python that has KiCad's module: check, plot and describe a board, and write the answers as JSON."""

import json
import sys
from pathlib import Path

import pcbnew

LAYERS = {
    "top_copper": pcbnew.F_Cu,
    "bottom_copper": pcbnew.B_Cu,
    "top_mask": pcbnew.F_Mask,
    "bottom_mask": pcbnew.B_Mask,
    "top_paste": pcbnew.F_Paste,
    "outline": pcbnew.Edge_Cuts,
}


def plot(board, layer, suffix):
    plotter = pcbnew.PLOT_CONTROLLER(board)
    options = plotter.GetPlotOptions()
    options.SetOutputDirectory("plots")
    options.SetUseAuxOrigin(True)
    options.SetDrillMarksType(0)
    plotter.SetLayer(layer)
    plotter.OpenPlotfile(suffix, pcbnew.PLOT_FORMAT_GERBER, "")
    plotter.PlotLayer()
    path = str(Path(plotter.GetPlotFileName()).resolve())
    plotter.ClosePlot()
    return path


def check(board, path):
    pcbnew.WriteDRCReport(board, str(path), pcbnew.EDA_UNITS_MILLIMETRES, True)
    return path.read_text()


def box(zone, origin):
    outline = zone.Outline().Outline(0)
    corners = [outline.CPoint(k) for k in range(outline.PointCount())]
    return [((p.x - origin.x) / 1e6, (origin.y - p.y) / 1e6) for p in corners]


def describe(path):
    board = pcbnew.LoadBoard(str(path))
    settings = board.GetDesignSettings()
    origin = settings.GetAuxOrigin()
    answer = {
        "title": board.GetTitleBlock().GetTitle(),
        "comment": board.GetTitleBlock().GetComment(0),
        "rules": [settings.m_MinClearance / 1e6, settings.m_CopperEdgeClearance / 1e6, settings.m_HoleToHoleMin / 1e6],
        "drc": check(board, path.with_suffix(".rpt")),
        "plots": {key: plot(board, layer, key) for key, layer in LAYERS.items()},
        "pads": [(f.GetReference(), p.GetNumber(), p.GetNetname()) for f in board.GetFootprints() for p in f.Pads()],
        "links": {
            f.GetReference(): (f.GetFPID().GetUniStringLibId(), f.GetPath().AsString()) for f in board.GetFootprints()
        },
        "keep_outs": [box(zone, origin) for f in board.GetFootprints() for zone in f.Zones()],
    }
    drills = pcbnew.EXCELLON_WRITER(board)
    drills.SetOptions(False, False, origin, True)
    drills.SetFormat(True)
    drills.CreateDrillandMapFilesSet(str(path.parent / "plots"), True, False)
    answer["drill"] = str(path.parent / "plots" / f"{path.stem}.drl")

    pcbnew.ZONE_FILLER(board).Fill(board.Zones())
    answer["refilled_drc"] = check(board, path.with_suffix(".rpt"))
    answer["refilled_ground"] = plot(board, pcbnew.B_Cu, "refilled")

    # The library's footprints alone, each where the board has its own copy.
    fresh = pcbnew.NewBoard(str(path.with_name("library.kicad_pcb")))
    fresh.GetDesignSettings().SetAuxOrigin(origin)
    for placed in board.GetFootprints():
        loaded = pcbnew.FootprintLoad(str(path.with_suffix(".pretty")), placed.GetFPID().GetUniStringLibItemName())
        fresh.Add(loaded)
        loaded.SetPosition(placed.GetPosition())
        loaded.SetOrientation(placed.GetOrientation())
    answer["library_copper"] = plot(fresh, pcbnew.F_Cu, "library")
    answer["library_keep_outs"] = [box(zone, origin) for f in fresh.GetFootprints() for zone in f.Zones()]
    return answer


Path(sys.argv[2]).write_text(json.dumps(describe(Path(sys.argv[1]))))
