"""`build` for an LTCC module, as a user meets it."""

import json
import shutil

import numpy as np
import pytest
import skrf
from chips import SPEC

import layoutgen
from layoutgen.circuit.response import Response
from layoutgen.components.ltcc.stored import module_text, read_module
from layoutgen.export.touchstone import touchstone_text
from layoutgen.inputs.module import E24
from layoutgen.inputs.spec import spec_from_mapping

HERTZ = np.linspace(0.2e9, 5e9, 961)


@pytest.fixture(scope="module")
def draft(cases, tmp_path_factory):
    return layoutgen.build(cases / "ltcc-pair.toml", tmp_path_factory.mktemp("ltcc") / "out", draft=True)


def pair(coupling, phase=0.7):
    """Two matched antennas."""
    s = np.zeros((len(HERTZ), 2, 2), dtype=complex)
    s[:, 0, 1] = s[:, 1, 0] = coupling * np.exp(-1j * phase * HERTZ / 2.44e9)
    s[:, 0, 0] = s[:, 1, 1] = 1e-3
    return skrf.Network(frequency=skrf.Frequency.from_f(HERTZ, unit="Hz"), s=s)


def chip_files(folder):
    return {path.relative_to(folder): path.read_bytes() for path in (folder / "chip").rglob("*") if path.is_file()}


def part_file(path, ohm, shunted=False):
    z = ohm(2j * np.pi * HERTZ) / 50
    through = 2 * z / (2 * z + 1) if shunted else 2 / (2 + z)
    back = through - 1 if shunted else 1 - through
    path.write_text(
        touchstone_text(Response(HERTZ, np.array([[back, through], [through, back]]).transpose(2, 0, 1)), [])
    )
    return str(path)


def test_a_draft_meets_the_case_says_what_it_is_and_lists_every_file(draft):
    report = draft.report
    assert draft.ok
    assert report["evidence"] == report["chip"]["evidence"] == "circuit"
    assert all(mm <= most for mm, most in zip(report["chip"]["size_mm"], (3.2, 2.5, 1.2), strict=True))
    assert all((draft.folder / path).is_file() for path in report["files"].values())
    assert all(report["files"][key].startswith("chip/") for key in ("gds", "step", "kicad_footprint", "kicad_symbol"))
    assert "Do not order this chip" in (draft.folder / report["files"]["chip_notes"]).read_text()
    for part in report["parts"][:2]:
        assert int(f"{float(part['value'].split()[0]):.1e}"[:3].replace(".", "")) in E24
        assert part["value"] in (draft.folder / "parts.csv").read_text()
    page = (draft.folder / "report.html").read_text()
    assert page.count('aria-label="Metal ') == sum(map(bool, read_module(draft.folder).chip.metals))
    assert "three dimensions" in page


@pytest.mark.slow
def test_the_rule_check_reads_both_the_chip_and_the_carrier(draft, tmp_path):
    assert layoutgen.check_rules(draft.folder).clean
    assert layoutgen.check_rules(draft.folder / draft.report["files"]["gds"]).clean
    (strict := tmp_path / "strict.toml").write_text('based_on = "ltcc-9.2"\n[rules]\nstacked_vias = 4\n')
    for path in (draft.folder, draft.folder / draft.report["files"]["gds"]):
        assert {finding.code for finding in layoutgen.check_rules(path, str(strict)).findings} == {"stacked-vias"}


@pytest.mark.slow
def test_a_kept_chip_keeps_its_files_on_another_pair_and_board(draft, tmp_path):
    spec = SPEC | {"module": str(draft.folder), "carrier": "ro4003c-0.813mm", "series_part": {"kind": "inductor"}}
    built = layoutgen.build(spec, tmp_path / "out", antennas=pair(0.25), draft=True)
    assert built.ok
    assert [part["kind"] for part in built.report["parts"]] == ["inductor", "inductor", "chip"]
    assert chip_files(built.folder) == chip_files(draft.folder)


def test_the_first_format_of_a_stored_chip_opens_whole(cases):
    path = cases / "chip-format-1.json"
    assert json.loads(module_text(read_module(path))) == json.loads(path.read_text())


