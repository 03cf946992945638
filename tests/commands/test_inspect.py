import json
import shutil
import subprocess
import sys

import numpy as np
import pytest

from layoutgen.commands.inspect import inspect
from layoutgen.errors import InputError
from layoutgen.report.inspection import draw


def strict(inspection):
    return json.loads(json.dumps(inspection.as_json(), allow_nan=False))


def test_the_figures_of_a_known_pair(cases):
    inspection = inspect(cases / "monopole-pair.s2p", band="2400-2483.5 MHz")
    found = strict(inspection)
    assert [found[key] for key in ("ports", "points", "start_hz", "stop_hz")] == [2, 201, 1.5e9, 3.5e9]
    assert found["s_first"][1] == [[-0.008832, 0.039632], [0.770796, -0.578324]]
    assert found["band"]["isolation_db"] == pytest.approx(8.0, abs=0.05)
    assert found["band"]["efficiency"] == pytest.approx(0.77, abs=0.005)
    assert found["warnings"] == []
    assert "Worst isolation     8.0 dB (S21 at " in inspection.as_text()


def test_the_first_matrix_is_at_50_ohm(tmp_path):
    (tmp_path / "load.s1p").write_text("# MHz S RI R 75\n100 0.2 0\n")
    inspection = inspect(tmp_path / "load.s1p")
    assert strict(inspection)["s_first"] == [[[pytest.approx((112.5 - 50) / (112.5 + 50)), 0]]]
    assert "75 ohm; figures are at 50 ohm" in inspection.as_text()


def test_published_figures_of_measured_antennas(public):
    found = strict(inspect(public / "antennas" / "lwa_dipole_pair.s2p"))
    best = {"entry": "S11", "frequency_hz": 122.975e6, "return_loss_db": pytest.approx(21.0, abs=0.05)}
    assert found["best_match"][0] == best
    assert found["strongest_coupling"]["isolation_db"] == pytest.approx(25.1, abs=0.1)


def test_every_public_file_is_shown(public):
    shown = {path.name: inspect(path) for path in (public / "formats").iterdir()}
    assert all(strict(inspection)["file"] in inspection.as_text() for inspection in shown.values())
    assert "S12 and S22" in shown["unmeasured_s12_s22_zeros.s2p"].warnings[0]
    assert "not passive" in shown["noise_after_s_data.s2p"].as_text()
    assert "not reciprocal" in shown["noise_after_s_data.s2p"].as_text()


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("# Hz S RI\n1 nan 0\n2 inf 0\n", "NaN"),
        ("# Hz S RI\n1 1.#QNAN 0\n2 0.5 0\n", "NaN"),
        ("# Hz S RI\n1 1e308 1e308\n2 0.5 0\n", "NaN"),
        ("# Hz Z RI\n1 -1 0\n2 1 1\n", "NaN"),
        ("# Hz S DB\n1 -inf 0\n2 -inf 0\n", "not measured"),
        ("# Hz S RI\n1 0.1 0\n2 0.5 0\n", "too sparse"),
    ],
)
def test_unfit_data_is_shown_with_a_warning(tmp_path, text, warning):
    (tmp_path / "a.s1p").write_text(text)
    found = strict(inspect(tmp_path / "a.s1p", band="1-2 Hz", plot=tmp_path / "a.svg"))
    assert warning in found["warnings"][0]


@pytest.mark.parametrize(("suffix", "start"), [("PNG", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")])
def test_a_plot_in_each_format_whatever_the_name(cases, tmp_path, suffix, start):
    source = shutil.copy(cases / "monopole-triangle.s3p", tmp_path / "$x^$ 天线.s3p")
    inspect(source, plot=tmp_path / "plots" / f"a.{suffix}")
    assert (tmp_path / "plots" / f"a.{suffix}").read_bytes().startswith(start)


def test_the_plot_shows_what_was_measured(cases):
    response = inspect(cases / "unequal-pair.s2p").response
    match, coupling = draw("a", response, np.array([[False, True], [False, True]]), None).axes
    assert [line.get_label() for line in [*match.lines, *coupling.lines]] == ["S22", "S12"]
    np.testing.assert_allclose(match.lines[0].get_ydata(), 20 * np.log10(abs(response.s[:, 1, 1])))


@pytest.mark.skipif(sys.platform != "linux", reason="it needs a limit on the size of files")
@pytest.mark.parametrize("plotted", [True, False])
def test_a_disk_that_fills_gets_one_line_and_spoils_no_earlier_plot(cases, tmp_path, plotted):
    import resource

    (tmp_path / "a.png").write_text("earlier")
    command = [sys.executable, "-B", "-m", "layoutgen", "inspect", cases / "monopole-pair.s2p"]
    with (tmp_path / "printed").open("w") as printed:
        result = subprocess.run(
            command + ["--plot", tmp_path / "a.png"] * plotted,
            stdout=printed,
            stderr=subprocess.PIPE,
            text=True,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100)),
        )
    assert (result.returncode, "Traceback" in result.stderr) == (2, False)
    assert result.stderr.endswith("File too large\n")
    assert (tmp_path / "a.png").read_text() == "earlier"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.png", "printed"]


def test_bad_arguments(cases, tmp_path):
    (tmp_path / "folder.png").mkdir()
    for arguments, message in [
        ({"band": "5-6 GHz"}, "lies outside"),
        ({"band": "2.4-2.5"}, "no unit"),
        ({"plot": tmp_path / "a.s2p"}, "must end in"),
        ({"plot": tmp_path / "folder.png"}, "cannot be written"),
    ]:
        with pytest.raises(InputError, match=message):
            inspect(cases / "monopole-pair.s2p", **arguments)
