"""zarr_chains.py FOLDER: stores an array under each of many chains of codecs, and prints what zarr-python reads back."""

import itertools
import json
import sys
from pathlib import Path

import numcodecs
import numpy as np
import zarr
from zarr import codecs
from zarr.codecs import numcodecs as wrapped

folder, made = Path(sys.argv[1]), {}
VALUES = np.random.default_rng(3).integers(0, 12, (3, 4, 6)) * 1.0


def store(dtype, **options):
    name = str(len(made))
    try:
        array = zarr.create_array(folder / name, shape=VALUES.shape, chunks=(3, 4, 6), dtype=dtype, overwrite=True, **options)
        array[...] = VALUES.astype(dtype)
        values = zarr.open_array(folder / name)[...].astype(float)
        if np.isfinite(values).all():
            made[name] = {"chain": f"{dtype} {options}", "data": values.ravel().tolist()}
    except Exception:
        pass  # zarr-python cannot write this chain, or read it back.


for count, dtype in enumerate(["|u1", "<i2", ">i2", "<i4", "<f4", ">f4", "<f8", "<u8"]):
    width = int(dtype[-1])
    filters = [
        numcodecs.Shuffle(width),
        numcodecs.Shuffle(2),
        numcodecs.Delta(dtype),
        numcodecs.Delta("<i2"),
        numcodecs.FixedScaleOffset(offset=-2, scale=4, dtype=dtype, astype="<i2"),
        numcodecs.FixedScaleOffset(offset=-2, scale=4, dtype=dtype),
        numcodecs.BitRound(9) if "f" in dtype else numcodecs.Zlib(),
    ]
    chains = [*itertools.permutations(filters, 1), *itertools.permutations(filters, 2), [filters[i] for i in (4, 3, 1)]]
    for i, chain in enumerate(chains):
        store(dtype, zarr_format=2, filters=list(chain), order="CF"[(i + count) % 2], compressors=numcodecs.Zstd())

for dtype, width in [("int16", 2), ("float32", 4)]:
    turn, delta = codecs.TransposeCodec(order=(1, 2, 0)), wrapped.Delta(dtype=np.dtype(dtype).str)
    for filters in [[], [turn], [delta], [turn, delta], [delta, turn], [wrapped.BitRound(keepbits=9)]]:
        for compressors in [[], [wrapped.Shuffle(elementsize=width), wrapped.Zlib()], [codecs.Crc32cCodec(), wrapped.Shuffle(elementsize=width)]]:
            store(dtype, filters=filters, compressors=compressors, serializer=codecs.BytesCodec(endian="big" if width == 2 else "little"))
            store(dtype, filters=filters, compressors=compressors, shards=(6, 4, 6))
print(json.dumps(made))
