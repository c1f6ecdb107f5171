//! A moving interface, by the narrow-band level-set method: `φ_t + u·∇φ + F |∇φ| = b κ |∇φ|`.
//!
//! The [`field`] is one array over the grid, and a step touches only its [`band`]. The velocity `u` is upwinded by one
//! of the [`schemes`], the speed `F` is taken at the interface and moves it along the [`normal`], and the [`curvature`]
//! term is central.
//!
//! The caller drives the stages of a step, so that it can supply the motion between them and take a step back:
//!
//! 1. For each stage: [`Moving::prepare`]; [`Moving::ask`] and [`Moving::answer`] as needed; [`Moving::advance`].
//! 2. [`Moving::accept`], or [`Moving::undo`].
//! 3. [`Moving::redistance`], if it is due.

pub(crate) mod band;
mod curvature;
pub(crate) mod field;
pub(crate) mod metrics;
pub(crate) mod motion;
mod normal;
mod points;
mod regions;
pub(crate) mod schemes;
mod sources;
mod stepper;
mod survey;
pub(crate) mod transport;
pub(crate) mod update;

use crate::Error;
use crate::distance::Method;
use crate::grid::{Grid, Lattice, Sink, Source};
use crate::simd::Real;

pub use motion::{Given, Motion};

#[derive(Clone, Copy)]
pub struct Options {
    /// The half-width of the band; infinite for the whole grid.
    pub band: f64,
    /// Whether an input that is not a distance may be replaced by its distance.
    pub may_redistance: bool,
}

/// The motions that can be asked for.
#[derive(Clone, Copy, PartialEq)]
pub enum Question {
    Velocity,
    NormalSpeed,
}

/// How closely to look for a blow-up after a step.
#[derive(Clone, Copy, PartialEq)]
pub enum Risk {
    None,
    /// The step is not monotone.
    Some,
    /// Some ripples grow in it.
    Unstable,
}

/// A front of either precision. Lengths, times and points are the caller's.
pub trait Moving {
    fn set_motion(&mut self, motion: Motion, scheme: &str);

    /// Gets ready for a stage.
    fn prepare(&mut self);
    /// The points at which a motion is needed, interleaved.
    fn ask(&mut self, question: Question) -> &[f64];
    /// Takes its values there, with a component for each axis if it is the velocity.
    fn answer(&mut self, question: Question, values: &dyn Source<f64>);
    /// The Courant number of a step of unit length, in the present stage.
    fn pace(&mut self) -> f64;
    /// Takes an Euler step, and keeps a `share` of the whole change since the step began.
    fn advance(&mut self, dt: f64, share: f64);

    /// Ends a step of this Courant number, unless it has blown up.
    fn accept(&mut self, courant: f64, risk: Risk) -> bool;
    /// Returns to the start of the step.
    fn undo(&mut self);

    /// Whether the field has strayed too far from a distance. This looks only once in a few cells of travel.
    fn is_worn(&mut self) -> bool;
    fn redistance(&mut self, method: Method) -> Result<(), Error>;
    fn write(&self, sink: &mut dyn Sink<f64>);
}

/// Whether the loops for `f32` serve a grid. On long cells, the eighth powers in WENO would overflow.
pub fn fits_single_precision(grid: &Grid) -> bool {
    let lattice = Lattice::<3>::new(grid);
    !lattice.is_stretched() && lattice.largest_cell() <= 32.0
}

pub fn new<T: Real>(grid: &Grid, field: &dyn Source<f64>, options: Options) -> Result<Box<dyn Moving>, Error> {
    let field = field::Field::<T>::new(grid, field, options.band, options.may_redistance)?;
    Ok(Box::new(stepper::Stepper::new(grid.clone(), field)))
}
