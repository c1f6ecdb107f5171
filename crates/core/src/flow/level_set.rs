//! The level set of a flow: the field of a front, on a grid with a margin past each bounded side.
//!
//! The margins and the solids are filled by [`Contact`], so that advection and redistancing need know nothing of walls. The
//! band is found afresh after each step, and so the values in the cells are all the state there is.

use super::contact::Contact;
use super::domain::Domain;
use super::lanes::{double, quads};
use super::mesh::{Index, StaggeredMesh, for_each_index};
use super::sides::{Border, Side, borders};
use crate::Error;
use crate::distance::{Method, Redistancer};
use crate::front::band::Quad;
use crate::front::field::Field;
use crate::front::integrator::Integrator;
use crate::front::motion::{Given, Term};
use crate::front::schemes::SchemeName;
use crate::front::transport::Kernel;
use crate::front::update::Update;
use crate::grid::{Axis, Grid, Source};
use crate::simd::{each, fast_max};

/// In cells. It keeps the quads of the band in step with those of the mesh.
const MARGIN: usize = 4;

/// The half-width of the band, in largest cells. It holds the smoothed interface, the reach of WENO5 and a step's travel.
const BAND: f64 = 6.0;

pub struct LevelSet {
    field: Field<f64>,
    /// Where the cells are in the field's array.
    pub mesh: StaggeredMesh,
    margins: [usize; 3],
    contact: Contact,
    /// The cells along the sides that fluid passes.
    pub ports: Vec<Border>,
    kernel: Kernel<f64>,
    update: Update<f64>,
    advecting_terms: [Term<f64>; 3],
    /// The values at the start of the step.
    pub start: Vec<f64>,
}

fn margins_of(domain: &Domain) -> [usize; 3] {
    each(|axis| if domain.periodic[axis] || axis >= domain.mesh.dimensions { 0 } else { MARGIN })
}

/// The distance to the zero level of some values in the caller's units, and where its cells are. Without them, all is zero.
/// Past the sides the values are mirrored, or with `goes_straight` continued.
fn distance_of(
    domain: &Domain,
    given: Option<&dyn Source<f64>>,
    goes_straight: bool,
    redistancer: &dyn Redistancer,
) -> Result<(Field<f64>, StaggeredMesh), Error> {
    let (own, margins) = (domain.mesh, margins_of(domain));
    let lengths: [usize; 3] = each(|a| own.shape[a] + 2 * margins[a]);
    let axis = |a: usize| Axis::uniform(lengths[a], 0.0, domain.spacing[a] * domain.length, domain.periodic[a]);
    let (grid, band) = (Grid { axes: own.axes().map(axis).collect() }, BAND * domain.largest_cell() * domain.length);
    let field = match given {
        None => Field::blank(&grid, band),
        Some(given) => {
            let mut values = vec![0.0; own.shape.iter().product()];
            given.read(0, &mut values);
            let index = |flat: usize| -> Index {
                let node = [flat / lengths[2] / lengths[1], flat / lengths[2] % lengths[1], flat % lengths[2]];
                each(|a| node[a] as i32 - margins[a] as i32)
            };
            let number = |cell: Index| (0..3).fold(0, |number, a| number * own.shape[a] + cell[a] as usize);
            let value = |index: Index| {
                let edge: Index = each(|a| index[a].max(0).min(own.shape[a] as i32 - 1));
                let straight =
                    2.0 * values[number(edge)] - values[number(domain.mirrored(each(|a| 2 * edge[a] - index[a])))];
                if goes_straight && straight.is_finite() { straight } else { values[number(domain.mirrored(index))] }
            };
            let read = |start: usize, into: &mut [f64]| {
                (start..).zip(into).for_each(|(flat, into)| *into = value(index(flat)))
            };
            Field::new(&grid, &read, band, true, redistancer).map_err(|error| match error {
                Error::NotANumber(flat) => Error::NotANumber(number(domain.mirrored(index(flat)))),
                Error::InfiniteAtInterface(flat) => Error::InfiniteAtInterface(number(domain.mirrored(index(flat)))),
                other => other,
            })?
        }
    };
    // A front pads its axes at the start, and a flow at the end.
    let (layout, skipped) = (&field.layout, 3 - own.dimensions);
    let first = layout.node(each(|a| margins[(a + 3 - skipped) % 3])).place;
    let mesh = StaggeredMesh { strides: each(|a| layout.strides[(a + skipped) % 3]), first, size: layout.len, ..own };
    Ok((field, mesh))
}

