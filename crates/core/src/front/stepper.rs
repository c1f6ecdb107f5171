//! A front's state between calls: it puts the terms of the motion together, and decides when the band must be renewed.

use super::band::CHUNK;
use super::blow_up::{BlowUpDetector, Step};
use super::curvature;
use super::field::Field;
use super::integrator::Integrator;
use super::motion::{self, Given, Motion, MotionKind, Term};
use super::normal::{self, OneSidedSlopes};
use super::points::{self, Points};
use super::schemes::{SchemeName, kernels_for};
use super::slope_stats::SlopeStats;
use super::transport::Kernel;
use super::update::{Rates, Update};
use crate::Error;
use crate::distance::{Method, Redistancer};
use crate::grid::{Grid, Sink, Source, ones};
use crate::simd::{Real, each};
use crate::stencil::multilinear;

/// Motion by curvature smears the kink at the band's edge inward, and has a large error on that profile long before the slope at
/// the interface shows it. This is how long that may go on, as a sum of Courant numbers over the squared half-width.
const MAX_DIFFUSION: f64 = 0.25;

/// The band is renewed once the front has moved this many cells. It is a little below 1, so that two steps of half a cell
/// count whatever their rounding.
const RENEWAL_TRAVEL: f64 = 0.95;

/// A field that is only advected rarely needs redistancing, so its slope is measured only after this many renewals.
const RENEWALS_PER_ADVECTION_CHECK: u32 = 4;

/// A front of either precision. Lengths, times and points are the caller's.
pub trait AnyFront {
    fn set_motion(&mut self, motion: Motion, scheme: SchemeName);
    fn integrator(&self) -> Integrator;
    /// The Courant number above which some waves grow under the present motion.
    fn stability_limit(&self) -> f64;

    /// Gets ready for a stage.
    fn prepare(&mut self);
    /// The points at which a motion is needed, interleaved.
    fn query_points(&mut self, kind: MotionKind) -> &[f64];
    /// Takes its values there, with a component for each axis if it is the velocity.
    fn set_values(&mut self, kind: MotionKind, values: &dyn Source<f64>);
    /// The Courant number of a step of unit length, in the present stage.
    fn cfl_rate(&mut self) -> f64;
    /// Takes the stage with this number, in a step of `dt`.
    fn advance(&mut self, dt: f64, stage: usize);

    /// Ends a step of this Courant number, unless it has blown up.
    fn accept(&mut self, courant: f64) -> bool;
    /// Returns to the start of the step.
    fn undo(&mut self);

    /// Whether the field has strayed too far from a distance. This looks only once in a few cells of travel.
    fn needs_redistancing(&mut self) -> bool;
    fn redistance(&mut self, method: Method) -> Result<(), Error>;
    fn write(&self, sink: &mut dyn Sink<f64>);
}

pub struct Stepper<T: Real> {
    grid: Grid,
    field: Field<T>,
    integrator: Integrator,
    redistancer: Box<dyn Redistancer>,
    kernel: Kernel<T>,
    has_limiter: bool,
    stability_limit: f64,
    /// By the lattice's axes.
    velocity: [Term<T>; 3],
    speed: Term<T>,
    curvature: T,
    update: Update<T>,
    one_sided: OneSidedSlopes<T>,
    /// The points at which a callback was last needed.
    points: Points,
    /// Whether the velocity on the band is up to date, and the Courant number of a unit step if that is.
    gathered: bool,
    cfl_rate: Option<f64>,
    /// The cells travelled since the band was renewed, and how often it was renewed since its slopes were last measured.
    travel: f64,
    renewals: u32,
    /// The Courant numbers of the steps under curvature since the field was last redistanced, summed.
    diffusion: f64,
    /// The slopes of the field when it was last redistanced.
    fresh: SlopeStats,
    blow_up: BlowUpDetector,
}

