"""Symbols: the network as a box, with its antennas or its output on the right, and a coaxial jack."""

import math
from dataclasses import dataclass

from layoutgen.export.file import File, text_file
from layoutgen.export.kicad.parts import GROUND, Part, connectors, library_id, network
from layoutgen.export.kicad.sexpr import FONT_MM, effects, node, points, quoted
from layoutgen.export.order import Order

VERSION = 20211014
GRID_MM = 2.54
# Room for a connector and its ground beside each port.
ROW_MM = 10 * GRID_MM
STROKE = "(stroke (width 0.254) (type default) (color 0 0 0 0))"
# The direction from a pin's free end to the body, in degrees.
RIGHT, UP, LEFT = 0, 90, 180


@dataclass(frozen=True)
class Pin:
    """Its free end, with y upward."""

    name: str
    x_mm: float
    y_mm: float
    angle: int


@dataclass(frozen=True)
class Symbol:
    """`top_mm` is the height of the body's upper edge. Pins are numbered from 1."""

    pins: tuple[Pin, ...]
    body: tuple[str, ...]
    top_mm: float
    bought: bool


JACK = Symbol(
    (Pin("In", 2 * GRID_MM, 0, LEFT), Pin("Shield", 0, -2 * GRID_MM, UP)),
    (
        node("circle", "(center 0 0)", node("radius", GRID_MM), STROKE, "(fill (type none))"),
        node("circle", "(center 0 0) (radius 0.508)", STROKE, "(fill (type outline))"),
        node("polyline", points([(0, 0), (GRID_MM, 0)]), STROKE, "(fill (type none))"),
    ),
    GRID_MM,
    bought=True,
)


def files(order: Order) -> dict[str, File]:
    symbols = definitions(order, prefixed=False)
    library = node("kicad_symbol_lib", node("version", VERSION), "(generator layoutgen)", *symbols)
    return {"kicad_symbol": text_file(f"kicad/{order.stem}.kicad_sym", library)}


def network_symbol(order: Order) -> Symbol:
    nets = network(order).nets
    sides = [LEFT if port.role in ("antenna", "output") else RIGHT for port in order.layout.ports]
    rows = max(sides.count(LEFT), sides.count(RIGHT), 1)
    half_width = GRID_MM * (1 + math.ceil(max(map(len, nets), default=1) * FONT_MM / GRID_MM))
    first = (rows - 1) * ROW_MM / 2
    top = first + 3 * GRID_MM
    reach = half_width + GRID_MM
    pins = [
        Pin(nets[k], reach if side == LEFT else -reach, first - ROW_MM * sides[:k].count(side), side)
        for k, side in enumerate(sides)
    ]
    if GROUND in nets:
        pins.append(Pin(GROUND, 0, -top - GRID_MM, UP))
    corners = (node("start", -half_width, top), node("end", half_width, -top))
    return Symbol(tuple(pins), (node("rectangle", *corners, STROKE, "(fill (type background))"),), top, bought=False)


def definitions(order: Order, prefixed: bool) -> list[str]:
    """Every symbol in use. A schematic keeps its own copies, with the library's name as a prefix."""
    used = [(network(order), network_symbol(order)), *((part, JACK) for part, _, _ in connectors(order)[:1])]
    return [
        node(
            "symbol",
            quoted(library_id(order, part.symbol) if prefixed else part.symbol),
            "(pin_names hide)" if symbol is JACK else "",
            usage(symbol),
            *fields(order, part, part.reference[0], 0, symbol.top_mm, GRID_MM),
            node("symbol", quoted(f"{part.symbol}_0_1"), *symbol.body),
            node("symbol", quoted(f"{part.symbol}_1_1"), *(_pin(k, pin) for k, pin in enumerate(symbol.pins, 1))),
        )
        for part, symbol in used
    ]


def usage(symbol: Symbol) -> str:
    return f"(in_bom {'yes' if symbol.bought else 'no'}) (on_board yes)"


def fields(order: Order, part: Part, reference: str, x: float, top: float, step: float) -> list[str]:
    """The four fields of a symbol, stacked above its top. `step` is one line upward, as y differs between files."""
    values = {
        "Reference": (reference, 2, ""),
        "Value": (part.symbol, 1, ""),
        "Footprint": (library_id(order, part.footprint), 3, "hide"),
        "Datasheet": ("", 4, "hide"),
    }
    return [
        node("property", quoted(key), quoted(text), node("id", k), node("at", x, top + line * step, 0), effects(flag))
        for k, (key, (text, line, flag)) in enumerate(values.items())
    ]


def _pin(number: int, pin: Pin) -> str:
    return node(
        "pin",
        "passive line",
        node("at", pin.x_mm, pin.y_mm, pin.angle),
        node("length", GRID_MM),
        node("name", quoted(pin.name), effects()),
        node("number", quoted(str(number)), effects()),
    )
