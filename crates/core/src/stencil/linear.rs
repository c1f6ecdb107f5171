use crate::grid::Lattice;
use crate::simd::{each, least, most};

/// Bilinear or trilinear interpolation: second order, within the range of the cell's corners, and exact for a constant.
/// A point off a bounded axis takes the value at its end.
#[inline(always)]
pub fn multilinear<const D: usize>(lattice: &Lattice<D>, point: [f64; D], value: impl Fn([usize; D]) -> f64) -> f64 {
    let (mut ends, mut shares) = ([[0; 2]; D], [0.0; D]);
    for (a, axis) in lattice.axes.iter().enumerate() {
        let cell = axis.cell_at(point[a]);
        ends[a] = [axis.stored(cell), axis.stored(cell + 1)];
        shares[a] = least(most((point[a] - axis.position(cell)) / axis.width(cell), 0.0), 1.0);
    }
    let mut corners = [0.0; 8];
    for corner in 0..1 << D {
        corners[corner] = value(each(|a| ends[a][corner >> a & 1]));
    }
    for a in (0..D).rev() {
        for corner in 0..1 << a {
            let (low, high) = (corners[corner], corners[corner + (1 << a)]);
            // Starting from the nearer end keeps a small value there from being lost beside a large one.
            corners[corner] =
                if shares[a] < 0.5 { low + shares[a] * (high - low) } else { high - (1.0 - shares[a]) * (high - low) };
        }
    }
    corners[0]
}
