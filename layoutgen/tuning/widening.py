"""A board's response over a spec's whole `sweep`, for a system simulator."""

from collections.abc import Sequence

import numpy as np

from layoutgen.arrays import Floats
from layoutgen.circuit.response import Response, joined
from layoutgen.em.wideband import solve_wideband
from layoutgen.inputs.goals import Band
from layoutgen.inputs.quantities import span_text
from layoutgen.model.cell import Cell
from layoutgen.progress import Progress
from layoutgen.tuning.verified import Verified

POINTS = 1201
NEAR_BAND_ONLY = "A draft holds only near its band: it may lack spurious pass bands and leakage."


def widened(verified: Verified[Cell], sweeps: Sequence[Floats], band: Band, progress: Progress) -> tuple[Response, str]:
    """The `sweeps` are those that the network covers already. With it comes a sentence on where the rest is from."""
    design, hertz = verified.candidate, band.sweep(POINTS)
    edges = np.sort(np.ravel([each[[0, -1]] for each in sweeps])) * np.resize([1 - 1e-4, 1 + 1e-4], 2 * len(sweeps))
    gaps = [each for each in np.split(hertz, np.searchsorted(hertz, np.maximum.accumulate(edges)))[::2] if len(each)]
    parts, sources = [verified.network], []
    for each in gaps:
        if not verified.evidence:
            parts.append(design.on_circuit(each))
            continue
        # Far below its first resonance, one solve serves a board down to DC.
        found, _, spans = solve_wideband(design.cell.shape(design.dimensions), each, "normal", progress, edges[0] / 2)
        parts.append(found)
        sources += [f"{span_text(span.low_hz, span.high_hz)} on the {span.mesh} mesh" for span in spans]
    whole = joined(parts)
    # Where nothing is lost, a solver's error can show as a little gain, which would make a simulation unstable.
    u, sizes, v = np.linalg.svd(whole.s)
    s = np.where(sizes[:, :1, None] > 1, u * np.minimum(sizes, 1 - 1e-8)[:, None] @ v, whole.s)
    remark = f"Solved for the sweep: {', '.join(sources)}." * bool(sources) if verified.evidence else NEAR_BAND_ONLY
    return Response(whole.hertz, s), remark