/// The distance to the solids, in the cells of the domain and their ghosts.
pub fn solid_distance(
    domain: &Domain,
    given: &dyn Source<f64>,
    redistancer: &dyn Redistancer,
) -> Result<Vec<f64>, Error> {
    let ((field, mesh), mut distance) = (distance_of(domain, Some(given), true, redistancer)?, domain.mesh.zeros());
    let around = [0, 1, 2].map(|a| if a < mesh.dimensions { -3..mesh.shape[a] as i32 + 3 } else { 0..1 });
    for_each_index(around, |cell| distance[domain.mesh.place(cell)] = field.values[mesh.place(cell)]);
    Ok(distance)
}

impl LevelSet {
    /// [`Self::commit`] must follow.
    pub fn new(domain: &Domain, given: Option<&dyn Source<f64>>, redistancer: &dyn Redistancer) -> Result<Self, Error> {
        let is_aslant = domain.borne_gravity().iter().filter(|&&part| part != 0.0).count() > 1;
        let (field, mesh) = distance_of(domain, given, is_aslant, redistancer)?;
        Ok(Self {
            start: field.values.clone(),
            field,
            mesh,
            margins: margins_of(domain),
            contact: Contact::new(domain, &mesh),
            ports: borders(domain, Side::passes_fluid),
            kernel: SchemeName::Weno5.kernel(),
            update: Update::new(),
            advecting_terms: [(); 3].map(|()| Term::new(Given::Callback)),
        })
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

    /// The first cell of a quad, unless that is in a margin.
    #[inline(always)]
    fn cell_of(mesh: &StaggeredMesh, margins: [usize; 3], quad: &Quad) -> Option<Index> {
        let [a, b, c] = quad.index;
        let cell: Index =
            each(|axis| (if mesh.dimensions == 2 { [b, c, a] } else { [a, b, c] })[axis] as i32 - margins[axis] as i32);
        (0..3).all(|axis| (cell[axis] as usize) < mesh.shape[axis]).then_some(cell)
    }

    /// The first cell of each quad in which the field is not clamped. Its last lanes may be past the end of the row.
    pub fn core(&self) -> impl Iterator<Item = Index> {
        self.field.band.core().filter_map(|quad| Self::cell_of(&self.mesh, self.margins, quad))
    }

    /// Sets the margins, or the ghosts of a periodic axis. With `beyond`, also the ghosts past the margins.
    pub fn fill_margins(&mut self, domain: &Domain, beyond: bool) {
        let depths = self.margins.map(|margin| if beyond { margin + 4 } else { margin.max(3) } as i32);
        let (Field { values, width, .. }, rules) = (&mut self.field, domain.ghosts(None));
        for axis in self.mesh.axes().rev() {
            self.mesh.fill_axis(values, axis, rules[axis], false, depths);
            self.contact.fill_sides(domain, (&self.mesh, values), axis, depths, *width);
        }
    }

    /// Sets the solids too. A named fluid that is coming in reaches at least to its side.
    pub fn fill(&mut self, domain: &Domain) {
        for port in &self.ports {
            let (side, value) =
                (&domain.sides[port.axis][port.side], &mut self.field.values[self.mesh.place(port.cell)]);
            if let (Some(sign), true) = (side.fluid, side.is_entering[port.number(&self.mesh)]) {
                *value = sign * fast_max(sign * *value, -0.5 * domain.spacing[port.axis]);
            }
        }
        self.contact.fill_solids(domain, &mut self.field.values, self.field.width);
        self.fill_margins(domain, false);
    }

    /// Notes where a velocity comes in. [`Self::commit`] must follow.
    pub fn find_entries(&self, domain: &mut Domain, velocity: &[f64]) {
        for port in &self.ports {
            domain.sides[port.axis][port.side].is_entering[port.number(&self.mesh)] =
                port.inflow(domain, velocity) > 0.0;
        }
    }

    /// Makes the present values those that the next step starts from.
    pub fn commit(&mut self, domain: &Domain) {
        // Finding the band reads ghosts, and then clamps the cells that have left it.
        self.fill_margins(domain, true);
        self.field.find_band();
        self.fill_margins(domain, true);
        self.start.copy_from_slice(&self.field.values);
    }

    /// Returns to the start of the step.
    pub fn undo(&mut self) {
        self.field.values.copy_from_slice(&self.start);
    }

    /// Moves the field by a steady velocity.
    pub fn advect(&mut self, domain: &Domain, velocity: &[f64], dt: f64, integrator: Integrator) {
        let (axes, skipped) = (self.mesh.axes(), 3 - self.mesh.dimensions);
        axes.clone().for_each(|axis| self.set_advecting_velocity(domain, axis, &velocity[axis * domain.mesh.size..]));
        for stage in integrator.stages() {
            let Self { field, update, advecting_terms, kernel, .. } = self;
            update.stage(field, dt * field.layout.lattice.unit, stage.weight, |number, chunk, rates| {
                axes.clone().for_each(|a| advecting_terms[a].add_transport(number, chunk, skipped + a, *kernel, rates));
            });
            self.fill(domain);
        }
        self.update.keep();
    }

    /// Takes a component at the centres of the cells. A face holds a mean over its area, and this undoes that to fourth
    /// order. A plain mean of two faces would leave a divergence that drains a bubble.
    #[inline(never)]
    fn set_advecting_velocity(&mut self, domain: &Domain, axis: usize, component: &[f64]) {
        let (mesh, advecting) = (&domain.mesh, &mut self.advecting_terms[axis]);
        let (along, others) = (mesh.step(axis), [1, 2].map(|turn| (axis + turn) % mesh.dimensions));
        advecting.reset(&self.field.band);
        for (quad, advecting) in self.field.band.quads.iter().zip(&mut advecting.values) {
            let Some(cell) = Self::cell_of(mesh, self.margins, quad) else { continue };
            let (place, middle) = (mesh.place(cell), f64::from(cell[0]) + 0.5);
            let face = |offset: isize| double(quads(component, place.wrapping_add_signed(offset), 1)[0]);
            let (own, outer) = ([face(0), face(along)], [face(-along), face(2 * along)]);
            let pair = |across: isize| face(across) + face(along + across);
            let beside = |other: usize| [pair(-mesh.step(other)), pair(mesh.step(other))];
            let ([before, after], sum) = (beside(others[0]), own[0] + own[1]);
            let mut centred =
                sum * (0.5625 + 1.0 / 24.0) - (outer[0] + outer[1]) * 0.0625 - (before + after) * (1.0 / 48.0);
            if mesh.dimensions == 3 {
                let [before, after] = beside(others[1]);
                centred += (sum + sum - before - after) * (1.0 / 48.0);
            } else if domain.axisymmetric {
                // The weights are linear in the radius.
                let slope = |across: isize| face(along + across) - face(across);
                let tilt = match axis {
                    0 => {
                        slope(0) * (0.28125 + 1.0 / 48.0)
                            - (outer[1] - outer[0]) * 0.09375
                            - (slope(-1) + slope(1)) * (1.0 / 96.0)
                    }
                    _ => (before - after) * (1.0 / 48.0),
                };
                centred += tilt * middle.recip();
            }
            *advecting = centred.to_array();
        }
        advecting.find_sides();
    }

    /// Nothing changes on an error.
    pub fn redistance(&mut self, domain: &Domain, method: Method, redistancer: &dyn Redistancer) -> Result<(), Error> {
        self.field.redistance(method, redistancer)?;
        self.fill(domain);
        Ok(())
    }
}
