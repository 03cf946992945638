"""The wire solver against nec2c's file, and its patterns against the conservation of power."""

import numpy as np
import pytest

from layoutgen.em import wires
from layoutgen.inputs.spec import load_spec
from layoutgen.inputs.touchstone import read_touchstone


def test_it_agrees_with_nec2c(cases):
    places, hertz = load_spec(cases / "four-plus-four.toml").array.positions_mm, np.array([2.3e9, 2.6e9, 2.9e9])
    theirs = read_touchstone(cases / "four-plus-four.s8p").response().at(hertz)
    assert np.abs(wires.scattering(np.column_stack([places, [27] * 8]), 1.5, hertz) - theirs).max() < 0.003


def test_a_lone_monopole_has_the_textbook_gain():
    monopole = np.array([[0, 0, 28.8]])
    accepted = 1 - abs(wires.scattering(monopole, 0.1, np.array([2.6e9]))[0, 0, 0]) ** 2
    horizon = wires.patterns(monopole, 0.1, 2.6e9).gains[0, -1]
    assert 10 * np.log10(horizon / accepted) == pytest.approx(5.15, abs=0.1)


def test_each_port_radiates_what_it_does_not_return():
    monopoles = np.array([[0, 0, 27], [20, 5, 24], [-4, 18, 31.0]])
    patterns, s = wires.patterns(monopoles, 0.5, 2.6e9), wires.scattering(monopoles, 0.5, np.array([2.6e9]))[0]
    theta = np.radians(patterns.theta)
    radiated = np.trapezoid(patterns.gains.mean(axis=2) * np.sin(theta), theta) / 2
    assert radiated == pytest.approx(1 - np.sum(np.abs(s) ** 2, axis=0), abs=0.01)
