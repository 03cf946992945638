"""The pieces of an openEMS input file."""

from xml.etree.ElementTree import SubElement


def node(parent, tag, **values):
    return SubElement(parent, tag, {key: str(value) for key, value in values.items()})


def fill(kind, tag, priority, start, end, **values):
    shape = node(node(kind, "Primitives"), tag, Priority=priority, **values)
    for name, (x, y, z) in (("P1", start), ("P2", end)):
        node(shape, name, X=x, Y=y, Z=z)
