//! A field that a given velocity carries, for a caller that has its own boundaries and its own loop of steps.
//!
//! Here the axes of a plane come first. Everywhere else in a front they come last.

use super::Integrator;
use super::band::{CHUNK, Quad};
use super::field::Field;
use super::motion::{Given, Term};
use super::schemes::SchemeName;
use super::transport::Chunk;
use super::update::{Rates, Update};
use crate::Error;
use crate::distance::{Method, Redistancer};
use crate::exec;
use crate::grid::{Grid, Source};
use crate::simd::each;
use crate::simd::lanes::double;
use wide::f64x4;

/// Threads take so many quads of the band at a time.
const SHARED_QUADS: usize = 2048;

/// It has two or three axes, and its values are in units of its smallest cell.
pub struct CarriedField {
    field: Field<f64>,
    update: Update<f64>,
    velocity: [Term<f64>; 3],
    /// With threads, each chunk's number and its rates, which are all found before any value changes.
    rates: Vec<(usize, Rates<f64>)>,
    /// How many of a front's three axes come before the first.
    skipped: usize,
}

impl CarriedField {
    /// The distance to the zero level of a source, up to `band`.
    pub fn new(grid: &Grid, source: &dyn Source<f64>, band: f64, redistancer: &dyn Redistancer) -> Result<Self, Error> {
        Field::new(grid, source, band, true, redistancer).map(|field| Self::around(grid, field))
    }

    /// All zeros.
    pub fn blank(grid: &Grid, band: f64) -> Self {
        Self::around(grid, Field::blank(grid, band))
    }

    fn around(grid: &Grid, field: Field<f64>) -> Self {
        let velocity = [(); 3].map(|()| Term::new(Given::Callback));
        Self { field, update: Update::new(), velocity, rates: Vec::new(), skipped: 3 - grid.axes.len() }
    }

    /// There are ghosts around the nodes.
    #[inline(always)]
    pub fn values(&self) -> &[f64] {
        &self.field.values
    }

    pub fn values_mut(&mut self) -> &mut [f64] {
        &mut self.field.values
    }

    /// Values are clamped at this.
    pub fn width(&self) -> f64 {
        self.field.width
    }

    pub fn strides(&self) -> [usize; 3] {
        each(|axis| self.field.layout.strides[(axis + self.skipped) % 3])
    }

    pub fn place(&self, node: [usize; 3]) -> usize {
        self.field.layout.node(each(|axis| node[(axis + 3 - self.skipped) % 3])).place
    }

    /// The first node of each four in which the field is not clamped.
    pub fn core(&self) -> impl Iterator<Item = [u32; 3]> {
        self.field.band.core().map(|quad| first_node(quad, self.skipped))
    }

    /// Moves the band to where the field is not clamped.
    pub fn find_band(&mut self) {
        self.field.find_band();
    }

    /// Sets a component on the band, four nodes at a time. Returns its largest magnitude.
    #[inline(always)]
    pub fn set_velocity(&mut self, axis: usize, from_node: impl Fn([u32; 3]) -> [f64; 4] + Sync) -> f64 {
        let term = &mut self.velocity[axis];
        let (quads, skipped) = (&self.field.band.quads, self.skipped);
        term.values.resize(quads.len(), [0.0; 4]);
        exec::for_each(term.values.chunks_mut(SHARED_QUADS).zip(quads.chunks(SHARED_QUADS)), |(values, quads)| {
            values.iter_mut().zip(quads).for_each(|(value, quad)| *value = from_node(first_node(quad, skipped)));
        });
        term.find_sides();
        term.values.iter().fold(f64x4::ZERO, |most, &quad| most.fast_max(double(quad).abs())).fast_reduce_max()
    }

    /// Takes the stage with this number, by WENO5. The last one ends the step.
    pub fn stage(&mut self, dt: f64, integrator: Integrator, number: usize) {
        let (Self { field, update, velocity, rates: found, skipped }, kernel) = (self, SchemeName::Weno5.kernel());
        let stages = integrator.stages();
        let add_rates = |number: usize, chunk: &Chunk<f64>, rates: &mut Rates<f64>| {
            (*skipped..3).for_each(|axis| velocity[axis - *skipped].add_transport(number, chunk, axis, kernel, rates));
        };
        let (dt, weight) = (dt * field.layout.lattice.unit, stages[number].weight);
        if exec::threads() == 1 {
            update.stage(field, dt, weight, add_rates);
        } else {
            found.truncate(field.band.chunks.len());
            found.extend((found.len()..field.band.chunks.len()).map(|number| (number, [[0.0; 4]; CHUNK])));
            exec::for_each_mut(found, |(number, rates)| {
                rates.fill([0.0; 4]);
                add_rates(*number, &field.chunk(*number), rates);
            });
            update.stage(field, dt, weight, |number, _, rates| *rates = found[number].1);
        }
        if number + 1 == stages.len() {
            update.keep();
        }
    }

    /// Nothing changes on an error.
    pub fn redistance(&mut self, method: Method, redistancer: &dyn Redistancer) -> Result<(), Error> {
        self.field.redistance(method, redistancer)
    }
}

#[inline(always)]
fn first_node(&Quad { index: [a, b, c], .. }: &Quad, skipped: usize) -> [u32; 3] {
    if skipped == 0 { [a, b, c] } else { [b, c, a] }
}
