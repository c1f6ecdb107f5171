"""vdb_peer.py write FOLDER | read POINTS FILE...: makes .vdb files with OpenVDB, or reports what it finds in others."""

import json
import math
import sys

import pyopenvdb as vdb

RADIUS = 10.3


def filled(formula, background=3.0, reach=15, kind="level set"):
    """A grid that has a formula wherever that is within the background."""
    grid = vdb.FloatGrid(background)
    grid.gridClass = kind
    voxels = grid.getAccessor()
    span = range(-reach, reach + 1)
    for at in ((i, j, k) for i in span for j in span for k in span):
        if abs(value := formula(*at)) < abs(background):
            voxels.setValueOn(at, value)
    return grid


def flooded(grid):
    grid.signedFloodFill()
    return grid


def ball(radius=RADIUS, spacing=1.0, band=3.0, name="ball", center=(0, 0, 0)):
    grid = vdb.createLevelSetSphere(radius, center, spacing, band)
    grid.name = name
    return grid


def changed(grid, **properties):
    for name, value in properties.items():
        setattr(grid, name, value)
    return grid


def placed(matrix):
    return changed(ball(), transform=vdb.createLinearTransform(matrix))


def narrowed(band):
    grid = ball()
    for item in grid.iterOnValues():
        if abs(item.value) >= band:
            item.value, item.active = math.copysign(grid.background, item.value), False
    return changed(grid, background=band)


def abrupt():
    """A band of one voxel that is active only on the inside, as OpenVDB leaves it in places on an open mesh."""
    grid = narrowed(1.0)
    for item in grid.iterOnValues():
        if item.value > 0:
            item.value, item.active = grid.background, False
    return grid


def far():
    grid = ball()
    grid.getAccessor().setValueOn((2**30, 0, 0), 1.0)
    return grid


def clipped():
    grid = ball()
    grid.fill((0, -20, -20), (20, 20, 20), grid.background, False)
    return grid


def with_tile(low, high):
    grid = ball()
    grid.fill(low, high, -grid.background, False)
    return grid


def uneven():
    """Its inactive values are not the background, and some leaves have one, two or many."""
    grid = ball()
    for item in grid.iterOffValues():
        if item.depth == 3:
            x, y, z = item.min
            inside = -4 - (z % 3 if y < 0 else 0)
            item.value = inside if item.value < 0 else 5 if x < 0 else 3
    return grid


def write(folder):
    distance = lambda *at: math.hypot(*at) - RADIUS
    shared = ball(name="first")
    instance = changed(shared.copy(), name="second", transform=vdb.createLinearTransform(2.0))
    fog = changed(ball(name="density"), gridClass="fog volume")
    velocity = changed(vdb.Vec3SGrid(), name="velocity")
    files = {
        "ball": [ball()],
        "half": [changed(ball(), saveFloatAsHalf=True)],
        "small": [ball(2.3, center=(20, 20, 20))],
        "fine": [ball(RADIUS / 100, 0.01)],
        "thin": [ball(band=1.01)],
        "thinner": [narrowed(0.75)],
        "abrupt": [abrupt()],
        "wide": [ball(band=12.0)],
        "dense": [filled(distance, 100.0, kind="unknown")],
        "steep": [flooded(filled(lambda *at: 50 * distance(*at), 150.0))],
        "gentle": [flooded(filled(lambda *at: distance(*at) / 5000, 3 / 5000))],
        "uneven": [uneven()],
        "empty": [changed(vdb.FloatGrid(3.0), gridClass="level set")],
        "shifted": [placed([[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0], [5, -7, 100, 1]])],
        "centred": [placed([[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0], [0.5, 0.5, 0.5, 1]])],
        "stretched": [placed([[1, 0, 0, 0], [0, 2, 0, 0], [0, 0, 1.5, 0], [0, 0, 0, 1]])],
        "mirrored": [placed([[-1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0], [3, 0, 0, 1]])],
        "sheared": [placed([[0.8, 0.6, 0, 0], [-0.6, 0.8, 0, 0], [0.5, 0, 1, 0], [1, 2, 3, 1]])],
        "mixed": [velocity, fog, ball()],
        "instances": [shared, instance],
        "namesakes": [ball(5.0), ball()],
        "fog": [fog],
        "vectors": [velocity],
        "booleans": [vdb.BoolGrid()],
        "nothing": [],
        "frustum": [changed(ball(), transform=vdb.createFrustumTransform((0, 0, 0), (9, 9, 9), 0.5, 2.0))],
        "no-background": [vdb.FloatGrid()],
        "inverted": [filled(lambda *at: -distance(*at), -3.0)],
        "unsigned": [filled(distance)],
        "clipped": [clipped()],
        "tile-8": [with_tile((64, 64, 64), (71, 71, 71))],
        "tile-128": [with_tile((256, 0, 0), (383, 127, 127))],
        "tile-4096": [with_tile((8192, 0, 0), (12287, 4095, 4095))],
        "far": [far()],
    }
    for name, grids in files.items():
        vdb.write(f"{folder}/{name}.vdb", grids, {"note": "A file has metadata of its own."})
    return list(files)


def describe(path, points):
    (grid,), _ = vdb.readAll(path)
    voxels = grid.getConstAccessor()
    return {
        "name": grid.name,
        "class": grid.gridClass,
        "background": grid.background,
        "voxel": grid.transform.voxelSize(),
        "values": [voxels.getValue(tuple(point)) for point in points],
        "found": [grid.activeVoxelCount(), *grid.evalActiveVoxelBoundingBox()],
        "stated": [grid.metadata.get(f"file_{key}") for key in ["voxel_count", "bbox_min", "bbox_max"]],
    }


if sys.argv[1] == "write":
    print(json.dumps(write(sys.argv[2])))
else:
    print(json.dumps([describe(path, json.loads(sys.argv[2])) for path in sys.argv[3:]]))
