"""The unloaded Q that a filter's resonators are likely to have, where that is known without a solve."""

from layoutgen.inputs.spec import Brief, Spec
from layoutgen.technology.microstrip.filters.shapes import Style
from layoutgen.technology.microstrip.filters.tables import unloaded_q
from layoutgen.technology.microstrip.filters.tabulation import resonator_tables_at_hand


def likely_q(brief: Brief) -> float | None:
    asked = brief.band_pass
    if not (asked and isinstance(brief, Spec) and (tables := resonator_tables_at_hand(brief.process))):
        return None
    style: Style = "open-loop" if asked.resonator == "open-loop" else "hairpin"
    q = unloaded_q(tables, style, asked.matrix.centre_hz)
    return q if q > 0 else None
