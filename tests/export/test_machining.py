"""A housing's files, read back by ezdxf, OpenCASCADE and Poppler, and held against each other."""

import csv
import math
import re
import shutil
import subprocess

import ezdxf
import numpy as np
import pytest
import shapely
from ezdxf import bbox, path
from netgen import occ

import layoutgen
from layoutgen.export.machining.files import machining_files
from layoutgen.export.machining.job import Job
from layoutgen.inputs.report import read_housing

# A zero on either side takes a probe, and the rest take openings.
SPEC = {"kind": "filter", "technology": "cavity", "process": "milled-aluminium", "bands": ["2400-2450 MHz"], "order": 4}
SPEC |= {"zeros": ["2368 MHz", "2482 MHz"], "goals": {"return_loss": "16 dB"}, "name": "=1+1 ^J %%c 'x'"}


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    return layoutgen.build(SPEC, tmp_path_factory.mktemp("part"), draft=True)


@pytest.fixture(scope="module")
def turned(tmp_path_factory):
    """With discs, wires, N jacks and no nickel."""
    keys = {"bands": ["430-450 MHz"], "order": 2, "zeros": [], "connectors": "n", "process": "milled-aluminium-low-pim"}
    return layoutgen.build(SPEC | keys, tmp_path_factory.mktemp("turned"), draft=True)


def drawing(built, key):
    return ezdxf.readfile(built.folder / built.report["files"][key])


def solid(built, key):
    return occ.OCCGeometry(str(built.folder / built.report["files"][key])).shape


def box(shape):
    return np.array([[point.x, point.y, point.z] for point in shape.bounding_box])


def measures(shape):
    """Every distance between two level faces or from the underside to a hole's axis, every diameter, and the sides."""
    boxes = np.array([box(face) for face in shape.faces])
    sizes = boxes[:, 1] - boxes[:, 0]
    levels = boxes[sizes[:, 2] < 1e-4, 0, 2]
    radii = []
    for edge in shape.edges:
        a, b, c = (np.array([p.x, p.y, p.z]) for p in map(edge.Value, np.linspace(*edge.parameter_interval, 4)[:3]))
        if (twice_area := np.linalg.norm(np.cross(b - a, c - a))) > 1e-3:
            radii.append(math.dist(a, b) * math.dist(b, c) * math.dist(c, a) / 2 / twice_area)
    axes = [face.center.z for face in shape.faces]
    return np.concatenate(
        [np.abs(levels[:, None] - levels).ravel(), axes, 2 * np.array(radii), np.ptp(box(shape), axis=0)]
    )


@pytest.mark.parametrize("key", ["dxf", "lid_dxf", "assembly_dxf", "sections_dxf", "profile_dxf"])
def test_every_dxf_passes_the_audit_in_millimetres(built, key):
    document = drawing(built, key)
    audit = document.audit()
    assert (audit.errors, audit.fixes, document.units) == ([], [], ezdxf.units.MM)


@pytest.mark.parametrize(("key", "step", "least"), [("dxf", "body_step", 9), ("lid_dxf", "lid_step", 3)])
def test_every_dimension_is_a_measure_of_the_solid(built, key, step, least):
    dimensions, known = drawing(built, key).query("DIMENSION"), measures(solid(built, step))
    assert len(dimensions) >= least
    for each in dimensions:
        (text,) = (part.plain_text() for part in each.virtual_entities() if part.dxftype() == "MTEXT")
        mm = float(re.search(r"\d+\.\d\d", text)[0])
        assert mm == pytest.approx(each.get_measurement(), abs=0.005)
        assert np.abs(known - mm).min() < 0.005


def test_the_tables_give_each_post_as_the_solid_has_it(built):
    texts = [each.dxf.text for each in drawing(built, "dxf").query("TEXT")]
    tops = [face.center for face in solid(built, "body_step").faces if np.ptp(box(face)[:, 2]) < 1e-4]
    for k in range(4):
        row = texts.index("Post top, Z") + 1 + 5 * k
        x, y, _, z = map(float, texts[row + 1 : row + 5])
        assert min(math.dist((x, y, z), (top.x, top.y, top.z)) for top in tops) < 0.006


@pytest.mark.parametrize("key", ["dxf", "lid_dxf", "assembly_dxf", "sections_dxf", "posts_dxf"])
def test_no_two_texts_overlap(built, turned, key):
    space = drawing(turned if key == "posts_dxf" else built, key).modelspace()
    texts = [
        *space.query("TEXT"),
        *(p for d in space.query("DIMENSION") for p in d.virtual_entities() if p.dxftype() == "MTEXT"),
    ]
    boxes = [
        shapely.box(*found.extmin.vec2, *found.extmax.vec2)
        for text in texts
        if (found := bbox.extents([text], fast=True)).has_data
    ]
    first, second = shapely.STRtree(boxes).query(boxes, predicate="intersects")
    assert len(boxes) > 25
    assert (first == second).all()


