"""io_peer.py write|read FOLDER: makes files with other libraries, or reports what they find in ours."""

import json
import sys
from pathlib import Path

import nibabel
import nrrd
import numpy as np
import png
import shapely.geometry
from PIL import Image
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkFiltersCore import vtkMassProperties
from vtkmodules.vtkIOGeometry import vtkOBJReader, vtkSTLReader
from vtkmodules.vtkIOXML import vtkXMLImageDataReader

TYPES = ["i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8", "f4", "f8"]


def summary(values, affine=None):
    """`values` has its last axis fastest."""
    found = {"shape": values.shape, "data": values.astype(float).ravel().tolist()}
    return found if affine is None else {**found, "affine": np.ravel(affine[:3]).tolist()}


def oblique(random):
    affine = np.eye(4)
    affine[:3, :3] = np.linalg.qr(random.normal(size=(3, 3)))[0] * random.choice([-1, 1], 3) * [0.5, 2, 1.25]
    affine[:3, 3] = random.uniform(-99, 99, 3)
    return affine


def write(folder):
    random, made = np.random.default_rng(1), {}
    for i, kind in enumerate([*TYPES, "f2", "?"]):
        values = random.integers(0, 100, (3, 4, 5)) - 50 * (kind[0] in "if")
        for order, layout in ["<C", ">F"]:
            name = f"{i}{layout}.npy"
            np.save(folder / name, values.astype(order + kind, order=layout))
            made[name] = summary(values.astype(kind))
        if kind not in TYPES:
            continue
        affine, name = oblique(random), f"{kind}.nii{'.gz' * (i % 2)}"
        form = nibabel.Nifti2Image if i % 3 == 0 else nibabel.Nifti1Image
        image = form(values.T.astype(kind), affine, form.header_class(endianness="<>"[i // 2 % 2]), dtype=kind)
        image.header.extensions.append(nibabel.nifti1.Nifti1Extension("comment", b"an extension"))
        image.set_qform(affine, 1)
        image.set_sform(affine, 0 if i > 4 else 2)
        nibabel.save(image, folder / name)
        made[name] = summary(values, affine)

        header = {"space": "left-posterior-superior", "space directions": affine[:3, :3].T, "space origin": affine[:3, 3]}
        header["encoding"] = ["raw", "gzip", "ascii"][i % 3]
        nrrd.write(str(folder / f"{kind}.nrrd"), values.T.astype("<>"[i % 2] + kind), header)
        made[f"{kind}.nrrd"] = summary(values, affine)

    nibabel.save(nibabel.Nifti1Image(random.normal(size=(5, 4, 3)), np.eye(4), dtype="i2"), folder / "scaled.nii")
    made["scaled.nii"] = summary(nibabel.load(folder / "scaled.nii").get_fdata().T, np.eye(4))

    for depth in [1, 2, 4, 8, 16]:
        for interlace in [False, True]:
            for width, height in [(13, 11), (3, 1)]:
                values = random.integers(0, 2**depth, (height, width))
                kinds = {"grey": ({"greyscale": True}, values, values)}
                if depth < 16:
                    palette = [(255 - i,) * 3 for i in range(2**depth)]
                    kinds["palette"] = ({"palette": palette}, values, 255 - values)
                if depth >= 8:
                    opaque = np.dstack([values] * 3 + [0 * values + 2**depth - 1]).reshape(height, -1)
                    kinds["rgba"] = ({"greyscale": False, "alpha": True}, opaque, values)
                for kind, (options, rows, grey) in kinds.items():
                    name = f"{kind}-{depth}-{interlace}-{width}.png"
                    with open(folder / name, "wb") as file:
                        png.Writer(width, height, bitdepth=depth, interlace=interlace, **options).write(file, rows.tolist())
                    made[name] = summary(grey)
    # Pillow chooses a filter for each row.
    rows, columns = np.mgrid[:60, :40]
    grey = (100 + 90 * np.sin(rows * columns / 150) + random.integers(0, 3, rows.shape) * (rows // 10) ** 2).astype("u1")
    for mode in ["L", "LA", "RGB"]:
        Image.fromarray(grey).convert(mode).save(folder / f"{mode}.png", optimize=True)
        made[f"{mode}.png"] = summary(grey)
    return made


def by_vtk(reader, path):
    reader.SetFileName(str(path))
    reader.Update()
    return reader.GetOutput()


def read_one(path):
    ending = path.name.split(".out.")[1]
    if ending == "npy":
        return summary(np.load(path))
    if ending == "png":
        return summary(np.asarray(Image.open(path)))
    if ending.startswith("nii"):
        image = nibabel.load(path)
        return {**summary(image.get_fdata().T, image.affine), "qform": np.ravel(image.get_qform()[:3]).tolist()}
    if ending == "nrrd":
        values, header = nrrd.read(str(path), index_order="C")
        affine = np.column_stack([*header["space directions"], header["space origin"]])
        return {**summary(values, affine), "space": header.get("space")}
    if ending == "vti":
        image = by_vtk(vtkXMLImageDataReader(), path)
        values = vtk_to_numpy(image.GetPointData().GetScalars()).reshape(image.GetDimensions()[::-1])
        return summary(values, np.reshape(image.GetIndexToPhysicalMatrix().GetData(), (4, 4)))
    if ending == "geojson":
        shapes = [shapely.geometry.shape(feature["geometry"]) for feature in json.loads(path.read_text())["features"]]
        return {"size": sum(shape.area for shape in shapes if shape.is_valid and shape.exterior.is_ccw)}
    mesh, properties = by_vtk(vtkSTLReader() if ending == "stl" else vtkOBJReader(), path), vtkMassProperties()
    properties.SetInputData(mesh)
    return {"size": properties.GetVolume(), "bounds": mesh.GetBounds()}


folder = Path(sys.argv[2])
print(json.dumps(write(folder) if sys.argv[1] == "write" else {path.name: read_one(path) for path in folder.glob("*.out.*")}))
