//! A front's state between calls: it puts the terms of the motion together, and decides when the band must be renewed.

use super::band::CHUNK;
use super::field::Field;
use super::motion::{self, Given, Motion, Term};
use super::normal::{self, Rises};
use super::points::{self, Points};
use super::schemes;
use super::survey::Survey;
use super::transport::{Kernel, parts};
use super::update::{Rates, Update};
use super::{Moving, Question, Risk, curvature};
use crate::Error;
use crate::distance::Method;
use crate::grid::{Grid, Sink, Source, ones};
use crate::simd::{Real, each};
use crate::stencil::multilinear;

/// Curvature smears the kink at the band's edge inward, and has a large error on that profile long before the slope at
/// the interface shows it. This is how long that may go on, as a sum of Courant numbers over the squared half-width.
const MOST_DIFFUSION: f64 = 0.25;

pub struct Stepper<T: Real> {
    grid: Grid,
    field: Field<T>,
    kernel: Kernel<T>,
    has_limiter: bool,
    /// By the lattice's axes.
    velocity: [Term<T>; 3],
    speed: Term<T>,
    curvature: T,
    update: Update<T>,
    rises: Rises<T>,
    /// The points that were last asked about.
    points: Points,
    /// Whether the velocity on the band is up to date, and the pace if that is.
    gathered: bool,
    pace: Option<f64>,
    /// The cells travelled since the band was renewed, and how often it was renewed since the last survey.
    travel: f64,
    renewals: u32,
    /// The Courant numbers of the steps under curvature since the field was last redistanced, summed.
    diffusion: f64,
    /// The field when it was last redistanced, and its steepest slope before this step or this unstable spell, if known.
    fresh: Survey,
    steepest: Option<f64>,
}

impl<T: Real> Stepper<T> {
    pub fn new(grid: Grid, field: Field<T>) -> Self {
        Self {
            grid,
            fresh: field.survey(),
            field,
            kernel: schemes::first_order::<T>(),
            has_limiter: true,
            velocity: each_term(|_| Given::Nothing),
            speed: Term::new(Given::Nothing),
            curvature: T::ZERO,
            update: Update::new(),
            rises: Default::default(),
            points: Points::default(),
            gathered: false,
            pace: None,
            travel: 0.0,
            renewals: 0,
            diffusion: 0.0,
            steepest: None,
        }
    }

    /// Must follow a change of the velocity on the band.
    fn find_sources(&mut self) {
        for (axis, term) in self.velocity.iter_mut().enumerate().filter(|_| !self.has_limiter) {
            term.find_sources(&self.field.layout, &self.field.band, axis);
        }
    }

    fn band_changed(&mut self) {
        (self.gathered, self.pace, self.travel) = (false, None, 0.0);
    }
}

fn each_term<T: Real>(mut given: impl FnMut(usize) -> Given) -> [Term<T>; 3] {
    std::array::from_fn(|axis| Term::new(given(axis)))
}