@pytest.mark.parametrize("shunted", [False, True])
def test_a_makers_file_gives_the_part_in_either_fixture(tmp_path, shunted):
    files = [
        part_file(tmp_path / "c.s2p", lambda jw: 0.25 + jw * 0.4e-9 + 1 / (jw * 1.3e-12), shunted),
        part_file(tmp_path / "l.s2p", lambda jw: 1 / (1 / (1 + jw * 3.9e-9) + jw * 0.06e-12), shunted),
    ]
    parts = spec_from_mapping(SPEC | {"series_part": {"files": files}}).parts
    assert [part.text for part in parts] == ["c (about 1.3 pF)", "l (about 3.9 nH)"]
    assert [part.self_resonance_hz for part in parts] == pytest.approx([6.98e9, 10.4e9], rel=0.05)


@pytest.mark.slow
def test_a_design_takes_its_part_from_the_makers_files(tmp_path):
    files = [
        part_file(tmp_path / f"=c{pf}.s2p", lambda jw, pf=pf: 0.25 + jw * 0.4e-9 + 1 / (jw * pf * 1e-12))
        for pf in (0.4, 1.15, 6)
    ]
    built = layoutgen.build(SPEC | {"series_part": {"files": files}}, tmp_path / "out", draft=True)
    assert built.ok
    assert built.report["parts"][0]["description"].endswith("as in =c1.15.s2p")


@pytest.mark.parametrize(
    ("change", "antennas", "message"),
    [
        (
            {
                "antennas": SPEC["antennas"].replace("monopole", "close"),
                "goals": {"isolation": "30 dB", "return_loss": "15 dB"},
            },
            None,
            r"antennas: the pair needs .* mS .* gives [\d.]+ to [\d.]+ mS; move the antennas further",
        ),
        ({"bands": ["700-720 MHz"]}, pair(0.3), r"bands: .* L1 = .* serves bands centred from [\d.]+ to .* larger"),
        ({"package": "1 x 0.5 x 0.4 mm"}, None, r'package: .* use "[\d.]+ x [\d.]+ x [\d.]+ mm" or larger'),
        ({"package": "1206"}, None, "package: .* give length, width and height"),
        ({"carrier": None}, None, "carrier: this is missing"),
        ({"carrier": "ltcc-9.2"}, None, "carrier: .* is a process for ceramic chips"),
        ({"process": "fr4-0.8mm"}, None, "process: .* for ltcc, use dupont-951"),
        ({"module": "nowhere"}, None, "module: nowhere: it holds no chip/chip.json"),
        ({"series_part": {"q": 100}}, None, "series_part: say which part"),
        ({"series_part": {"files": [SPEC["antennas"]]}}, None, "series_part.files: .* not a capacitor or inductor"),
    ],
)
def test_what_cannot_be_built_is_refused_with_what_would_work(tmp_path, change, antennas, message):
    with pytest.raises(layoutgen.InputError, match=message):
        layoutgen.build(SPEC | change, tmp_path / "out", antennas=antennas, draft=True)
    assert not (tmp_path / "out").exists()


def test_a_kept_chip_must_be_solved_whole_and_for_this_band(draft, tmp_path):
    spec = SPEC | {"module": str(draft.folder)}
    with pytest.raises(layoutgen.InputError, match="that chip is a draft"):
        layoutgen.build(spec, tmp_path / "out")
    with pytest.raises(layoutgen.InputError, match=r"serves bands centred in 2\.07"):
        layoutgen.build(spec | {"bands": ["3.4-3.5 GHz"]}, tmp_path / "out", antennas=pair(0.3), draft=True)
    path = shutil.copy(draft.folder / "chip/chip.json", tmp_path / "chip.json")
    whole = json.loads(path.read_text())
    for damage in ({"format": 2}, {"s": whole["s"][1:]}, {"metals": whole["metals"][1:]}, {"tapes_mm": [0.1]}):
        path.write_text(json.dumps(whole | damage))
        with pytest.raises(layoutgen.InputError, match=r"module: .*chip\.json: "):
            layoutgen.build(spec | {"module": str(path)}, tmp_path / "out", draft=True)


@pytest.mark.slow
def test_the_case_meets_its_goals_in_full_wave_and_its_chip_serves_another_pair(cases, tmp_path):
    first = layoutgen.build(cases / "ltcc-pair.toml", tmp_path / "first")
    assert first.ok
    assert first.report["evidence"] == first.report["chip"]["evidence"] == "full-wave"
    assert first.report["chip"]["realised"]["resonance_hz"] == pytest.approx(
        first.report["chip"]["centre_hz"], rel=0.01
    )
    second = layoutgen.build(SPEC | {"module": str(first.folder)}, tmp_path / "second", antennas=pair(0.2))
    assert second.ok
    assert chip_files(second.folder) == chip_files(first.folder)
