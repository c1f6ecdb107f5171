"""formats_peer.py write|read FOLDER: the files of microscopes and scanners, by the libraries that usually make them.

write: makes files, and prints what each holds and the options that it is to be read with.
read: prints what tifffile finds in each .tif, and where ITK puts each other file.
"""

import json
import sys
from pathlib import Path

import mrcfile
import nibabel
import nrrd
import numpy as np
import SimpleITK as itk
import tifffile
from PIL import Image, ImageOps

action, folder = sys.argv[1], Path(sys.argv[2])
random, made = np.random.default_rng(2), []
TYPES = ["i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8", "f4", "f8"]


def expect(name, values, options=None, **more):
    made.append({"name": name, "shape": values.shape, "data": values.astype(float).ravel().tolist(), "options": options or {}, **more})


def noise(kind, shape=(2, 19, 21)):
    if kind == "?":
        return random.random(shape) < 0.5
    return (random.normal(size=shape) * 40).astype(kind) if kind[0] == "f" else random.integers(-99, 99, shape).astype(kind)


def tiff(name, values, **options):
    tifffile.imwrite(folder / name, values, **{"photometric": "minisblack", **options})
    return name


def write_tiffs():
    count = 0
    for kind in [*TYPES, "f2", "?"]:
        for compression, predictor in [(None, 0), ("lzw", 0), ("lzw", 1), ("zlib", 1), ("packbits", 0)]:
            count += 1
            layout = {"tile": (16, 16)} if count % 3 == 0 else {"rowsperstrip": 7}
            predictor = bool(predictor) and kind not in ["?", "i8", "u8"]
            values = noise(kind)
            options = dict(compression=compression, predictor=predictor, byteorder="<>"[count % 2], bigtiff=count % 4 == 1)
            expect(tiff(f"{count}-{kind.strip('?')}-{compression}.tif", values, **options, **layout), values)

    # Long strips fill LZW's table many times, with short strings or with long ones.
    for name, values in [("noisy.tif", noise("u1", (200, 300))), ("sparse.tif", (noise("u1", (600, 500)) == 7).astype("u1"))]:
        expect(tiff(name, values, compression="lzw", rowsperstrip=600), values)

    series = noise("u2", (2, 5, 3, 4, 6))
    scale = dict(resolution=(1 / 0.325, 1 / 0.65), imagej=True)
    notes = {"spacing": 2.5, "unit": "\\u00B5m", "axes": "TZCYX"}
    expect(tiff("imagej.tif", series, **scale, metadata=notes), series[1, :, 1], {"volume": 4}, spacing=[2.5, 0.65, 0.325], unit="µm")
    notes = {"spacing": 2, "unit": "nm", "zunit": "micron", "axes": "ZYX"}
    expect(tiff("short.tif", series[0, :, 0], **scale, metadata=notes, truncate=True), series[0, :, 0], spacing=[2000, 0.65, 0.325], unit="nm")
    sizes = {"PhysicalSizeX": 0.5, "PhysicalSizeY": 250, "PhysicalSizeYUnit": "nm", "PhysicalSizeZ": 3}
    expect(tiff("a.ome.tif", series, metadata={**sizes, "axes": "TZCYX"}), series[1, :, 2], {"volume": 5}, spacing=[3, 0.25, 0.5], unit="µm")
    expect(tiff("b.ome.tif", series, metadata={"axes": "CZTYX"}), series[1, :, 2], {"volume": 5}, spacing=[1, 1, 1])
    expect(tiff("shaped.tif", series[:, :, 0]), series[1, :, 0], {"volume": 1})
    expect(tiff("bands.tif", series[0, 0], planarconfig="separate"), series[0, 0, 2], {"volume": 2})
    expect(tiff("pages.tif", series[0, :, 0], metadata=None), series[0, :, 0], spacing=[1, 1, 1])

    colours = noise("u1", (19, 21, 3))
    expect(tiff("rgb.tif", colours, photometric="rgb", tile=(16, 16), compression="lzw", predictor=True), colours[..., 1], {"channel": "green"})
    expect(tiff("planes.tif", np.moveaxis(colours, 2, 0), photometric="rgb", planarconfig="separate"), colours[..., 2], {"channel": "blue"})
    picture = Image.fromarray(colours).quantize(9)
    for name in ["palette.tif", "palette.png"]:
        picture.save(folder / name, compression="tiff_lzw", dpi=(72, 72))
        expect(name, np.asarray(picture), {"channel": "index"} if name.endswith("png") else {})
        expect(name, np.asarray(picture.convert("RGB"))[..., 0], {"channel": "red"})
    Image.fromarray(colours[..., 0]).save(folder / "print.tif", dpi=(254, 127))
    expect("print.tif", colours[..., 0], spacing=[0.2, 0.1], unit="mm")
    layered = noise("u1", (5, 7, 4))
    for name in ["rgba.tif", "rgba.png"]:
        Image.fromarray(layered).save(folder / name)
        expect(name, layered[..., 3], {"channel": "alpha"})


