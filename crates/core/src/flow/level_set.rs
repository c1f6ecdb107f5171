//! The level set of a flow: the field of a front, on a grid with a margin past each bounded side.
//!
//! The margin mirrors the field at a wall, so that advection and redistancing need know nothing of walls. The band is
//! found afresh after each step, and so the values in the cells are all the state there is.

use super::domain::Domain;
use super::mesh::{StaggeredMesh, double, quads};
use crate::Error;
use crate::distance::{Method, Redistancer};
use crate::front::field::Field;
use crate::front::integrator::Integrator;
use crate::front::motion::{Given, Term};
use crate::front::schemes::SchemeName;
use crate::front::transport::Kernel;
use crate::front::update::Update;
use crate::grid::{Axis, Grid, Source};

/// In cells. It keeps the quads of the band in step with those of the mesh.
const MARGIN: usize = 4;

/// The half-width of the band, in largest cells. It holds the smoothed interface, the reach of WENO5 and a step's travel.
const BAND: f64 = 6.0;

pub struct LevelSet {
    field: Field<f64>,
    /// Where the cells are in the field's array.
    pub mesh: StaggeredMesh,
    margins: [usize; 2],
    kernel: Kernel<f64>,
    update: Update<f64>,
    advecting_terms: [Term<f64>; 2],
    /// The values at the start of the step.
    pub start: Vec<f64>,
}

impl LevelSet {
    /// The distance to the zero level of some values in the caller's units. Without them, all is zero.
    /// [`Self::commit`] must follow.
    pub fn new(domain: &Domain, given: Option<&dyn Source<f64>>, redistancer: &dyn Redistancer) -> Result<Self, Error> {
        let (shape, margins) = (domain.mesh.shape, domain.periodic.map(|wraps| if wraps { 0 } else { MARGIN }));
        let axis = |a: usize| {
            Axis::uniform(shape[a] + 2 * margins[a], 0.0, domain.spacing[a] * domain.length, domain.periodic[a])
        };
        let (grid, band) = (Grid { axes: vec![axis(0), axis(1)] }, BAND * domain.largest_cell() * domain.length);
        let field = match given {
            None => Field::blank(&grid, band),
            Some(given) => {
                let mut values = vec![0.0; shape[0] * shape[1]];
                given.read(0, &mut values);
                let cell = |flat: usize| {
                    let index = [flat / grid.axes[1].len, flat % grid.axes[1].len];
                    let [row, column] =
                        [0, 1].map(|a| domain.mirrored(a, index[a] as i32 - margins[a] as i32) as usize);
                    row * shape[1] + column
                };
                let read = |start: usize, into: &mut [f64]| {
                    (start..).zip(into).for_each(|(flat, into)| *into = values[cell(flat)])
                };
                Field::new(&grid, &read, band, true, redistancer).map_err(|error| match error {
                    Error::NotANumber(flat) => Error::NotANumber(cell(flat)),
                    Error::InfiniteAtInterface(flat) => Error::InfiniteAtInterface(cell(flat)),
                    other => other,
                })?
            }
        };
        let mesh = StaggeredMesh {
            shape,
            stride: field.layout.strides[1],
            first: field.layout.node([0, margins[0], margins[1]]).place,
        };
        let (kernel, advecting_terms) = (SchemeName::Weno5.kernel(), [(); 2].map(|()| Term::new(Given::Callback)));
        Ok(Self { start: field.values.clone(), field, mesh, margins, kernel, update: Update::new(), advecting_terms })
    }

    #[inline(always)]
    pub fn values(&self) -> &[f64] {
        &self.field.values
    }

    /// [`Self::commit`] must follow a change.
    pub fn values_mut(&mut self) -> &mut [f64] {
        &mut self.field.values
    }

    /// Values are clamped at this.
    pub fn width(&self) -> f64 {
        self.field.width
    }

