//! The loops over a flow's arrays. Each runs over one plane of places, and threads share the planes.

use crate::exec;
use crate::simd::lanes::{quads, quads_mut};

/// Fewer quads than this take less time than it does to share them.
const MIN_SHARED_QUADS: usize = 4096;

/// The places of one loop.
#[derive(Clone, Copy)]
pub struct Plane {
    pub first: usize,
    pub quads: usize,
}

impl Plane {
    /// The values at an offset from each place.
    #[inline(always)]
    pub fn view<'a, T>(&self, values: &'a [T], offset: isize) -> &'a [[T; 4]] {
        quads(values, self.first.wrapping_add_signed(offset), self.quads)
    }

    #[inline(always)]
    pub fn view_mut<'a, T>(&self, values: &'a mut [T]) -> &'a mut [[T; 4]] {
        quads_mut(values, self.first, self.quads)
    }
}

/// Arrays that a loop writes: none, one, or a tuple.
pub trait Outputs: Send + Sized {
    type Quads;
    /// The parts before a place, and from it on.
    fn split(self, place: usize) -> (Self, Self);
    fn quads(self, count: usize) -> Self::Quads;
}

impl<'a, T: Send> Outputs for &'a mut [T] {
    type Quads = &'a mut [[T; 4]];

    #[inline(always)]
    fn split(self, place: usize) -> (Self, Self) {
        self.split_at_mut(place.min(self.len()))
    }

    #[inline(always)]
    fn quads(self, count: usize) -> Self::Quads {
        quads_mut(self, 0, count)
    }
}

impl Outputs for () {
    type Quads = ();

    fn split(self, _: usize) -> (Self, Self) {
        ((), ())
    }

    fn quads(self, _: usize) {}
}

impl<A: Outputs, B: Outputs> Outputs for (A, B) {
    type Quads = (A::Quads, B::Quads);

    #[inline(always)]
    fn split(self, place: usize) -> (Self, Self) {
        let ((a, rest_of_a), (b, rest_of_b)) = (self.0.split(place), self.1.split(place));
        ((a, b), (rest_of_a, rest_of_b))
    }

    #[inline(always)]
    fn quads(self, count: usize) -> Self::Quads {
        (self.0.quads(count), self.1.quads(count))
    }
}

/// Equal planes at equal steps, in one array or in each component of a vector.
#[derive(Clone, Copy)]
pub struct Planes {
    first: Plane,
    /// How many there are and how far apart: the planes in a component, and the components.
    counts: [usize; 2],
    steps: [usize; 2],
}

impl Planes {
    pub fn new(first: Plane, count: usize, step: usize) -> Self {
        Self { first, counts: [count, 1], steps: [step, 0] }
    }

    pub fn repeated(self, components: usize, size: usize) -> Self {
        Self { counts: [self.counts[0], components], steps: [self.steps[0], size], ..self }
    }

    #[inline(always)]
    pub fn iter(self) -> impl ExactSizeIterator<Item = Plane> {
        let Self { first, counts, steps } = self;
        (0..counts[0] * counts[1]).map(move |number| Plane {
            first: first.first + number % counts[0] * steps[0] + number / counts[0] * steps[1],
            ..first
        })
    }

    /// Does the work on each plane, with its quads of the `outputs`.
    #[inline(always)]
    pub fn each<O: Outputs>(self, outputs: O, work: impl Fn(Plane, O::Quads) + Sync) {
        self.gather(outputs, work, |()| {});
    }

    /// The same for work that has a result. The results are gathered in order, so their sum does not depend on the threads.
    #[inline(always)]
    pub fn gather<O: Outputs, R: Send>(
        self,
        outputs: O,
        work: impl Fn(Plane, O::Quads) -> R + Sync,
        mut gather: impl FnMut(R),
    ) {
        let (mut rest, mut start) = (Some(outputs), 0);
        let parts = self.iter().map(|plane| {
            let (part, after) =
                rest.take().map(|rest| rest.split(plane.first - start).1.split(4 * plane.quads)).unzip();
            (rest, start) = (after, plane.first + 4 * plane.quads);
            (plane, part, None)
        });
        let run = |(plane, part, result): &mut (Plane, Option<O>, Option<R>)| {
            *result = part.take().map(|part| work(*plane, part.quads(plane.quads)));
        };
        if exec::threads() == 1 || parts.len() * self.first.quads < MIN_SHARED_QUADS {
            for mut part in parts {
                run(&mut part);
                part.2.into_iter().for_each(&mut gather);
            }
        } else {
            let mut parts: Vec<_> = parts.collect();
            exec::for_each_mut(&mut parts, run);
            parts.into_iter().filter_map(|part| part.2).for_each(gather);
        }
    }
}
