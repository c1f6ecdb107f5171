"""Times native peers for bench/peers.ts: one JSON request on each line of stdin, one reply on each line of stdout."""

import json
import sys
import time
from typing import Callable, Optional

import numpy as np


def prepare(
    peer: str, data: np.ndarray, second: Optional[np.ndarray], h: float, band: float, extend: bool
) -> Callable[[], np.ndarray]:
    if peer == "scikit-fmm":
        import skfmm

        if extend:
            return lambda: skfmm.extension_velocities(data, second, dx=h, order=2)[1]
        if second is not None:
            return lambda: skfmm.travel_time(data, second, dx=h, order=2)
        return lambda: skfmm.distance(data, dx=h, order=2, narrow=band)
    if peer == "scipy":
        from scipy.ndimage import distance_transform_edt as transform

        return lambda: transform(data == 0, sampling=h) - transform(data, sampling=h)
    import edt

    return lambda: edt.sdf(data, anisotropy=(h,) * data.ndim, black_border=False, parallel=1)


for line in sys.stdin:
    request = json.loads(line)
    data = np.fromfile(request["input"], request["dtype"]).reshape(request["shape"])
    second = np.fromfile(request["input"] + ".second").reshape(data.shape) if request["second"] else None
    call = prepare(request["peer"], data, second, request["h"], request["band"], request["extend"])
    start = time.perf_counter()
    result = call()
    elapsed = time.perf_counter() - start
    # edt is positive inside.
    sign = -1 if request["peer"] == "edt" else 1
    (sign * np.ma.filled(result, np.inf)).astype(np.float64).tofile(request["output"])
    print(json.dumps(elapsed * 1000), flush=True)
