"""The unloaded Q that a filter's resonators are likely to have, where that is known without a solve."""

from layoutgen.inputs.spec import Brief, CavitySpec, Spec
from layoutgen.technology.cavity.tabulation import cavity_tables_at_hand
from layoutgen.technology.microstrip.filters.shapes import Style
from layoutgen.technology.microstrip.filters.tables import unloaded_q
from layoutgen.technology.microstrip.filters.tabulation import resonator_tables_at_hand


def likely_q(brief: Brief) -> float | None:
    asked = brief.band_pass
    if asked and isinstance(brief, CavitySpec) and (cavities := cavity_tables_at_hand(brief.process)):
        q = cavities.unloaded_q(asked.matrix.centre_hz, brief.process.conductivity_s_per_m)
        return q if q > 0 else None
    if not (asked and isinstance(brief, Spec) and (tables := resonator_tables_at_hand(brief.process))):
        return None
    style: Style = "open-loop" if asked.resonator == "open-loop" else "hairpin"
    q = unloaded_q(tables, style, asked.matrix.centre_hz)
    return q if q > 0 else None
