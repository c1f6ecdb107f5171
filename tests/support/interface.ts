// Measures of a field at its interface.

/** Calls `visit(index, next, axis)` for each grid edge. */
function forEachEdge({ data, shape }, visit) {
  for (let axis = shape.length - 1, stride = 1; axis >= 0; stride *= shape[axis--]) {
    for (let index = 0; index < data.length; index++) {
      if (Math.floor(index / stride) % shape[axis] < shape[axis] - 1) visit(index, index + stride, axis);
    }
  }
}

/** The mean error over the nodes that are on or next to the interface of `field`: Hartmann's e₁. */
export function interfaceError(field, found, exact) {
  const nodes = new Set();
  forEachEdge(field, (index, next) => field.data[index] * field.data[next] <= 0 && nodes.add(index).add(next));
  return [...nodes].reduce((sum, index) => sum + Math.abs(found[index] - exact[index]), 0) / nodes.size;
}

/** The points where the linear interpolant of a field on a uniform grid crosses zero along an edge. */
export function crossings(field) {
  const { data, shape, spacing, origin } = field;
  const points = [];
  forEachEdge(field, (index, next, along) => {
    if (data[index] * data[next] >= 0) return;
    const fraction = data[index] / (data[index] - data[next]);
    const place = (axis) => Math.floor(index / shape.slice(axis + 1).reduce((a, b) => a * b, 1)) % shape[axis];
    points.push(
      shape.map(
        (_, axis) => origin[axis] + (place(axis) + (axis === along ? fraction : 0)) * (spacing[axis] ?? spacing),
      ),
    );
  });
  return points;
}

/**
 * A grid like that of Sun et al., who give no formula: `cells` cells on [−5, 5], which widen by a hyperbolic tangent
 * from a node at −2. With 256 of them they run from 0.02 to 0.084 wide, as in the paper.
 */
export function sunGrid(cells, axes) {
  const outward = (count, length) => {
    const ends = (b) => {
      let end = 0;
      return Array.from({ length: count }, (_, k) => {
        end += (256 / cells) * (0.084 - (0.064 * Math.tanh(b * (1 - k / (count - 1)))) / Math.tanh(b));
        return end;
      });
    };
    let [low, high] = [0.1, 10];
    for (let i = 0; i < 60; i++) {
      if (ends((low + high) / 2).at(-1) > length) low = (low + high) / 2;
      else high = (low + high) / 2;
    }
    return ends(low);
  };
  const left = Math.round(0.3 * cells);
  const axis = [
    ...outward(left, 3)
      .map((x) => -2 - x)
      .reverse(),
    -2,
    ...outward(cells - left, 7).map((x) => x - 2),
  ];
  return { shape: Array(axes).fill(cells + 1), coordinates: Array(axes).fill(axis) };
}
