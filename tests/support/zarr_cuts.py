"""Stores one small array with each codec in FOLDER. It prints the file of each array's last chunk."""

import json
import sys
from pathlib import Path

import numcodecs
import numpy as np
import zarr
from zarr import codecs


def shards(location, *more):
    index = [codecs.BytesCodec(), *more]
    serializer = codecs.ShardingCodec(chunk_shape=(2, 16), index_location=location, index_codecs=index)
    return dict(serializer=serializer, compressors=None)


LAYOUTS = {
    "raw": dict(compressors=None),
    "blosc": dict(compressors=codecs.BloscCodec(cname="lz4")),
    "blosc stored": dict(compressors=codecs.BloscCodec(clevel=0)),
    "gzip": dict(compressors=codecs.GzipCodec()),
    "zstd": dict(compressors=codecs.ZstdCodec()),
    "zstd summed": dict(compressors=codecs.ZstdCodec(checksum=True)),
    "crc32c": dict(compressors=codecs.Crc32cCodec()),
    "shard": shards("end", codecs.Crc32cCodec()),
    "shard unsummed": shards("end"),
    "shard index first": shards("start"),
    "v2 blosc": dict(zarr_format=2, compressors=numcodecs.Blosc("zstd")),
    "v2 lz4": dict(zarr_format=2, compressors=numcodecs.LZ4()),
    "v2 zlib": dict(zarr_format=2, compressors=numcodecs.Zlib()),
}

values = np.where(np.arange(256) % 29 < 20, 255, np.arange(256) % 7).astype("uint8").reshape(16, 16)
for name, options in LAYOUTS.items():
    zarr.create_array(Path(sys.argv[1]) / name, data=values, chunks=(8, 16), **options)
files = {name: "1.0" if name.startswith("v2") else "c/1/0" for name in LAYOUTS}
print(json.dumps({"files": files, "values": values.ravel().tolist()}))
