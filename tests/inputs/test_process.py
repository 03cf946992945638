import re
from dataclasses import replace

import pytest
from stackups import laminate

from layoutgen.errors import InputError
from layoutgen.geometry.process import Rules, Tolerances
from layoutgen.geometry.stackup import Copper, Dielectric, two_layer
from layoutgen.inputs.process import load_process

BUILT_IN = {
    "fr4-0.8mm": (laminate(0.8, 4.3, 0.02, "FR-4"), Tolerances(0.015, 0.03, 0.08)),
    "fr4-1.6mm": (laminate(1.6, 4.3, 0.02, "FR-4"), Tolerances(0.015, 0.03, 0.08)),
    "ro4003c-0.813mm": (
        two_layer(Dielectric(0.813, 3.55, 0.0027, 10e9, "Rogers RO4003C"), Copper(roughness_mm=0.0028)),
        Tolerances(0.015, 0.015, 0.063),
    ),
}
BASED = 'based_on = "fr4-0.8mm"\n'


@pytest.mark.parametrize("name", BUILT_IN)
def test_built_in_values(name, tmp_path):
    process = load_process(name, tmp_path)
    assert (process.name, process.stackup, process.spread) == (name, *BUILT_IN[name])
    assert process.rules == Rules(0.2, 0.2, 0.3, 0.15, 0.3, 0.25)


def test_a_file_changes_only_what_it_gives(tmp_path):
    text = BASED + '[stackup]\npermittivity = "4,6"\ncopper = "0.5 oz"\n[rules]\ngap = "5 mil"\n'
    (tmp_path / "fab.toml").write_text(text, encoding="utf-16")
    base = load_process("fr4-0.8mm", tmp_path)
    assert load_process("fab.toml", tmp_path) == replace(
        base,
        name="fab",
        warnings=base.warnings[1:],
        stackup=laminate(0.8, 4.6, 0.02, "FR-4", thickness_mm=0.0175),
        rules=replace(base.rules, gap_mm=0.127),
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (BASED + "[stackup]\nheight = 0.8", "stackup.height: 0.8 has no unit"),
        (BASED + '[stackup]\nheight = "32 mm"', "outside the range 0.05 mm to 6.5 mm"),
        (BASED + "[stackup]\npermittivity = nan", "not a plain number"),
        (BASED + "[stackup]\npermittivity = true", "not a plain number"),
        (BASED + "[stackup]\nloss_tangent = 2", "outside the range 0 to 0.1"),
        (BASED + "[stackup]\npermitivity = 4", 'did you mean "permittivity"?'),
        (BASED + 'gap = "1 mm"', "move it under [rules]"),
        (BASED + "rules = 3", "rules: this must be a table"),
        (BASED + '[spread]\netch = "0.1 mm"', "under half of rules.width"),
        (BASED + "format = 2", "newer"),
        ('based_on = "fr4-1.6"', 'did you mean "fr4-1.6mm"?'),
        ('[stackup]\nheight = "1 mm"', "stackup.permittivity: this is missing"),
    ],
)
def test_faults(tmp_path, text, message):
    (tmp_path / "fab.toml").write_text(text)
    with pytest.raises(InputError, match=f"fab.toml: .*{re.escape(message)}"):
        load_process("fab.toml", tmp_path)


def test_unknown_names(tmp_path):
    with pytest.raises(InputError, match=r"choose from .* fr4-0\.8mm"):
        load_process("teflon", tmp_path)
    with pytest.raises(InputError, match="no such file"):
        load_process("fab.toml", tmp_path)
