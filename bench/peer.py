"""Times native peers for bench/peers.ts: one JSON request on each line of stdin, one reply on each line of stdout.

Each job takes the request's arrays and settings by name, and returns the call that is timed.
"""

import json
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


for line in sys.stdin:
    request = json.loads(line)
    arrays = {name: np.fromfile(path, dtype).reshape(shape) for name, path, dtype, shape in request["arrays"]}
    call = globals()[request["job"]](**arrays, **request["settings"])
    start = time.perf_counter()
    result = call()
    elapsed = time.perf_counter() - start
    np.ma.filled(result, np.inf).astype(np.float64).tofile(request["output"])
    print(json.dumps(elapsed * 1000), flush=True)
