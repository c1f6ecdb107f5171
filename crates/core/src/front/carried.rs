//! A field that a given velocity carries, for a caller that has its own boundaries and its own loop of steps.
//!
//! Here the axes of a plane come first. Everywhere else in a front they come last.

use super::Integrator;
use super::band::Quad;
use super::field::Field;
use super::motion::{Given, Term};
use super::schemes::SchemeName;
use super::update::Update;
use crate::Error;
use crate::distance::{Method, Redistancer};
use crate::grid::{Grid, Source};
use crate::simd::each;
use crate::simd::lanes::double;
use wide::f64x4;

/// It has two or three axes, and its values are in units of its smallest cell.
pub struct CarriedField {
    field: Field<f64>,
    update: Update<f64>,
    velocity: [Term<f64>; 3],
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
        Self { field, update: Update::new(), velocity, skipped: 3 - grid.axes.len() }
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
    pub fn set_velocity(&mut self, axis: usize, from_node: impl Fn([u32; 3]) -> [f64; 4]) -> f64 {
        let term = &mut self.velocity[axis];
        term.values.clear();
        term.values.extend(self.field.band.quads.iter().map(|quad| from_node(first_node(quad, self.skipped))));
        term.find_sides();
        term.values.iter().fold(f64x4::ZERO, |most, &quad| most.fast_max(double(quad).abs())).fast_reduce_max()
    }

    /// Takes the stage with this number, by WENO5. The last one ends the step.
    pub fn stage(&mut self, dt: f64, integrator: Integrator, number: usize) {
        let (Self { field, update, velocity, skipped }, kernel) = (self, SchemeName::Weno5.kernel());
        let stages = integrator.stages();
        update.stage(field, dt * field.layout.lattice.unit, stages[number].weight, |number, chunk, rates| {
            (*skipped..3).for_each(|axis| velocity[axis - *skipped].add_transport(number, chunk, axis, kernel, rates));
        });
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