def write_turned_pictures():
    rows, columns = np.mgrid[:24, :40]
    grey = (120 + 60 * np.sin(rows / 5) + 50 * np.cos(columns / 7)).astype("u1")
    for orientation in range(1, 9):
        exif = Image.Exif()
        exif[274] = orientation
        picture = Image.fromarray(np.dstack([grey, grey // 2, 255 - grey]) if orientation % 2 else grey)
        picture.save(folder / f"{orientation}.jpg", exif=exif, progressive=orientation > 4, subsampling=0, keep_rgb=orientation == 3)
        upright = ImageOps.exif_transpose(Image.open(folder / f"{orientation}.jpg"))
        # Decoders may differ by the rounding of the cosine transform, and then of the colours.
        expect(f"{orientation}.jpg", np.asarray(upright.convert("RGB"))[..., 0], {"channel": "red"}, tolerance=3)
        name = tiff(f"turned-{orientation}.tif", grey, extratags=[(274, 3, 1, orientation)])
        stored = Image.fromarray(grey)
        stored.getexif()[274] = orientation
        expect(name, np.asarray(ImageOps.exif_transpose(stored)))


def place(image):
    """The first three rows of the matrix from indices to ITK's world."""
    steps = np.reshape(image.GetDirection(), (3, 3)) * image.GetSpacing()
    return np.column_stack([steps, image.GetOrigin()]).ravel().tolist()


def write_volumes():
    turn = np.linalg.qr(random.normal(size=(3, 3)))[0]
    affine = np.vstack([np.column_stack([turn * [0.5, 2, 1.25], [10, -20, 30]]), [0, 0, 0, 1]])
    for i, kind in enumerate(TYPES):
        values = noise(kind, (3, 4, 5))
        image = itk.GetImageFromArray(values)
        image.SetSpacing([0.5, 2, 1.25]), image.SetOrigin([10, -20, 30]), image.SetDirection(turn.ravel())
        for ending, data in [("mha", None), ("mhd", ["raw", "zraw"]), ("nhdr", ["raw", "raw.gz"])]:
            itk.WriteImage(image, folder / f"{ending}-{kind}.{ending}", useCompression=i % 2 == 1)
            expect(f"{ending}-{kind}.{ending}", values, affine=place(image), dataFile=data and f"{ending}-{kind}.{data[i % 2]}")
        if kind in ["u1", "i2", "i4", "f4"]:
            name = f"{kind}.{'mgz' if i % 2 else 'mgh'}"
            nibabel.save(nibabel.MGHImage(values.T, affine), folder / name)
            expect(name, values, affine=affine[:3].ravel().tolist(), spacing=[1.25, 2, 0.5], unit="mm")
        if kind in ["i1", "i2", "u2", "f4"]:
            with mrcfile.new(folder / f"{kind}.mrc", values.astype("<>"[i % 2] + kind)) as file:
                file.voxel_size, file.header.origin = (0.5, 2, 1.25), (10, -20, 30)
                file.set_extended_header(np.zeros(7, "i4"))
            expect(f"{kind}.mrc", values, affine=[0.5, 0, 0, 10, 0, 2, 0, -20, 0, 0, 1.25, 30], unit="Å")
    series = noise("f4", (2, 3, 4, 5))
    with mrcfile.new(folder / "series.map.gz", series, compression="gzip") as file:
        file.header.cella = (50, 8, 9)
        file.header.mapc, file.header.mapr, file.header.nxstart = 2, 1, 7
    expect("series.map.gz", series[1], {"volume": 1}, affine=[0, 10, 0, 0, 2, 0, 0, 14, 0, 0, 3, 0])
    itk.WriteImage(itk.GetImageFromArray(series, isVector=True), folder / "vector.mha")
    expect("vector.mha", series[..., 3], {"volume": 3})
    image = itk.GetImageFromArray(series[0, 0])
    image.SetSpacing([0.5, 2])
    for name in ["itk.tif", "flat.mha"]:
        itk.WriteImage(image, folder / name)
        expect(name, series[0, 0], spacing=[2, 0.5], unit="mm")
    np.savez(folder / "one.npz", series[0])
    expect("one.npz", series[0])
    np.savez_compressed(folder / "two.npz", image=series[0], mask=np.asfortranarray(series[1] > 0))
    expect("two.npz", series[1] > 0, {"volume": 1})

    values = noise("u1", (3, 4, 5))
    for unit in ["micron", "meter", "mm"]:
        image = nibabel.Nifti1Image(values.T, affine)
        image.header.set_xyzt_units(unit)
        nibabel.save(image, folder / f"unit-{unit}.nii")
        expect(f"unit-{unit}.nii", values, spacing=[1.25, 2, 0.5], unit={"micron": "µm", "meter": "m"}.get(unit, unit))
    for unit in ["um", "m", "cm", "nm"]:
        header = {"space": "RAS", "space directions": affine[:3, :3].T, "space origin": affine[:3, 3], "space units": [unit] * 3}
        nrrd.write(str(folder / f"unit-{unit}.nrrd"), values.T, header)
        expect(f"unit-{unit}.nrrd", values, spacing=[1.25, 2, 0.5], unit=unit.replace("u", "µ"))


def read_one(path):
    if path.suffix != ".tif":
        return place(itk.ReadImage(path))
    with tifffile.TiffFile(path) as file:
        values, notes = file.asarray(), file.imagej_metadata
        spacing = [notes.get("spacing"), *[1 / dots for dots in file.pages[0].resolution[::-1]]]
        return {"shape": values.shape, "data": values.astype(float).ravel().tolist(), "spacing": spacing, "unit": notes["unit"]}


if action == "write":
    write_tiffs(), write_turned_pictures(), write_volumes()
    print(json.dumps(made))
else:
    print(json.dumps({name: read_one(folder / name) for name in sys.argv[3:]}))