impl<T: Real> Stepper<T> {
    pub fn new(grid: Grid, field: Field<T>, integrator: Integrator, redistancer: Box<dyn Redistancer>) -> Self {
        Self {
            grid,
            fresh: field.slope_stats(),
            field,
            integrator,
            redistancer,
            kernel: SchemeName::Upwind.kernel(),
            has_limiter: true,
            stability_limit: integrator.stability_limit(SchemeName::Upwind.stability::<T>(), false),
            velocity: each_term(|_| Given::Nothing),
            speed: Term::new(Given::Nothing),
            curvature: T::ZERO,
            update: Update::new(),
            one_sided: Default::default(),
            points: Points::default(),
            gathered: false,
            cfl_rate: None,
            travel: 0.0,
            renewals: 0,
            diffusion: 0.0,
            blow_up: BlowUpDetector::default(),
        }
    }

    /// Must follow a change of the velocity on the band.
    fn find_sources(&mut self) {
        for (axis, term) in self.velocity.iter_mut().enumerate().filter(|_| !self.has_limiter) {
            term.find_sources(&self.field.layout, &self.field.band, axis);
        }
    }

    fn band_changed(&mut self) {
        (self.gathered, self.cfl_rate, self.travel) = (false, None, 0.0);
    }
}

fn each_term<T: Real>(mut given: impl FnMut(usize) -> Given) -> [Term<T>; 3] {
    std::array::from_fn(|axis| Term::new(given(axis)))
}

impl<T: Real> AnyFront for Stepper<T> {
    fn set_motion(&mut self, Motion { mut velocity, normal_speed, curvature }: Motion, scheme: SchemeName) {
        let stability = scheme.stability::<T>();
        (self.kernel, self.has_limiter) = (scheme.kernel(), stability.has_limiter);
        self.stability_limit = self.integrator.stability_limit(stability, curvature > 0.0);
        let lattice = &self.field.layout.lattice;
        self.velocity =
            each_term(|axis| lattice.source_axes[axis].map_or(Given::Nothing, |a| std::mem::take(&mut velocity[a])));
        (self.speed, self.curvature) = (Term::new(normal_speed), T::from_f64(curvature / lattice.unit));
        (self.gathered, self.cfl_rate, self.blow_up.steepest) = (false, None, None);
    }

    fn integrator(&self) -> Integrator {
        self.integrator
    }

    fn stability_limit(&self) -> f64 {
        self.stability_limit
    }

    fn prepare(&mut self) {
        if !std::mem::replace(&mut self.gathered, true) {
            self.velocity.iter_mut().for_each(|term| term.gather(&self.field.layout, &self.field.band));
            self.find_sources();
        }
        let field = &self.field;
        if self.speed.is_absent() {
            return;
        }
        let advecting_terms = [1.0, -1.0].map(|advecting| Term::new(Given::Constant(advecting)));
        for (number, chunk) in (0..field.band.chunks.len()).map(|number| (number, field.chunk(number))) {
            for (axis, side) in field.metrics.axes.clone().flat_map(|axis| [(axis, 0), (axis, 1)]) {
                let one_sided = &mut self.one_sided[axis][side];
                one_sided.truncate(number * CHUNK);
                one_sided.resize(number * CHUNK + chunk.quads.len(), [T::ZERO; 4]);
                for (kernel, wanted) in kernels_for(&chunk, self.kernel, 0) {
                    kernel(
                        &chunk,
                        axis,
                        side,
                        advecting_terms[side].advecting(number, wanted),
                        &mut one_sided[number * CHUNK..],
                    );
                }
            }
        }
        if self.speed.varies() {
            self.speed.reset(&field.band);
            self.cfl_rate = None;
        }
        if let Term { given: Given::PerNode(given), values, .. } = &mut self.speed {
            let lattice = &field.layout.lattice;
            for (number, wanted, positions) in
                (0..values.len()).map(|quad| points::of_quad(field, Some(&self.one_sided), quad))
            {
                for lane in ones(0, wanted.into()) {
                    let speed = multilinear(lattice, each(|axis| positions[axis][lane]), |node| {
                        given[lattice.flat_index(node)]
                    });
                    values[number][lane] = T::from_f64(speed);
                }
            }
        }
    }

