//! Access to an array in a [`crate::grid::Layout`], for rules that do not care about its precision.

use crate::simd::{Real, at, fast_max, fast_min};

/// The ghost nodes on either side of each long axis.
pub const GHOSTS: usize = 3;

/// Rules read through this, so that they are compiled only once.
#[derive(Clone, Copy)]
pub enum View<'a> {
    Single(&'a [f32]),
    Double(&'a [f64]),
}

impl<'a> View<'a> {
    pub fn of<T: Real>(values: &'a [T]) -> Self {
        if T::LANES == 2 {
            Self::Double(bytemuck::cast_slice(values))
        } else {
            Self::Single(bytemuck::cast_slice(values))
        }
    }

    #[inline(always)]
    pub fn get(self, place: usize) -> f64 {
        match self {
            Self::Single(values) => f64::from(*at(values, place)),
            Self::Double(values) => *at(values, place),
        }
    }
}

/// The same for rules that write.
pub trait Array {
    fn view(&self) -> View<'_>;
    fn set(&mut self, place: usize, value: f64);
}

impl<T: Real> Array for Vec<T> {
    fn view(&self) -> View<'_> {
        View::of(self)
    }

    fn set(&mut self, place: usize, value: f64) {
        self[place] = make_safe(value);
    }
}

/// Brings a value's magnitude into the range that differences can square, without changing its sign.
#[inline(always)]
pub fn make_safe<T: Real>(value: f64) -> T {
    let size = fast_min(fast_max(value.abs(), T::SAFE[0]), T::SAFE[1]);
    T::from_f64(if value == 0.0 { 0.0 } else { size.copysign(value) })
}
