"""The warning about a zero that tuning has moved."""

import pytest

from layoutgen.inputs.spec import spec_from_mapping
from layoutgen.report.cautions import moved_zeros
from layoutgen.synthesis.filter import synthesise

SPEC = {"kind": "filter", "technology": "microstrip", "process": "fr4-0.8mm", "bands": ["2.4-2.5 GHz"], "order": 3}


def brief(zeros):
    return spec_from_mapping(SPEC | {"zeros": zeros, "goals": {"return_loss": "15 dB"}})


@pytest.mark.parametrize(
    ("made", "fate"), [("2605 MHz", None), ("2620 MHz", "lies at 2620 MHz"), ("2300 MHz", "is gone")]
)
def test_a_zero_is_missed_if_it_moved_far(made, fate):
    asked, other = brief(["2600 MHz"]), brief([made])
    found = moved_zeros(asked.band_pass, synthesise(other, other.band_pass, 200).matrix)
    assert [line.split(",")[0] for line in found] == [f"The zero asked for at 2600 MHz {fate}"] * bool(fate)