    fn query_points(&mut self, kind: MotionKind) -> &[f64] {
        self.points.find(&self.grid.axes, &self.field, (kind == MotionKind::NormalSpeed).then_some(&self.one_sided));
        &self.points.coordinates[..self.points.nodes.len() * self.grid.axes.len()]
    }

    fn set_values(&mut self, kind: MotionKind, source: &dyn Source<f64>) {
        let (field, Points { coordinates: answers, nodes }) = (&self.field, &mut self.points);
        let components = if kind == MotionKind::Velocity { self.grid.axes.len() } else { 1 };
        source.read(0, &mut answers[..nodes.len() * components]);
        if kind == MotionKind::Velocity {
            for (term, source) in self.velocity.iter_mut().zip(field.layout.lattice.source_axes) {
                source
                    .into_iter()
                    .for_each(|component| term.scatter(&field.band, nodes, &answers[component..], components));
            }
            self.find_sources();
        } else {
            self.speed.scatter(&field.band, nodes, answers, 1);
        }
        self.cfl_rate = None;
    }

    fn cfl_rate(&mut self) -> f64 {
        let Self { field, velocity, speed, curvature, .. } = self;
        let measure =
            || motion::cfl_rate(&field.metrics, &field.band, velocity, speed, *curvature) / field.layout.lattice.unit;
        *self.cfl_rate.get_or_insert_with(measure)
    }

    fn advance(&mut self, dt: f64, stage: usize) {
        let weight = self.integrator.stages()[stage].weight;
        let Self { field, update, velocity, speed, one_sided, .. } = self;
        update.stage(field, dt, weight, |number, chunk, rates: &mut Rates<T>| {
            for (axis, term) in velocity.iter().enumerate().filter(|(_, term)| !term.is_absent()) {
                term.add_transport(number, chunk, axis, self.kernel, rates);
            }
            let rates = &mut rates[..chunk.quads.len()];
            if !speed.is_absent() {
                normal::add(chunk.metrics, one_sided, number * CHUNK, speed.part(number), rates);
            }
            if self.curvature != T::ZERO {
                curvature::subtract(chunk, self.curvature, rates.as_flattened_mut());
            }
        });
    }

    fn accept(&mut self, courant: f64) -> bool {
        let is_curvature_only = self.speed.is_absent() && self.velocity.iter().all(Term::is_absent);
        let step = Step {
            courant,
            stability_limit: self.stability_limit,
            largest: self.update.largest,
            bound: self.field.bound,
            curvature_only_axes: is_curvature_only.then(|| self.field.metrics.axes.len()),
        };
        if !self.blow_up.accepts(step, || self.field.slope_stats().steepest_anywhere) {
            self.undo();
            return false;
        }
        self.update.keep();
        self.travel += courant;
        self.diffusion += if self.curvature == T::ZERO { 0.0 } else { courant };
        if self.travel >= RENEWAL_TRAVEL {
            if self.field.width.is_finite() {
                self.field.renew_band();
                self.band_changed();
            }
            (self.travel, self.renewals) = (0.0, self.renewals.saturating_add(1));
        }
        true
    }

    fn undo(&mut self) {
        self.update.undo(&mut self.field);
    }

    fn needs_redistancing(&mut self) -> bool {
        let is_advection_only = self.speed.is_absent() && self.curvature == T::ZERO;
        let cells = self.field.width / self.field.layout.lattice.largest_cell();
        let due = self.renewals >= if is_advection_only { RENEWALS_PER_ADVECTION_CHECK } else { 1 };
        if due {
            self.renewals = 0;
        }
        self.diffusion >= MAX_DIFFUSION * cells * cells
            || due && self.field.slope_stats().has_degraded_since(&self.fresh, is_advection_only, cells)
    }

    fn redistance(&mut self, method: Method) -> Result<(), Error> {
        self.field.redistance(method, &*self.redistancer)?;
        (self.fresh, self.diffusion) = (self.field.slope_stats(), 0.0);
        self.blow_up.steepest = Some(self.fresh.steepest_anywhere);
        self.band_changed();
        Ok(())
    }

    fn write(&self, sink: &mut dyn Sink<f64>) {
        self.field.write(sink);
    }
}