def test_the_solids_have_the_volume_that_the_profile_cuts(built):
    housing, _ = read_housing(built.folder)
    removed, space = 0.0, drawing(built, "profile_dxf").modelspace()
    for entity in space:
        kind, depth = entity.dxf.layer.split("_")
        ring = shapely.LinearRing([point.vec2 for point in path.make_path(entity).flattening(1e-4)])
        area, depth = shapely.Polygon(ring).area, float(depth.replace("p", "."))
        if kind == "OUTLINE":
            block = area * depth
        elif kind.startswith("POST"):
            removed -= area * (housing.sizes.depth_mm - depth)
        else:
            removed += area * depth * (1 if ring.is_ccw or kind == "DRILL" else -1)
    jacks = 2 * np.pi / 4 * (4.1**2 * housing.sizes.rim_mm + 2 * 2.05**2 * 5 + 1.3**2 * 1.5)
    jacks += 4 * np.pi / 4 * 3.3**2 * 8  # and the mounting holes
    (body,), (lid,) = (solid(built, key).solids for key in ("body_step", "lid_step"))
    assert body.mass == pytest.approx(block - removed - jacks, rel=3e-4)
    holes = np.pi / 4 * (len(housing.screws) * 2.5**2 + len(housing.bolts) * 3.4**2)
    assert lid.mass == pytest.approx((housing.outline.area - holes) * housing.sizes.lid_mm, rel=1e-6)
    masses = [each.mass for each in solid(built, "step").solids]
    assert min(masses) > 0
    assert sorted(masses)[-2:] == pytest.approx([lid.mass, body.mass], abs=2)
    # Only a valid solid meshes.
    assert occ.OCCGeometry(lid).GenerateMesh(curvaturesafety=0.7, optsteps3d=0).ne > 0
    assert occ.OCCGeometry(body).GenerateMesh(curvaturesafety=0.7, optsteps3d=0).ne > 0


def test_the_same_part_gives_the_same_bytes(built):
    job = Job(SPEC["name"], tuple(built.report["warnings"][:1]), *read_housing(built.folder), draft=True)
    for key, file in machining_files(job).items():
        assert file.content == (built.folder / built.report["files"][key]).read_bytes(), key


def test_the_parts_list_is_complete_and_holds_no_formula(built):
    rows = list(csv.reader((built.folder / "parts.csv").read_text().splitlines()))[1:]
    housing, _ = read_housing(built.folder)
    counts = {
        start: sum(int(row[0]) for row in rows if row[1].startswith(start))
        for start in ("Set", "SMA", "PTFE", "Cap screw M3")
    }
    assert counts == {"Set": len(housing.screws), "SMA": 2, "PTFE": 1, "Cap screw M3": len(housing.bolts)}
    assert not any(cell.startswith(("=", "+", "-", "@")) for row in rows for cell in row)


@pytest.mark.skipif(not shutil.which("pdfinfo"), reason="Poppler is not installed")
def test_the_pdf_has_four_sheets_of_a3(built):
    told = subprocess.check_output(["pdfinfo", built.folder / built.report["files"]["pdf"]], text=True)
    assert re.search(r"Pages: +4\n", told)
    assert "(A3)" in told


def test_the_assembly_names_its_solids_and_a_sleeve_is_as_the_parts_list_cuts_it(built):
    text, listed = (built.folder / built.report["files"]["step"]).read_text(), (built.folder / "parts.csv").read_text()
    names = re.findall(r"MANIFOLD_SOLID_BREP\('([^']*)'", text)
    assert {"body, aluminium-6061-T6", "sleeve J1, PTFE", "screw S1, silver-plated-brass"} <= set(names)
    solids = dict(zip(names, solid(built, "step").solids, strict=True))
    sleeve_mm, pin_mm = map(float, re.search(r"PTFE cut to (\S+) mm, 1.27 mm pin \w+ to (\S+) mm", listed).groups())
    assert solids["sleeve J1, PTFE"].mass == pytest.approx(np.pi / 4 * (4.1**2 - 1.27**2) * sleeve_mm, rel=0.008)
    assert solids["pin J1, beryllium-copper"].mass == pytest.approx(np.pi / 4 * 1.27**2 * pin_mm, rel=1e-3)


def test_only_what_acts_has_a_tight_tolerance_and_no_screw_bottoms_out(built):
    housing, _ = read_housing(built.folder)
    tight = {
        round(each.get_measurement(), 2): "±" in each.dxf.text for each in drawing(built, "dxf").query("DIMENSION")
    }
    assert tight[housing.sizes.cavity_mm] and tight[housing.sizes.depth_mm]
    assert not any(tight[mm] for mm in (*housing.size_mm, housing.body_mm))
    lengths = dict(re.findall(r"Cap screw M(\S+) x (\d+)", (built.folder / "parts.csv").read_text()))
    assert 3 <= int(lengths["3"]) - housing.sizes.lid_mm < 6
    assert 3 <= int(lengths["2.5"]) - 1.65 < 4


def test_turned_posts_have_their_thread_and_a_seat_for_each_pin_and_wire(turned):
    housing, _ = read_housing(turned.folder)
    sizes, (window,), post = housing.sizes, housing.windows, solid(turned, "posts_step").solids[0]
    whole = (
        sizes.post_mm**2 * housing.cavities[0].post_height_mm
        + (sizes.disc_mm**2 - sizes.post_mm**2) * sizes.disc_thickness_mm
    )
    holes = sizes.post_bolt.drill_mm**2 * (2 * sizes.post_bolt.mm + 2) + 1.5 * (1.3**2 + window.wire_mm**2)
    assert post.mass == pytest.approx(np.pi / 4 * (whole - holes), abs=4)
    listed = (turned.folder / "parts.csv").read_text()
    assert "stainless" not in listed and listed.count("N jack") == 2
    assert turned.ok and layoutgen.check_rules(turned.folder).clean
