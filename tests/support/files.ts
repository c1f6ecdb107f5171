// Builds files from their specifications, without the code under test.
import { crc32, deflateSync } from "node:zlib";

const SETTERS = {
  b1: "Uint8",
  i1: "Int8",
  u1: "Uint8",
  i2: "Int16",
  u2: "Uint16",
  i4: "Int32",
  u4: "Uint32",
  i8: "BigInt64",
  u8: "BigUint64",
  f2: "Uint16",
  f4: "Float32",
  f8: "Float64",
};

function pack(values, type, littleEndian) {
  const size = Number(type[1]);
  const view = new DataView(new ArrayBuffer(size * values.length));
  const setter = SETTERS[type] ?? "Float64";
  for (const [i, value] of values.entries())
    view[`set${setter}`](size * i, setter.startsWith("Big") ? BigInt(value) : value, littleEndian);
  return Buffer.from(view.buffer);
}

export function npy(values, shape, descr = "<f8", { fortran = false, version = 1 } = {}) {
  const text = `{'descr': '${descr}', 'fortran_order': ${fortran ? "True" : "False"}, 'shape': (${shape.map((n) => `${n}, `).join("")}), }\n`;
  const length = pack([text.length], version === 1 ? "u2" : "u4", true);
  const magic = Buffer.from([0x93, ...Buffer.from("NUMPY"), version, 0]);
  return Buffer.concat([magic, length, Buffer.from(text), pack(values, descr.slice(1), descr[0] !== ">")]);
}

/** Signed 16-bit voxels. `dims` and `pixdim` are in the file's order, and `quaternion` ends with the offset. */
export function nifti(values, dims, options = {}) {
  const { version = 1, little = true, pixdim = [1, 1, 1], scale = [0, 0], sform, quaternion, datatype = 4 } = options;
  const header = Buffer.alloc(version === 1 ? 352 : 544);
  // Each field's place and type in NIfTI-1, and in NIfTI-2.
  const put = (numbers, ...layouts) => {
    const [at, type] = layouts[version - 1];
    header.set(pack(numbers, type, little), at);
  };
  put([header.length - 4], [0, "i4"], [0, "i4"]);
  put([dims.length, ...dims], [40, "i2"], [16, "i8"]);
  put([datatype, 16], [70, "i2"], [12, "i2"]);
  put([1, ...pixdim], [76, "f4"], [104, "f8"]);
  put([header.length], [108, "f4"], [168, "i8"]);
  put(scale, [112, "f4"], [176, "f8"]);
  put([2], [123, "u1"], [500, "i4"]);
  put([quaternion ? 1 : 0, sform ? 1 : 0], [252, "i2"], [344, "i4"]);
  put(quaternion ?? [], [256, "f4"], [352, "f8"]);
  put(sform?.flat() ?? [], [280, "f4"], [400, "f8"]);
  header.write(`n+${version}`, version === 1 ? 344 : 4);
  return Buffer.concat([header, pack(values, "i2", little)]);
}

/** `rows` holds the bytes of each row as stored, and `chunks` any that come before the pixels. */
export function png(rows, width, { depth = 8, colour = 0, interlace = 0, chunks = {} } = {}) {
  const chunk = ([name, bytes]) => {
    const body = Buffer.concat([Buffer.from(name), Buffer.from(bytes)]);
    return [pack([bytes.length], "u4", false), body, pack([crc32(body)], "u4", false)];
  };
  const IHDR = [...pack([width, rows.length], "u4", false), depth, colour, 0, 0, interlace];
  const IDAT = deflateSync(Buffer.from(rows.flatMap((row) => [0, ...row])));
  return Buffer.concat([
    Buffer.from("\x89PNG\r\n\x1a\n", "latin1"),
    ...Object.entries({ IHDR, ...chunks, IDAT, IEND: [] }).flatMap(chunk),
  ]);
}

/** `fields` replace those of a 3×2 file of little-endian shorts. `values` may be the bytes or the text as stored. */
export function nrrd(values, fields = {}, { lineEnd = "\n", more = [] } = {}) {
  const all = { type: "short", dimension: 2, sizes: "3 2", endian: "little", encoding: "raw", ...fields };
  const lines = Object.entries(all).flatMap(([name, value]) => (value === undefined ? [] : `${name}: ${value}`));
  const data = Array.isArray(values) ? pack(values, "i2", all.endian !== "big") : Buffer.from(values);
  return Buffer.concat([Buffer.from(["NRRD0005", ...lines, ...more, "", ""].join(lineEnd)), data]);
}

/** The triangles of a binary STL file, each as its normal and its three corners. */
export function stlTriangles(bytes) {
  const file = Buffer.from(bytes);
  const vector = (at) => [0, 4, 8].map((offset) => file.readFloatLE(at + offset));
  return Array.from({ length: file.readUInt32LE(80) }, (_, i) => [0, 12, 24, 36].map((at) => vector(84 + 50 * i + at)));
}

/** The signed volume, the mean of the corners, and whether each edge is run once in each direction. */
export function solid(triangles) {
  const corners = triangles.map((triangle) => triangle.slice(-3));
  const middle = [0, 1, 2].map((i) => corners.flat().reduce((sum, point) => sum + point[i], 0) / (3 * corners.length));
  const tetrahedron = (triangle) => {
    const [a, b, c] = triangle.map((point) => point.map((x, i) => x - middle[i]));
    return a.reduce(
      (sum, x, i) => sum + (x * (b[(i + 1) % 3] * c[(i + 2) % 3] - b[(i + 2) % 3] * c[(i + 1) % 3])) / 6,
      0,
    );
  };
  const edges = (step) =>
    corners.flatMap((points) => points.map((point, i) => `${point} ${points[(i + step) % 3]}`)).sort();
  const isClosed = edges(1).join() === edges(2).join();
  return { volume: corners.reduce((sum, triangle) => sum + tetrahedron(triangle), 0), middle, isClosed };
}

/** Positive if the ring runs anticlockwise. */
export const ringArea = (ring) =>
  ring.reduce((sum, [x, y], i) => sum + (ring.at(i - 1)[0] * y - x * ring.at(i - 1)[1]) / 2, 0);