impl<T: Real> Moving for Stepper<T> {
    fn set_motion(&mut self, Motion { mut velocity, normal_speed, curvature }: Motion, scheme: &str) {
        self.kernel = schemes::named::<T>(scheme).expect("the façade lists the same schemes");
        self.has_limiter = schemes::has_limiter(scheme);
        let lattice = &self.field.layout.lattice;
        self.velocity =
            each_term(|axis| lattice.source_axes[axis].map_or(Given::Nothing, |a| std::mem::take(&mut velocity[a])));
        (self.speed, self.curvature) = (Term::new(normal_speed), T::from_f64(curvature / lattice.unit));
        (self.gathered, self.pace, self.steepest) = (false, None, None);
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
        let winds = [1.0, -1.0].map(|wind| Term::new(Given::Constant(wind)));
        for (number, chunk) in (0..field.band.chunks.len()).map(|number| (number, field.chunk(number))) {
            for (axis, side) in field.metrics.axes.clone().flat_map(|axis| [(axis, 0), (axis, 1)]) {
                let rises = &mut self.rises[axis][side];
                rises.truncate(number * CHUNK);
                rises.resize(number * CHUNK + chunk.quads.len(), [T::ZERO; 4]);
                for (kernel, wanted) in parts(&chunk, self.kernel, 0) {
                    kernel(&chunk, axis, side, winds[side].wind(number, wanted), &mut rises[number * CHUNK..]);
                }
            }
        }
        if self.speed.varies() {
            self.speed.reset(&field.band);
            self.pace = None;
        }
        if let Term { given: Given::PerNode(given), values, .. } = &mut self.speed {
            let lattice = &field.layout.lattice;
            for (number, wanted, positions) in
                (0..values.len()).map(|quad| points::of_quad(field, Some(&self.rises), quad))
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

    fn ask(&mut self, question: Question) -> &[f64] {
        self.points.find(&self.grid.axes, &self.field, (question == Question::NormalSpeed).then_some(&self.rises));
        &self.points.coordinates[..self.points.nodes.len() * self.grid.axes.len()]
    }

    fn answer(&mut self, question: Question, source: &dyn Source<f64>) {
        let (field, Points { coordinates: answers, nodes }) = (&self.field, &mut self.points);
        let components = if question == Question::Velocity { self.grid.axes.len() } else { 1 };
        source.read(0, &mut answers[..nodes.len() * components]);
        if question == Question::Velocity {
            for (term, source) in self.velocity.iter_mut().zip(field.layout.lattice.source_axes) {
                source
                    .into_iter()
                    .for_each(|component| term.scatter(&field.band, nodes, &answers[component..], components));
            }
            self.find_sources();
        } else {
            self.speed.scatter(&field.band, nodes, answers, 1);
        }
        self.pace = None;
    }

    fn pace(&mut self) -> f64 {
        let Self { field, velocity, speed, curvature, .. } = self;
        let measure =
            || motion::pace(&field.metrics, &field.band, velocity, speed, *curvature) / field.layout.lattice.unit;
        *self.pace.get_or_insert_with(measure)
    }

    fn advance(&mut self, dt: f64, share: f64) {
        let Self { field, update, velocity, speed, rises, .. } = self;
        update.stage(field, dt, share, |number, chunk, rates: &mut Rates<T>| {
            for (axis, term) in velocity.iter().enumerate().filter(|(_, term)| !term.is_absent()) {
                term.add_transport(number, chunk, axis, self.kernel, rates);
            }
            let rates = &mut rates[..chunk.quads.len()];
            if !speed.is_absent() {
                normal::add(chunk.metrics, rises, number * CHUNK, speed.part(number), rates);
            }
            if self.curvature != T::ZERO {
                curvature::subtract(chunk, self.curvature, rates.as_flattened_mut());
            }
        });
    }

    fn accept(&mut self, courant: f64, risk: Risk) -> bool {
        // Unlimited schemes overshoot a little even when they are stable.
        let bound = if risk == Risk::None { 4.0 * (self.field.bound + 1.0) } else { 1.25 * self.field.bound };
        let (mut sound, before) = (self.update.largest <= bound, self.steepest.take());
        if risk != Risk::None && sound {
            // No flow that the grid resolves steepens the field by half in one step. Past the limit of stability,
            // ripples may grow slowly, and so all growth since then counts.
            let steepest = self.field.survey().steepest_anywhere;
            sound = steepest <= 1.5 * before.unwrap_or(f64::INFINITY).max(1.0);
            // Curvature alone never steepens a field, though a ridge can show a slope of 1 along every axis at once.
            if risk == Risk::Unstable && self.speed.is_absent() && self.velocity.iter().all(Term::is_absent) {
                let ridge = (self.field.metrics.axes.len() as f64).sqrt();
                sound &= steepest <= 1.2 * before.unwrap_or(f64::INFINITY).max(ridge);
            }
            self.steepest = if sound && risk == Risk::Some { Some(steepest) } else { before.or(Some(steepest)) };
        }
        if !sound {
            self.undo();
            return false;
        }
        self.update.keep();
        self.travel += courant;
        self.diffusion += if self.curvature == T::ZERO { 0.0 } else { courant };
        if self.travel >= 0.95 {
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

    fn is_worn(&mut self) -> bool {
        let carried = self.speed.is_absent() && self.curvature == T::ZERO;
        let cells = self.field.width / self.field.layout.lattice.largest_cell();
        let due = self.renewals >= if carried { 4 } else { 1 };
        if due {
            self.renewals = 0;
        }
        self.diffusion >= MOST_DIFFUSION * cells * cells
            || due && self.field.survey().has_worn_since(&self.fresh, carried, cells)
    }

    fn redistance(&mut self, method: Method) -> Result<(), Error> {
        self.field.redistance(method)?;
        (self.fresh, self.diffusion) = (self.field.survey(), 0.0);
        self.steepest = Some(self.fresh.steepest_anywhere);
        self.band_changed();
        Ok(())
    }

    fn write(&self, sink: &mut dyn Sink<f64>) {
        self.field.write(sink);
    }
}
