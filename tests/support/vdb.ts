// Makes small .vdb files in the encodings that OpenVDB's Python cannot choose, and asks that Python about files.
import { execFileSync, spawnSync } from "node:child_process";
import { deflateSync } from "node:zlib";

/** Debian's python3-openvdb is for the system's own Python. */
const PYTHON = "/usr/bin/python3";

export const HAS_OPENVDB =
  spawnSync(PYTHON, ["-c", "import importlib.util as u; assert u.find_spec('pyopenvdb')"]).status === 0;

export const openvdb = (...args) => JSON.parse(execFileSync(PYTHON, ["tests/support/vdb_peer.py", ...args]));

const raw = (array) => Buffer.from(array.buffer);
const int32 = (...numbers) => raw(Int32Array.from(numbers));
const int64 = (...numbers) => raw(BigInt64Array.from(numbers, BigInt));
const text = (string) => Buffer.concat([int32(Buffer.byteLength(string)), Buffer.from(string)]);

function mask(bits) {
  const bytes = Buffer.alloc(bits.length / 8);
  for (const [i, bit] of bits.entries()) bytes[i >> 3] |= Number(bit) << (i & 7);
  return bytes;
}

/** For numbers that are 0, or of a size that half precision holds in full. */
function toHalf(value) {
  const exponent = Math.floor(Math.log2(Math.abs(value)));
  const size = value === 0 ? 0 : 1024 * (exponent + 14) + Math.round(1024 * Math.abs(value) * 2 ** -exponent);
  return size + (value < 0 ? 0x8000 : 0);
}

/** The ball that `vdbFile` holds, in voxels. Its band lies within the eight leaves from 0 to 15. */
export const BALL = { center: [7.5, 7.5, 7.5], radius: 4.2 };

/** A file with that ball under each of the names. A stream does not say where its grids are. */
export function vdbFile({ zip = false, activeOnly = false, half = false, stream = false, names = ["ball"] } = {}) {
  const values = (all, active) => {
    const listed = activeOnly ? all.filter((_, i) => active[i]) : all;
    const bytes = raw(half ? Uint16Array.from(listed, toHalf) : Float32Array.from(listed));
    const start = activeOnly ? [Buffer.of(3), mask(all.map((value) => value > 0))] : [Buffer.of(6)];
    if (!zip || (half && bytes.length === 0)) return [...start, bytes];
    const packed = deflateSync(bytes);
    return [
      ...start,
      ...(packed.length < bytes.length ? [int64(packed.length), packed] : [int64(-bytes.length), bytes]),
    ];
  };
  const branch = (size, children) => {
    const [none, hasChild] = [Array(size).fill(false), Array.from({ length: size }, (_, i) => children.includes(i))];
    return [mask(hasChild), mask(none), ...values(Array(size).fill(3), none)];
  };
  const slots = [0, 1, 16, 17, 256, 257, 272, 273];
  const leaves = slots.map((slot) => {
    const all = Array.from({ length: 512 }, (_, i) => {
      const voxel = [8 * (slot >> 8) + (i >> 6), 8 * ((slot >> 4) & 1) + ((i >> 3) & 7), 8 * (slot & 1) + (i & 7)];
      return Math.max(-3, Math.min(3, Math.hypot(...voxel.map((x, axis) => x - BALL.center[axis])) - BALL.radius));
    });
    return [all, all.map((value) => Math.abs(value) < 3)];
  });
  const shape = Buffer.concat([
    ...[int32(Number(zip) + 2 * Number(activeOnly), 2), text("class"), text("string"), text("level set")],
    ...[text("is_saved_as_half_float"), text("bool"), int32(1), Buffer.of(Number(half))],
    ...[text("UniformScaleMap"), raw(new Float64Array(15).fill(1).fill(0.5, 12))],
    ...[int32(1), raw(Float32Array.of(3)), int32(0, 1, 0, 0, 0), ...branch(32 ** 3, [0]), ...branch(16 ** 3, slots)],
    ...leaves.map(([, active]) => mask(active)),
  ]);
  const blocks = Buffer.concat(leaves.flatMap(([all, active]) => [mask(active), ...values(all, active)]));
  const start = [int32(0x56444220, 0, 224, 10, 0), Buffer.of(stream ? 0 : 1)];
  let file = Buffer.concat([...start, Buffer.from("01234567-89ab-4def-8123-456789abcdef"), int32(0, names.length)]);
  for (const name of names) {
    file = Buffer.concat([file, text(name), text(`Tree_float_5_4_3${half ? "_HalfFloat" : ""}`), text("")]);
    const at = file.length + 24;
    const offsets = stream ? int64(0, 0, 0) : int64(at, at + shape.length, at + shape.length + blocks.length);
    file = Buffer.concat([file, offsets, shape, blocks]);
  }
  return file;
}
