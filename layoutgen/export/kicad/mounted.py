"""The footprints of soldered parts. Their pads lie on copper that the network's footprint draws."""

import base64
import hashlib
import struct
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import shapely

from layoutgen.export.file import File, text_file
from layoutgen.export.kicad.footprint import KICAD_9, Site, footprint, legend, net_of
from layoutgen.export.kicad.parts import Part, mounted
from layoutgen.export.kicad.sexpr import node, quoted
from layoutgen.export.kicad.shapes import filled, outlined, surface_pad
from layoutgen.export.order import Order, Titled
from layoutgen.export.pads import paste
from layoutgen.geometry.layout import Mounted

TEXT_MM = 0.4
LINE_LENGTH = 76
ZSTD_MAGIC, ZSTD_ONE_SEGMENT, ZSTD_BLOCK_BYTES = 0xFD2FB528, 0xA0, 1 << 17


def files(order: Order) -> dict[str, File]:
    return {
        f"kicad_footprint_{each.kind}": text_file(
            f"kicad/{order.stem}.pretty/{part.footprint}.kicad_mod", mounted_footprint(order, part, each, order.models)
        )
        for part, each in mounted(order)
    }


def mounted_footprint(
    order: Titled,
    part: Part,
    each: Mounted,
    models: Mapping[str, bytes],
    site: Site | None = None,
    version: int = KICAD_9,
) -> str:
    """Pad 1 lies on the left. The footprint's origin is the part's centre."""
    origin, turned = (0.0, 0.0), each.pads[0].centroid.x > each.centre[0]
    shapes = shapely.transform(
        [each.body, *each.pads], lambda xy: np.round((xy - each.centre) * (-1 if turned else 1), 4) + 0.0
    )
    # KiCad compares a footprint with the library's corner by corner.
    body, *pads = shapely.normalize(shapes)
    own, top = replace(each, body=body, pads=tuple(pads)), body.bounds[3] + TEXT_MM
    turn, step = 180 if turned and site else 0, models.get(each.reference)
    return footprint(
        order,
        part,
        site,
        (*each.centre, turn),
        version,
        node("descr", quoted(f"{each.description}. {order.stamp}." if each.kind == "chip" else f"0402 RF {each.kind}")),
        "(attr smd)",
        legend("reference", part.reference if site else "REF**", (0, -top), TEXT_MM),
        legend("value", part.value if site else part.symbol, (0, top), TEXT_MM),
        *outlined("fp_poly", [body], "F.Fab", origin),
        *outlined("fp_poly", [own.courtyard], "F.CrtYd", origin),
        *filled("fp_poly", own.openings, "F.Mask", origin),
        *filled("fp_poly", paste(own), "F.Paste", origin),
        *(surface_pad(k, pad, "F", origin, net_of(part, k, site), turn=turn) for k, pad in enumerate(pads, 1)),
        *(_embedded_model(f"{part.footprint}.step", step) if step else []),
    )


def _embedded_model(name: str, step: bytes) -> list[str]:
    """A 3D model inside its footprint, so that it goes wherever the footprint goes. KiCad 9 introduced this."""
    text = base64.b64encode(_zstd_frame(step)).decode()
    lines = "\n".join(text[k : k + LINE_LENGTH] for k in range(0, len(text), LINE_LENGTH))
    checksum = node("checksum", quoted(hashlib.sha256(step).hexdigest()))
    file = node("file", node("name", quoted(name)), "(type model)", node("data", f"|{lines}|"), checksum)
    return [node("embedded_files", file), node("model", quoted(f"kicad-embed://{name}"))]


def _zstd_frame(content: bytes) -> bytes:
    """Raw blocks (RFC 8878, section 3.1.1). A compressor's bytes would change from one version to the next."""
    frame = struct.pack("<IBI", ZSTD_MAGIC, ZSTD_ONE_SEGMENT, len(content))
    for start in range(0, len(content), ZSTD_BLOCK_BYTES):
        block = content[start : start + ZSTD_BLOCK_BYTES]
        last = start + len(block) == len(content)
        frame += (len(block) << 3 | last).to_bytes(3, "little") + block
    return frame
