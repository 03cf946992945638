"""The keys of the "filter" and "matrix" kinds, and what they ask for."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import Field, PlainValidator

from layoutgen.arrays import Flags, Floats
from layoutgen.circuit.matrix import CouplingMatrix, numbered
from layoutgen.errors import InputError
from layoutgen.inputs.board import BoardTable
from layoutgen.inputs.couplings import (
    MOST_ORDER,
    MOST_PORTS,
    check_connected,
    check_normalised,
    from_coefficients,
    from_names,
    pair_of,
)
from layoutgen.inputs.dimension_table import DimensionTable, read_dimension_table
from layoutgen.inputs.document import Table, suggestion
from layoutgen.inputs.fields import between, choice, choose, count, listed, locate, path_text, paths, quantity
from layoutgen.inputs.goals import GROUP_DELAY, Band, Goal
from layoutgen.inputs.keys import MOST_TABLES, RESONATOR, SpecTable, band_list
from layoutgen.inputs.matrix_file import from_csv, from_rows
from layoutgen.inputs.process import tables_of_process
from layoutgen.inputs.quantities import DELAY, FREQUENCY, LEVEL, SHARE, frequency_text, parse_band, tidy
from layoutgen.inputs.text import prefixed, quoted

FORMS = ("in-line", "folded", "arrow", "transversal", "triplet", "quadruplet")
WIDEST = 1.0  # of the centre
NARROWEST = 1e-4
MOST_STOP_BANDS = 12
_REAL = r"(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)"
_S_PLANE = re.compile(rf"(?:s=)?(?:([+±-]?{_REAL})(?=[+±-]|$))?(?:([+±-]?)(?:j({_REAL})|({_REAL})j))?")


@dataclass(frozen=True, eq=False)
class BandPass:
    """`zeros` are in Ω. `matrix` is the user's own; without one, it holds only the ports, centre and bandwidth.

    `drawn` marks the couplings of a topology that the user listed. With `auto_zeros`, the goals choose the zeros.
    `tables` are the user's own, and if it `follows_tables`, tuning leaves the dimensions that they set.
    """

    matrix: CouplingMatrix
    order: int | None
    zeros: tuple[complex, ...]
    drawn: Flags | None
    resonator: str | None
    unloaded_q: float | None
    auto_zeros: bool = False
    tables: tuple[DimensionTable, ...] = ()
    follows_tables: bool = False


def _zeros(value: object) -> tuple[float | complex, ...] | None:
    """A list of frequencies or of points in the s-plane, or auto.

    A float is a frequency, and a complex number a value of Ω. None stands for "auto".
    """
    if isinstance(value, str) and value.strip().lower() == "auto":
        return None
    found: list[float | complex] = []
    for item in listed(value, 2 * MOST_ORDER):
        text = tidy(item).strip("()").replace(" ", "").replace("+/-", "±").replace("+-", "±").lower()
        match = _S_PLANE.fullmatch(text)
        if not (match and (match[1] or match[3] or match[4]) and ("j" in text or "=" in text)):
            found.append(FREQUENCY.parse(item))
            continue
        real, imaginary = (
            [sign * float(part.lstrip("±").replace(",", ".")) for sign in (1, -1)[: 1 + ("±" in part)]]
            for part in (match[1] or "0", (match[2] or "") + (match[3] or match[4] or "0"))
        )
        found += [complex(omega, -sigma) for sigma in real for omega in imaginary]
    return tuple(found)


def _rejection(value: object) -> tuple[Goal, ...]:
    """A list of tables, each with a band and a level."""
    goals = []
    for item in listed(value, MOST_STOP_BANDS):
        if not isinstance(item, Mapping):
            raise ValueError('give each stop band like { band = "2.0-2.17 GHz", level = "30 dB" }')
        if unknown := [str(key) for key in item if key not in ("band", "level")]:
            raise ValueError(f"unknown key {quoted(unknown[0])}; {suggestion(unknown[0], ('band', 'level'))}")
        if len(item) < 2:
            raise ValueError('a stop band needs both keys, like { band = "2.0-2.17 GHz", level = "30 dB" }')
        if not 1 <= (level := LEVEL.parse(item["level"])) <= 150:
            raise ValueError(f"{quoted(item['level'])} lies outside the range 1 dB to 150 dB")
        goals.append(Goal("rejection", parse_band(item["band"]), level))
    return tuple(goals)


def _topology(value: object) -> str | tuple[object, ...]:
    """One of in-line, folded, arrow, transversal, triplet, quadruplet; or a list of couplings."""
    return listed(value, (MOST_ORDER + 2) ** 2) if isinstance(value, list | tuple) else choose(value, FORMS)


def _ports(value: object) -> tuple[str, ...]:
    """A list of names."""
    names = tuple(str(name).strip() for name in listed(value, MOST_PORTS))
    if len({name.casefold() for name in names}) != max(len(names), 2) or not all(
        re.fullmatch(r"(?![rR][0-9]+$)[A-Za-z][A-Za-z0-9_]{0,15}", name) for name in names
    ):
        raise ValueError('give two or more different short names that start with a letter, like ["S", "L"]')
    return names


def _couplings(value: object) -> object:
    """A table of entries, a square matrix, or a CSV file."""
    is_square = isinstance(value, list | tuple) and value and all(isinstance(row, list | tuple) for row in value)
    return value if isinstance(value, Mapping) or is_square else path_text(value)


def _coefficients(value: object) -> object:
    """A table of entries."""
    if not isinstance(value, Mapping):
        raise ValueError("this must be a table, with lines such as 1-2 = 0.0354 under it")
    if "external_q" in value:
        raise ValueError("external_q is in the wrong place; move it above the first [table]")
    return value


def _external_q(value: object) -> tuple[float, ...]:
    """One number, or one for each end.

    One value stands for both ends.
    """
    if not (found := tuple(map(between(None, "0.5", "100000"), listed(value, 2)))):
        raise ValueError("the list is empty; give the first resonator's and the last one's, like [23.45, 23.45]")
    return found[0], found[-1]


_ReturnLoss = quantity(LEVEL, "1 dB", "60 dB")


class _LossGoals(Table):
    insertion_loss: Annotated[float | None, quantity(LEVEL, "0.01 dB", "60 dB")] = None
    rejection: Annotated[tuple[Goal, ...], PlainValidator(_rejection)] = ()
    group_delay_variation: Annotated[float | None, quantity(DELAY, "1 ps", "100000 ns")] = None


class FilterGoals(_LossGoals):
    return_loss: Annotated[float, _ReturnLoss, Field(examples=['"15 dB"'])]


class MatrixGoals(_LossGoals):
    return_loss: Annotated[float | None, _ReturnLoss, Field(examples=['"15 dB"'])] = None
    response: Annotated[float | None, quantity(SHARE, "0.1 %", "50 %")] = None


class _BandPassTable(SpecTable):
    topology: Annotated[Any, PlainValidator(_topology)] = None
    resonator: Annotated[str | None, RESONATOR] = None
    unloaded_q: Annotated[float | None, quantity(None, "5", "1e9")] = None
    tables: Annotated[tuple[str, ...], paths(MOST_TABLES)] = ()
    follow: Annotated[str, choice("solver", "tables")] = "solver"
    board: BoardTable = BoardTable.model_construct()


class FilterTable(_BandPassTable):
    order: Annotated[int | None, count(MOST_ORDER)] = None
    zeros: Annotated[tuple[float | complex, ...] | None, PlainValidator(_zeros)] = ()
    goals: FilterGoals


class MatrixTable(_BandPassTable):
    bands: Annotated[tuple[Band, ...], PlainValidator(band_list)] = ()
    centre: Annotated[float | None, quantity(FREQUENCY, "1 kHz", "1000 GHz")] = None
    fractional_bandwidth: Annotated[float | None, quantity(SHARE, "0.01 %", "100 %")] = None
    ports: Annotated[tuple[str, ...], PlainValidator(_ports)] = ("S", "L")
    couplings: Annotated[Any, PlainValidator(_couplings)] = None
    coupling_coefficients: Annotated[Any, PlainValidator(_coefficients)] = None
    external_q: Annotated[tuple[float, ...], PlainValidator(_external_q)] = ()
    goals: MatrixGoals = MatrixGoals()


def read_band_pass(table: FilterTable | MatrixTable, folder: Path, source: str) -> tuple[Band, BandPass, list[Goal]]:
    """The pass band, the request and the goals, once the keys agree with one another."""
    if isinstance(table, MatrixTable):
        matrix = _own_matrix(table, folder, source)
        order: int | None = matrix.order
    else:
        matrix, order = empty_matrix(table.bands[0], source), table.order
    band = table.bands[0] if table.bands else matrix_band(matrix, 1)
    drawn = None
    if isinstance(table.topology, tuple):
        with prefixed(f"{source}: topology", ValueError):
            drawn = drawn_couplings(table.topology, matrix.nodes[: matrix.ports], order)
        order = len(drawn) - matrix.ports
    with prefixed(f"{source}: zeros", ValueError):
        if (given := getattr(table, "zeros", ())) is None and not table.goals.rejection:
            raise ValueError('"auto" chooses them from the rejection goals, and there is none; add one under [goals]')
        if given is None and drawn is not None:
            raise ValueError('"auto" chooses the couplings too; leave the list under topology out, or give the zeros')
        zeros = _checked_zeros(given or (), matrix, band, order)
    for goal in table.goals.rejection:
        if goal.band.low_hz <= band.high_hz and goal.band.high_hz >= band.low_hz:
            raise InputError(f"{source}: goals.rejection: {goal.band} touches the pass band, {band}; leave a gap")
    wanted = dict(table.goals)
    goals = [Goal(name, band, wanted[name]) for name in ("return_loss", "insertion_loss") if wanted[name]]
    goals += table.goals.rejection
    if wanted[GROUP_DELAY]:
        goals.append(Goal(GROUP_DELAY, band, wanted[GROUP_DELAY] / 1e3))
    if wanted.get("response"):
        goals.append(Goal("response", matrix_band(matrix, 2), wanted["response"]))
    if not table.tables:
        with prefixed(f"{source}: process"):
            table = table.model_copy(update=tables_of_process(table.process, folder, band, table.resonator))
    own = _own_tables(table, folder, source), table.follow == "tables"
    return band, BandPass(matrix, order, zeros, drawn, table.resonator, table.unloaded_q, given is None, *own), goals


def _own_tables(table: _BandPassTable, folder: Path, source: str) -> tuple[DimensionTable, ...]:
    if table.follow == "tables" and not table.tables:
        raise InputError(f'{source}: follow: there are no tables to follow; name them, like tables = ["gaps.csv"]')
    if table.tables and table.technology == "microstrip" and not table.resonator:
        raise InputError(f'{source}: resonator: say which family the tables are for, like resonator = "hairpin"')
    with prefixed(f"{source}: tables"):
        found = tuple(read_dimension_table(locate(each, folder)) for each in table.tables)
    for first, second in combinations(found, 2):
        if first.dimension == second.dimension:
            raise InputError(
                f"{source}: tables: {first.source} and {second.source} are both for {quoted(first.dimension)}; keep one"
            )
    return found


def matrix_band(matrix: CouplingMatrix, omega: float) -> Band:
    """The band from the low-pass frequency −`omega` to `omega`."""
    return Band(*matrix.hertz(np.array([-omega, omega])).tolist())


def empty_matrix(band: Band, source: str) -> CouplingMatrix:
    if not NARROWEST <= band.fraction <= WIDEST:
        raise InputError(
            f"{source}: bands: {band} is {100 * band.fraction:.3g} % wide; "
            f"coupled-resonator filters cover {100 * NARROWEST:g} to {100 * WIDEST:g} %"
        )
    return CouplingMatrix(("S", "L"), 2, np.zeros((2, 2)), band.centre_hz, band.fraction)


def _own_matrix(table: MatrixTable, folder: Path, source: str) -> CouplingMatrix:
    centre, fraction = table.centre, table.fractional_bandwidth
    if table.bands and centre is None and fraction is None:
        frame = empty_matrix(table.bands[0], source)
        centre, fraction = frame.centre_hz, frame.fractional_bandwidth
    if centre is None or fraction is None:
        key, example = ("centre", "2350 MHz") if centre is None else ("fractional_bandwidth", "4 %")
        raise InputError(f'{source}: {key}: this is missing; add a line such as {key} = "{example}"')
    values, ports = _values(table, fraction, folder, source), len(table.ports)
    if ports > 2 and (table.topology or table.goals.model_fields_set):
        raise InputError(f"{source}: ports: goals and a topology apply to two ports, not {ports}; leave them out")
    matrix = CouplingMatrix(numbered(table.ports, len(values) - ports), ports, values, centre, fraction)
    if table.bands and np.abs(matrix.lowpass(table.bands[0].sweep(2))).max() > 5:
        raise InputError(
            f"{source}: bands: {table.bands[0]} lies far from the matrix's own band, {matrix_band(matrix, 1)}; "
            "check centre and fractional_bandwidth, or leave bands out"
        )
    return matrix


def _values(table: MatrixTable, fraction: float, folder: Path, source: str) -> Floats:
    if table.coupling_coefficients is not None or table.external_q:
        if table.couplings is not None or not table.external_q or "ports" in table.model_fields_set:
            raise InputError(
                f"{source}: coupling_coefficients: give these with external_q = [first, last], "
                "and with neither couplings nor ports"
            )
        with prefixed(f"{source}: coupling_coefficients", ValueError):
            return from_coefficients(table.coupling_coefficients or {}, table.external_q, fraction)
    with prefixed(f"{source}: couplings", ValueError):
        if table.couplings is None:
            raise ValueError('this is missing; add a line such as couplings = "matrix.csv"')
        if isinstance(table.couplings, str):
            values = from_csv(locate(table.couplings, folder), table.ports)
        elif isinstance(table.couplings, Mapping):
            values = from_names(table.couplings.items(), table.ports)
        else:
            values = from_rows(table.couplings, table.ports)
        if len(table.ports) == 2:
            check_normalised(values, 2, fraction)
    return values


def drawn_couplings(names: tuple[object, ...], ports: tuple[str, ...], order: int | None) -> Flags:
    pairs = [pair_of(name, ports) for name in names]
    highest = 1 + max(map(max, pairs), default=0) - len(ports)
    if order is not None and highest > order:
        raise ValueError(f"it names resonator {highest}, but the order is {order}; make the two agree")
    drawn = np.diag(np.arange(len(ports) + max(order or highest, 1)) >= len(ports))
    for row, column in pairs:
        drawn[row, column] = drawn[column, row] = True
    check_connected(drawn.astype(float), ports)
    return drawn


def _checked_zeros(
    given: tuple[float | complex, ...], frame: CouplingMatrix, band: Band, order: int | None
) -> tuple[complex, ...]:
    if any(not isinstance(zero, complex) and zero <= 0 for zero in given):
        raise ValueError("a frequency must be above zero")
    zeros = tuple(zero if isinstance(zero, complex) else complex(frame.lowpass(np.array(zero))) for zero in given)
    for zero in zeros:
        if abs(zero.imag) < 1e-3 and abs(zero.real) < 1.001:
            at, clear = frame.hertz(np.array([zero.real, np.copysign(1.2, zero.real)])).tolist()
            raise ValueError(
                f"{frequency_text(at)} lies inside the pass band, {band}, which it would block; "
                f'move it out, to "{frequency_text(float(f"{clear:.5g}"))}" or beyond, or narrow the band'
            )
        if zeros.count(zero) != zeros.count(zero.conjugate()):
            raise ValueError(
                f"s = {-zero.imag:g}{zero.real:+g}j has no mirror image, and no lossless filter has such a zero; "
                f'write "s = ±{abs(zero.imag):g}{zero.real:+g}j" for the pair'
            )
    if len(zeros) > (order or MOST_ORDER):
        more = f", or give order = {len(zeros) + 2}" if len(zeros) + 2 <= MOST_ORDER else ""
        most = order or MOST_ORDER
        raise ValueError(f"a filter of order {most} has at most {most} zeros, not {len(zeros)}; give fewer{more}")
    return zeros
