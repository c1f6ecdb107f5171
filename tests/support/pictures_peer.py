"""pictures_peer.py FOLDER: makes pictures whose headers change what their pixels mean, and prints what each holds.

It also prints what ITK finds in each written-*.tif that is there already.
"""

import itertools
import json
import struct
import sys
import zlib
from pathlib import Path

import numpy as np
import SimpleITK as itk
import tifffile
from PIL import Image, ImageOps

folder, made = Path(sys.argv[1]), []
random = np.random.default_rng(3)
stack = random.integers(0, 256, (6, 20, 30)).astype("u1")
flat = stack[0]


def expect(name, values, options=None, **more):
    made.append({"name": name, "shape": values.shape, "data": values.ravel().tolist(), "options": options or {}, **more})


def tiff(name, *arrays, **options):
    with tifffile.TiffWriter(folder / name) as file:
        for values in arrays:
            file.write(values, **{"photometric": "minisblack", **options})
    return name


def imagej(name, values, notes, **options):
    return tiff(name, values, description="ImageJ=1.54\n" + notes.replace(" ", "\n"), metadata=None, **options)


def write_stacks():
    expect(tiff("truncated.tif", stack, truncate=True), stack)
    expect(tiff("truncated-twice.tif", stack, ~stack, truncate=True), ~stack, {"volume": 1})
    expect(tiff("series.tif", stack, ~stack), ~stack, {"volume": 1})
    expect(tiff("plane-by-plane.tif", *[stack[i % 6] for i in range(20)]), stack[np.arange(20) % 6])
    expect(tiff("copied.tif", *stack, metadata=None, description='{"shape": [6, 20, 30]}'), stack)
    expect(tiff("fewer.tif", stack[:2], metadata=None, description='{"shape": [6, 20, 30]}'), stack[:2], warning="claims the shape")
    expect(tiff("thumbnail.tif", flat, flat[:2, :3], metadata=None), flat, {"volume": 0})
    expect(tiff("deep-tiles.tif", stack, volumetric=True, tile=(4, 16, 16), compression="zlib", predictor=True), stack)
    expect(tiff("deep-strips.tif", stack, volumetric=True, rowsperstrip=7), stack)
    floats = stack[:3].astype("f4")
    expect(tiff("floats.tif", floats, photometric="rgb", planarconfig="separate"), floats, warning="read as slices")
    many = stack.reshape(3, 2, 4, 5, 30)
    expect(tiff("ctzyx.tif", many, metadata={"axes": "CTZYX"}), many[1, 0], {"volume": 1})
    expect(tiff("czyx.tif", many[:, 0], metadata={"axes": "CZYX"}), many[2, 0], {"volume": 2})
    expect(tiff("xyz.tif", stack, metadata={"axes": "XYZ"}), stack, warning="names its axes XYZ")
    tifffile.imwrite(folder / "modulo.ome.tif", many[:, :, 0], photometric="minisblack", metadata={"axes": "ZAYX"})
    expect("modulo.ome.tif", many[:, 1, 0], {"volume": 1})
    expect(tiff("lsm.tif", stack, extratags=[(34412, "B", 8, bytes(8), True)]), stack, warning="Zeiss LSM")

    # MetaMorph's settings point to values elsewhere, which go after the planes here.
    def metamorph(end):
        settings = (33628, "I", 8, (3, 1, 4, end, 5, end + 8, 6, end + 16), True)
        planes = (33629, "2I", 18, (5, 2, 2455000, 0, 2455000, 0) * 6, True)
        path = folder / tiff("planes.stk", stack, truncate=True, extratags=[settings, planes])
        file = path.read_bytes().replace(b'{"shape"', b'{"other"')
        for tag, kind, count, fewer in [(33628, 4, 8, 4), (33629, 5, 18, 6)]:
            file = file.replace(struct.pack("<HHI", tag, kind, count), struct.pack("<HHI", tag, kind, fewer))
        path.write_bytes(file + struct.pack("<5I", 1, 4, 1, 2, 3) + b"um\0")
        return len(file)

    metamorph(metamorph(0))
    expect("planes.stk", stack, spacing=[2.5, 0.5, 0.25], unit="µm")


