//! A moving interface, by the narrow-band level-set method: `φ_t + u·∇φ + F |∇φ| = b κ |∇φ|`.
//!
//! The [`field`] is one array over the grid, and a step touches only its [`band`]. The velocity `u` is upwinded by one
//! of the [`schemes`], the speed `F` is taken at the interface and moves it along the [`normal`], and the [`curvature`]
//! term is central.
//!
//! The caller drives the stages of a step, so that it can supply the motion between them and take a step back:
//!
//! 1. For each stage of the [`Integrator`]: [`AnyFront::prepare`]; [`AnyFront::query_points`] and
//!    [`AnyFront::set_values`] for each callback; [`AnyFront::advance`].
//! 2. [`AnyFront::accept`], or [`AnyFront::undo`].
//! 3. [`AnyFront::redistance`], if it is due.

mod band;
mod blow_up;
mod carried;
mod comparison;
mod curvature;
mod field;
mod integrator;
mod metrics;
mod motion;
mod normal;
mod points;
mod regions;
mod scheme;
mod schemes;
mod slope_stats;
mod sources;
mod stepper;
mod transport;
mod update;
mod upwind;

use crate::Error;
use crate::distance::Redistancer;
use crate::grid::{Grid, Lattice, Source};
use crate::simd::Real;

pub(crate) use carried::CarriedField;
pub use integrator::Integrator;
pub(crate) use integrator::RK3_FIFTH_ORDER_LIMIT;
pub use motion::{Given, Motion, MotionKind};
pub use schemes::SchemeName;
pub use stepper::AnyFront;
pub(crate) use upwind::Upwind;

#[derive(Clone, Copy)]
pub struct Options {
    /// The half-width of the band; infinite for the whole grid.
    pub band: f64,
    /// Whether an input that is not a distance may be replaced by its distance.
    pub may_redistance: bool,
    pub integrator: Integrator,
}

/// On cells that are longer than this many of the smallest, the eighth powers in WENO would overflow single precision.
const MAX_SINGLE_PRECISION_ASPECT: f64 = 32.0;

/// Whether the loops for `f32` serve a grid.
pub fn fits_single_precision(grid: &Grid) -> bool {
    let lattice = Lattice::<3>::new(grid);
    !lattice.is_stretched() && lattice.largest_cell() <= MAX_SINGLE_PRECISION_ASPECT
}

pub fn new<T: Real>(
    grid: &Grid,
    field: &dyn Source<f64>,
    options: Options,
    redistancer: Box<dyn Redistancer>,
) -> Result<Box<dyn AnyFront>, Error> {
    let field = field::Field::<T>::new(grid, field, options.band, options.may_redistance, &*redistancer)?;
    Ok(Box::new(stepper::Stepper::new(grid.clone(), field, options.integrator, redistancer)))
}
