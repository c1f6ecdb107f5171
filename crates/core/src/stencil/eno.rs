//! One-sided slopes of order 1 to 3, from Newton's divided differences over the smoothest stencil.
//!
//! Order 2 limits with minmod (Russo and Smereka, 2000, section 5). Order 3 is ENO (Osher and Shu, 1991). Both reach
//! as many nodes to either side as their order.

use crate::simd::{Real, Vector};

/// The distances between the nodes around a vector of nodes, by their offsets from it.
pub trait Spans<T: Real> {
    /// The width of the cell that starts at `offset`.
    fn width(&self, offset: isize) -> T::Vector;
    /// A value divided by the length of the `cells` cells that start at `offset`.
    fn divide(&self, value: T::Vector, offset: isize, cells: usize) -> T::Vector;
}

/// Nodes that are one unit apart.
pub struct UnitSpans;

impl<T: Real> Spans<T> for UnitSpans {
    #[inline(always)]
    fn width(&self, _: isize) -> T::Vector {
        T::Vector::splat(T::from_f64(1.0))
    }

    #[inline(always)]
    fn divide(&self, value: T::Vector, _: isize, cells: usize) -> T::Vector {
        value * T::Vector::splat(T::from_f64(1.0 / cells as f64))
    }
}

/// The slopes from behind and from ahead. `values[3]` is the node's own, and only `ORDER` on either side are used.
#[inline(always)]
pub fn slopes<T: Real, const ORDER: usize>(values: &[T::Vector; 7], spans: &impl Spans<T>) -> [T::Vector; 2] {
    // Entry `i` of each table of differences starts at the offset `i - 3`.
    let mut tables = [*values; 4];
    for order in 1..ORDER + 1 {
        for i in 3 - ORDER..4 + ORDER - order {
            tables[order][i] = spans.divide(tables[order - 1][i + 1] - tables[order - 1][i], i as isize - 3, order);
        }
    }
    let [_, first, second, third] = tables;
    if ORDER == 1 {
        return [first[2], first[3]];
    }
    let (behind, ahead) = (spans.width(-1), spans.width(0));
    if ORDER == 2 {
        return [
            first[2] + behind * minmod::<T>(second[1], second[2]),
            first[3] - ahead * minmod::<T>(second[2], second[3]),
        ];
    }

    // Ties are broken alike on both sides, so that mirroring the field mirrors the slopes.
    let from_behind = second[1].abs().simd_lt(second[2].abs()).select(
        second[1] + smoother::<T>(third[1], third[0]) * (behind + spans.width(-2)),
        second[2] - smoother::<T>(third[1], third[2]) * ahead,
    );
    let from_ahead = second[3].abs().simd_lt(second[2].abs()).select(
        second[3] - smoother::<T>(third[2], third[3]) * (ahead + spans.width(1)),
        second[2] + smoother::<T>(third[2], third[1]) * behind,
    );
    [first[2] + behind * from_behind, first[3] - ahead * from_ahead]
}

/// The one of smaller magnitude, and `usual` in a tie.
#[inline(always)]
fn smoother<T: Real>(usual: T::Vector, other: T::Vector) -> T::Vector {
    other.abs().simd_lt(usual.abs()).select(other, usual)
}

#[inline(always)]
fn minmod<T: Real>(a: T::Vector, b: T::Vector) -> T::Vector {
    a.fast_min(b).fast_max(a.fast_max(b).fast_min(T::Vector::splat(T::ZERO)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use wide::f64x2;

    const X: [f64; 7] = [-3.2, -1.9, -0.8, 0.0, 1.3, 2.0, 3.5];

    struct Uneven;

    impl Spans<f64> for Uneven {
        fn width(&self, offset: isize) -> f64x2 {
            f64x2::ONE / self.divide(f64x2::ONE, offset, 1)
        }
        fn divide(&self, value: f64x2, offset: isize, cells: usize) -> f64x2 {
            let start = (offset + 3) as usize;
            value / (X[start + cells] - X[start])
        }
    }

    fn slopes_of<const ORDER: usize>(f: impl Fn(f64) -> f64) -> [f64; 2] {
        slopes::<f64, ORDER>(&X.map(|x| f64x2::splat(f(x))), &Uneven).map(|slope| slope.to_array()[0])
    }

    #[test]
    fn each_order_is_exact_for_polynomials_of_its_degree_on_every_stencil() {
        let exact = |slopes: [f64; 2]| slopes.iter().all(|slope| (slope - 0.7).abs() < 1e-13);
        assert!(exact(slopes_of::<1>(|x| 2.0 + 0.7 * x)));
        assert!(exact(slopes_of::<2>(|x| 2.0 + 0.7 * x - 1.5 * x * x)));
        for inflection in [-5.0, 0.2, 5.0] {
            assert!(exact(slopes_of::<3>(|x| 0.7 * x + x * x * (x - 3.0 * inflection))));
        }
    }

    #[test]
    fn no_order_differences_across_a_kink() {
        for [behind, ahead] in [slopes_of::<2>(f64::abs), slopes_of::<3>(f64::abs)] {
            assert!((behind + 1.0).abs() < 1e-14 && (ahead - 1.0).abs() < 1e-14);
        }
    }
}
