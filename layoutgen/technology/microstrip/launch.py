"""The land of an SMA edge connector, in the size that the common flat-legged ones share."""

import shapely

from layoutgen.geometry.layout import DIRECTIONS, Launch, Port, Via

PIN_MM = 4.5
PAD_WIDTH_MM = 2.0
PAD_OFFSET_MM = 4.0  # from the line's centre to each ground pad's
HALF_WIDTH_MM = PAD_OFFSET_MM + PAD_WIDTH_MM / 2
PITCH_MM = 11.0  # the least at which two plugs can still be screwed on side by side


def sma_launch(port: Port, drill_mm: float) -> tuple[Launch, tuple[Via, ...]]:
    """A ground pad either side of the line's end, each tied down by two vias."""
    out_x, out_y = DIRECTIONS[port.facing]

    def at(inward: float, across: float) -> tuple[float, float]:
        return round(port.x_mm - out_x * inward + out_y * across, 3), round(
            port.y_mm - out_y * inward + out_x * across, 3
        )

    centres = (-PAD_OFFSET_MM, PAD_OFFSET_MM)
    pads = [
        shapely.MultiPoint([at(0, c - PAD_WIDTH_MM / 2), at(PIN_MM, c + PAD_WIDTH_MM / 2)]).envelope for c in centres
    ]
    vias = [Via(*at(inward, centre), drill_mm) for centre in centres for inward in (1.0, PIN_MM - 1.0)]
    return Launch(port.name, PIN_MM, tuple(pads)), tuple(vias)
