"""Python's side of the Zarr tests.

write FOLDER: reads values.npy there, and stores them in each layout, whose names it prints.
read FOLDER: stores each NAME.out there as NAME.npy.
"""

import sys
from pathlib import Path

import numcodecs
import numpy as np
import zarr
from zarr import codecs

LAYOUTS = {
    "v3": dict(dtype="uint8"),
    "v3 bool": dict(dtype="bool"),
    "v3 blosc": dict(dtype="int64", compressors=codecs.BloscCodec(cname="zstd", shuffle="bitshuffle")),
    "v3 gzip and checksum": dict(dtype="float64", compressors=[codecs.GzipCodec(), codecs.Crc32cCodec()]),
    "v3 sharded": dict(dtype="uint16", shards=(16, 20, 14)),
    "v3 transposed": dict(dtype="int8", filters=[codecs.TransposeCodec(order=(1, 2, 0))]),
    "v3 big-endian": dict(dtype="int32", serializer=codecs.BytesCodec(endian="big")),
    "v3 dotted": dict(dtype="uint8", chunk_key_encoding={"name": "v2", "separator": "."}),
    "v3 filled": dict(dtype="uint8", fill_value=1),
    "v2": dict(zarr_format=2, dtype="uint8"),
    "v2 bool": dict(zarr_format=2, dtype="bool", compressors=None),
    "v2 blosc": dict(zarr_format=2, dtype="float32", compressors=numcodecs.Blosc("lz4", 5, 1)),
    "v2 Fortran": dict(zarr_format=2, dtype="uint64", order="F", compressors=numcodecs.Zlib()),
    "v2 big-endian": dict(zarr_format=2, dtype=">i2", compressors=numcodecs.GZip()),
    "v2 nested": dict(zarr_format=2, dtype="<f8", chunk_key_encoding={"name": "v2", "separator": "/"}),
    "v2 delta": dict(zarr_format=2, dtype="<i4", filters=[numcodecs.Delta("<i4")], compressors=numcodecs.LZ4()),
    "v2 no fill": dict(zarr_format=2, dtype="<u8", fill_value=None),
    "v2 shuffled": dict(zarr_format=2, dtype="<i4", filters=[numcodecs.Shuffle(4)]),
    "v3 checksum": dict(dtype="uint8", compressors=[codecs.Crc32cCodec()], attributes={"gain": float("nan")}),
    "refused shuffle": dict(zarr_format=2, dtype="<i4", filters=[numcodecs.Shuffle(2)]),
    "refused half": dict(zarr_format=2, dtype="<f2"),
    "refused twice": dict(dtype="int8", filters=[codecs.TransposeCodec(order=(1, 2, 0))] * 2),
    "refused outer": dict(dtype="int8", serializer=codecs.ShardingCodec(chunk_shape=(4, 5, 7))),
}

action, folder = sys.argv[1], Path(sys.argv[2])
if action == "write":
    values = np.load(folder / "values.npy")
    for name, options in LAYOUTS.items():
        array = zarr.create_array(folder / name, shape=values.shape, chunks=(8, 10, 7), **options)
        array[...] = values.astype(options["dtype"])
        print(name)
else:
    for path in folder.glob("*.out"):
        np.save(path.with_suffix(".npy"), zarr.open_array(path, mode="r")[...])
