"""Times native peers for bench/peers.ts: one JSON request on each line of stdin, one reply on each line of stdout.

Each job takes the request's arrays and settings by name, and returns the call that is timed.
"""

import json
import os
import sys
import time
from typing import Callable, Optional

import numpy as np

Call = Callable[[], object]


def scikit_fmm(data: np.ndarray, h: float, band: float, extend: bool, second: Optional[np.ndarray] = None) -> Call:
    import skfmm

    if extend:
        return lambda: skfmm.extension_velocities(data, second, dx=h, order=2)[1]
    if second is not None:
        return lambda: skfmm.travel_time(data, second, dx=h, order=2)
    return lambda: skfmm.distance(data, dx=h, order=2, narrow=band)


def scipy(data: np.ndarray, h: float, **_: object) -> Call:
    from scipy.ndimage import distance_transform_edt as transform

    return lambda: transform(data == 0, sampling=h) - transform(data, sampling=h)


def edt(data: np.ndarray, h: float, **_: object) -> Call:
    """The result is positive inside."""
    from edt import sdf

    return lambda: sdf(data, anisotropy=(h,) * data.ndim, black_border=False, parallel=1)


def labels(data: np.ndarray, spacing: list[float]) -> Call:
    from edt import edt as transform
    from scipy.ndimage import distance_transform_edt

    def call() -> np.ndarray:
        inside = transform(data, anisotropy=spacing, black_border=False, parallel=1)
        return distance_transform_edt(data == 0, sampling=spacing, return_indices=True)[0] - inside

    return call


def anti_alias(data: np.ndarray, spacing: list[float]) -> Call:
    import SimpleITK as itk

    itk.ProcessObject.SetGlobalDefaultNumberOfThreads(1)
    image = itk.GetImageFromArray(data)
    image.SetSpacing(spacing[::-1])
    return lambda: itk.GetArrayFromImage(itk.AntiAliasBinary(image))


def openvdb(points: np.ndarray, triangles: np.ndarray, h: float, offset: Optional[float] = None) -> Call:
    import pyopenvdb as vdb

    # Its binding has no setting for threads, so the process is held to one core.
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})

    def call() -> list[float]:
        transform = vdb.createLinearTransform(voxelSize=h)
        grid = vdb.FloatGrid.createLevelSetFromPolygons(points, triangles=triangles, transform=transform, halfWidth=3)
        return [0.0 if offset is None else len(grid.convertToQuads(offset)[1])]

    return call


def libigl(points: np.ndarray, triangles: np.ndarray, shape: list[int], spacing: float, origin: list[float]) -> Call:
    import igl

    nodes = origin + spacing * np.indices(shape).reshape(3, -1).T
    mesh = points.astype(np.float64), triangles.astype(np.int64)
    return lambda: np.abs(igl.signed_distance(nodes, *mesh, igl.SIGNED_DISTANCE_TYPE_PSEUDONORMAL)[0])


def flying_edges(data: np.ndarray) -> Call:
    import vtk
    from vtk.util.numpy_support import numpy_to_vtk

    vtk.vtkSMPTools.SetBackend("Sequential")
    image, edges = vtk.vtkImageData(), vtk.vtkFlyingEdges3D()
    image.SetDimensions(data.shape[::-1])
    image.GetPointData().SetScalars(numpy_to_vtk(data.ravel()))
    edges.SetInputData(image)
    edges.SetValue(0, 0.0)
    edges.ComputeNormalsOff()
    edges.ComputeScalarsOff()
    return lambda: [edges.Update() or 0]


def contourpy(data: np.ndarray) -> Call:
    from contourpy import contour_generator

    return lambda: [len(contour_generator(z=data).lines(0.0))]


for line in sys.stdin:
    request = json.loads(line)
    arrays = {name: np.fromfile(path, dtype).reshape(shape) for name, path, dtype, shape in request["arrays"]}
    call = globals()[request["job"]](**arrays, **request["settings"])
    start = time.perf_counter()
    result = call()
    elapsed = time.perf_counter() - start
    np.ma.filled(np.ma.asarray(result), np.inf).astype(np.float64).tofile(request["output"])
    print(json.dumps(elapsed * 1000), flush=True)
