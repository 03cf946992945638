"""The warning about a zero that tuning has moved."""

import pytest

from layoutgen.inputs.spec import brief_from_mapping
from layoutgen.report.zeros import strayed_zeros
from layoutgen.synthesis.filter import synthesise

SPEC = {"kind": "filter", "technology": "microstrip", "process": "fr4-0.8mm", "bands": ["2.4-2.5 GHz"], "order": 3}
GUARD = {"rejection": [{"band": "2.59-2.61 GHz", "level": "10 dB"}]}


def brief(zeros, **goals):
    return brief_from_mapping(SPEC | {"zeros": zeros, "goals": {"return_loss": "15 dB"} | goals})


@pytest.mark.parametrize(
    ("made", "goals", "fate"),
    [
        (["2610 MHz"], {}, None),
        (["2520 MHz"], {}, "lies at 2520 MHz"),
        (["2520 MHz"], GUARD, None),
        (["2300 MHz"], {}, "is gone"),
    ],
)
def test_a_zero_is_missed_only_if_it_moved_far_and_no_goal_guards_it(made, goals, fate):
    asked, other = brief(["2600 MHz"], **goals), brief(made)
    found = strayed_zeros(asked.band_pass, synthesise(other, other.band_pass, 200).matrix, asked.goals)
    assert [line.split(";")[0] for line in found] == [f"The zero asked for at 2600 MHz {fate}"] * bool(fate)