def write_scales():
    signed = stack.astype("i2") * 9 - 1000
    expect(imagej("signed.tif", (signed.astype("i4") + 32768).astype("u2"), "cf=0 c0=-32768.0 c1=1.0"), signed)
    expect(imagej("calibrated.tif", stack, "cf=0 c0=3 c1=2"), stack, warning="calibration")
    expect(imagej("cm.tif", stack, "unit=um spacing=2", resolution=(20000, 20000), resolutionunit=3), stack, spacing=[2, 0.5, 0.5], unit="µm")
    expect(imagej("zunit.tif", stack, "unit=nm zunit=um", resolution=(0.005, 0.005), resolutionunit=1), stack, spacing=[1000, 200, 200], unit="nm")
    expect(tiff("aspect.tif", flat, resolution=(8, 2), resolutionunit=1), flat, spacing=[1, 0.25])
    expect(tiff("inverted.tif", flat, photometric="miniswhite"), flat, warning="0 as white")
    expect(tiff("missing.tif", flat, extratags=[(42113, "s", 0, "255")]), flat, warning="missing data")
    tie = [(33550, "d", 3, (30, 20, 0)), (33922, "d", 6, (1, 2, 0, 5000, 9000, 0))]
    keys = lambda *pairs: [(34735, "H", 4 + 4 * len(pairs), [1, 1, 0, len(pairs), *(n for key, value in pairs for n in (key, 0, 1, value))])]
    expect(tiff("area.tif", flat, extratags=tie + keys((3076, 9001))), flat, spacing=[20, 30], unit="m", map=[30, 0, 4985, 0, -20, 9030])
    expect(tiff("point.tif", flat, extratags=tie + keys((1024, 2), (1025, 2))), flat, map=[30, 0, 4970, 0, -20, 9040], warning="degrees")
    matrix = [(34264, "d", 16, (3, 4, 0, 100, 4, -3, 0, 200, *[0] * 7, 1))]
    expect(tiff("matrix.tif", flat, extratags=matrix), flat, spacing=[5, 5], map=[3, 4, 103.5, 4, -3, 200.5])
    expect(tiff("points.tif", flat, extratags=tie[1:]), flat, warning="place on the map")


def write_colours():
    grey = np.dstack([flat] * 3)
    expect(tiff("extra.tif", np.dstack([grey, 0 * flat]), photometric="rgb", extrasamples=[0]), flat)
    expect(tiff("late-alpha.tif", np.dstack([grey, *stack[1:3]]), photometric="rgb", extrasamples=[0, 2]), stack[2], {"channel": "alpha"})
    # Black, half-transparent white, half-transparent black and nothing, laid on white.
    pixels = np.array([[[0, 0, 0, 255], [128] * 4, [0, 0, 0, 128], [0] * 4]], "u1")
    expect(tiff("associated.tif", pixels, photometric="rgb", extrasamples=[1]), np.array([[0, 255, 127, 255]]))
    picture, exif = Image.fromarray(flat), Image.Exif()
    exif[274] = 6
    picture.save(folder / "turned.png", exif=exif)
    expect("turned.png", np.asarray(ImageOps.exif_transpose(Image.open(folder / "turned.png"))))
    picture.save(folder / "moving.png", save_all=True, append_images=[Image.fromarray(stack[1])])
    expect("moving.png", flat, warning="animation")
    picture.save(folder / "scaled.png")
    file, chunk = (folder / "scaled.png").read_bytes(), b"sCAL\x012\x002"
    (folder / "scaled.png").write_bytes(file[:33] + struct.pack(">I8sI", 4, chunk, zlib.crc32(chunk)) + file[33:])
    expect("scaled.png", flat, warning="size of a pixel")
    for name in ["oblong.png", "oblong.jpg"]:
        picture.save(folder / name, dpi=(200, 100))
        expect(name, np.asarray(Image.open(folder / name)), warning="taken as square")


def write_jpegs():
    rows, columns = np.mgrid[:37, :53]
    grey = (120 + 60 * np.sin(rows / 5) + 50 * np.cos(columns / 7)).astype("u1")
    restarts = [{}, {"restart_marker_blocks": 1}, {"restart_marker_blocks": 3}, {"restart_marker_rows": 1}, {"restart_marker_rows": 2}]
    for sampling, progressive, (i, restart) in itertools.product([-1, 0, 1, 2], [False, True], enumerate(restarts)):
        name = f"restart-{sampling}-{progressive}-{i}.jpg"
        picture = Image.fromarray(grey if sampling < 0 else np.dstack([grey, grey // 2, 255 - grey]))
        picture.save(folder / name, subsampling=sampling, progressive=progressive, **restart)
        expect(name, np.asarray(Image.open(folder / name).convert("RGB"))[..., 0], {"channel": "red"})


write_stacks(), write_scales(), write_colours(), write_jpegs()
opened = {path.name: itk.GetArrayFromImage(itk.ReadImage(path)).tolist() for path in folder.glob("written-*.tif")}
print(json.dumps({"made": made, "opened": opened}))