    /// The first cell of each quad in which the field is not clamped. Its last lanes may be past the end of the row.
    pub fn core(&self) -> impl Iterator<Item = [i32; 2]> {
        let cells =
            self.field.band.core().map(|quad| [0, 1].map(|a| quad.index[a + 1] as i32 - self.margins[a] as i32));
        cells.filter(|cell| (0..2).all(|a| (cell[a] as usize) < self.mesh.shape[a]))
    }

    /// Sets the margins, or the ghosts of a periodic axis. With `beyond`, also the ghosts past the margins.
    fn fill(&mut self, domain: &Domain, beyond: bool) {
        let depths = self.margins.map(|margin| if beyond { margin + 4 } else { margin.max(3) } as i32);
        self.mesh.fill(&mut self.field.values, domain.ghosts(None), None, depths);
    }

    /// Makes the present values those that the next step starts from.
    pub fn commit(&mut self, domain: &Domain) {
        // Finding the band reads ghosts, and then clamps the cells that have left it.
        self.fill(domain, true);
        self.field.find_band();
        self.fill(domain, true);
        self.start.copy_from_slice(&self.field.values);
    }

    /// Returns to the start of the step.
    pub fn undo(&mut self) {
        self.field.values.copy_from_slice(&self.start);
    }

    /// Moves the field by a steady velocity.
    pub fn advect(&mut self, domain: &Domain, velocity: &[f64], dt: f64, integrator: Integrator) {
        (0..2).for_each(|axis| self.set_advecting_velocity(domain, axis, &velocity[axis * domain.mesh.size()..]));
        for stage in integrator.stages() {
            let Self { field, update, advecting_terms, kernel, .. } = self;
            update.stage(field, dt * field.layout.lattice.unit, stage.weight, |number, chunk, rates| {
                (0..2).for_each(|axis| advecting_terms[axis].add_transport(number, chunk, 1 + axis, *kernel, rates));
            });
            self.fill(domain, false);
        }
        self.update.keep();
    }

    /// Takes a component at the centres of the cells. A face holds a mean over its area, and this undoes that to fourth
    /// order. A plain mean of two faces would leave a divergence that drains a bubble.
    #[inline(never)]
    fn set_advecting_velocity(&mut self, domain: &Domain, axis: usize, component: &[f64]) {
        let (mesh, advecting) = (&domain.mesh, &mut self.advecting_terms[axis]);
        let (along, across) = (mesh.step(axis), mesh.step(1 - axis));
        advecting.reset(&self.field.band);
        for (quad, advecting) in self.field.band.quads.iter().zip(&mut advecting.values) {
            let cell = [0, 1].map(|a| quad.index[a + 1] as i32 - self.margins[a] as i32);
            if (0..2).any(|a| cell[a] as usize >= mesh.shape[a]) {
                continue;
            }
            let (place, middle) = (mesh.place(cell), f64::from(cell[0]) + 0.5);
            // The weights are linear in the radius, with this slope.
            let growth = if domain.axisymmetric { middle.recip() } else { 0.0 };
            let (ahead, aside) = if axis == 0 { (growth, 0.0) } else { (0.0, growth) };
            let face = |offset: isize| double(quads(component, place.wrapping_add_signed(offset), 1)[0]);
            let pair = |a: isize, b: isize, tilt: f64| face(a) * (0.5 - tilt * ahead) + face(b) * (0.5 + tilt * ahead);
            let (mean, outer) = (pair(0, along, 0.25), pair(-along, 2 * along, 0.75));
            let beside = pair(-across, along - across, 0.25) * (1.0 - aside)
                + pair(across, along + across, 0.25) * (1.0 + aside);
            *advecting = (mean + (mean - outer) * 0.125 + (mean + mean - beside) * (1.0 / 24.0)).to_array();
        }
        advecting.find_sides();
    }

    /// Nothing changes on an error.
    pub fn redistance(&mut self, domain: &Domain, method: Method, redistancer: &dyn Redistancer) -> Result<(), Error> {
        self.field.redistance(method, redistancer)?;
        self.fill(domain, false);
        Ok(())
    }
}
