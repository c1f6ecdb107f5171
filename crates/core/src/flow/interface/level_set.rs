//! The level set of a flow: the field of a front, on a grid with a margin past each bounded side.
//!
//! The margins and the solids are filled by [`Contact`], so that advection and redistancing need know nothing of walls. The
//! band is found afresh after each step, and so the values in the cells are all the state there is.

use crate::Error;
use crate::distance::{Method, Redistancer};
use crate::flow::boundary::side::{Border, borders};
use crate::flow::domain::Domain;
use crate::flow::grid::frame::Frame;
use crate::flow::grid::mesh::{Index, StaggeredMesh, for_each_index};
use crate::flow::interface::contact::Contact;
use crate::flow::setup::Boundary;
use crate::front::{CarriedField, Integrator};
use crate::grid::{Axis, Grid, Source};
use crate::simd::lanes::{double, quads};
use crate::simd::{each, fast_max};

/// In cells. It keeps the quads of the band in step with those of the mesh.
const MARGIN: usize = 4;

/// The half-width of the band, in largest cells. It holds the smoothed interface, the reach of WENO5 and a step's travel.
const BAND: f64 = 6.0;

pub struct LevelSet {
    field: CarriedField,
    /// Where the cells are in the field's array.
    pub mesh: StaggeredMesh,
    margins: [usize; 3],
    contact: Contact,
    /// The cells along the sides that fluid passes.
    pub ports: Vec<Border>,
    /// The values at the start of the step.
    pub start: Vec<f64>,
}

fn margins_of(frame: &Frame) -> [usize; 3] {
    each(|axis| if frame.periodic[axis] || axis >= frame.mesh.dimensions { 0 } else { MARGIN })
}

/// The distance to the zero level of some values in the caller's units, and where its cells are. Without them, all is zero.
/// Past the sides the values are mirrored, or with `goes_straight` continued.
fn distance_of(
    frame: &Frame,
    given: Option<&dyn Source<f64>>,
    goes_straight: bool,
    redistancer: &dyn Redistancer,
) -> Result<(CarriedField, StaggeredMesh), Error> {
    let (own, margins) = (frame.mesh, margins_of(frame));
    let lengths: [usize; 3] = each(|a| own.shape[a] + 2 * margins[a]);
    let axis = |a: usize| Axis::uniform(lengths[a], 0.0, frame.spacing[a] * frame.length, frame.periodic[a]);
    let (grid, band) = (Grid { axes: own.axes().map(axis).collect() }, BAND * frame.largest_cell() * frame.length);
    let field = match given {
        None => CarriedField::blank(&grid, band),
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
                    2.0 * values[number(edge)] - values[number(frame.mirrored(each(|a| 2 * edge[a] - index[a])))];
                if goes_straight && straight.is_finite() { straight } else { values[number(frame.mirrored(index))] }
            };
            let read = |start: usize, into: &mut [f64]| {
                (start..).zip(into).for_each(|(flat, into)| *into = value(index(flat)))
            };
            CarriedField::new(&grid, &read, band, redistancer).map_err(|error| match error {
                Error::NotANumber(flat) => Error::NotANumber(number(frame.mirrored(index(flat)))),
                Error::InfiniteAtInterface(flat) => Error::InfiniteAtInterface(number(frame.mirrored(index(flat)))),
                other => other,
            })?
        }
    };
    let mesh =
        StaggeredMesh { strides: field.strides(), first: field.place(margins), size: field.values().len(), ..own };
    Ok((field, mesh))
}

/// The distance to the solids, in the cells of the frame and their ghosts.
pub fn solid_distance(
    frame: &Frame,
    given: &dyn Source<f64>,
    redistancer: &dyn Redistancer,
) -> Result<Vec<f64>, Error> {
    let ((field, mesh), mut distance) = (distance_of(frame, Some(given), true, redistancer)?, frame.mesh.zeros());
    let around = [0, 1, 2].map(|a| if a < mesh.dimensions { -3..mesh.shape[a] as i32 + 3 } else { 0..1 });
    for_each_index(around, |cell| distance[frame.mesh.place(cell)] = field.values()[mesh.place(cell)]);
    Ok(distance)
}

impl LevelSet {
    /// It also tells the sides that fluid passes what lies beyond them.
    pub fn new(
        domain: &mut Domain,
        given: Option<&dyn Source<f64>>,
        redistancer: &dyn Redistancer,
    ) -> Result<Self, Error> {
        let is_aslant = domain.borne_gravity().iter().filter(|&&part| part != 0.0).count() > 1;
        let (field, mesh) = distance_of(domain, given, is_aslant, redistancer)?;
        let own = Self {
            start: field.values().to_vec(),
            field,
            mesh,
            margins: margins_of(domain),
            contact: Contact::new(domain, &mesh),
            ports: borders(domain, Boundary::passes_fluid),
        };
        own.set_far_fluids(domain);
        Ok(own)
    }

    /// Takes the level set beyond each side that fluid passes from the cells along it, unless its fluid is named.
    pub fn set_far_fluids(&self, domain: &mut Domain) {
        for port in &self.ports {
            let (side, number) = (&mut domain.sides[port.axis][port.side], port.number(&self.mesh));
            if number == side.far.len() {
                side.far.push(0.0);
                side.pressure.push(0.0);
                side.is_entering.push(false);
            }
            let own = self.values()[self.mesh.place(port.cell)];
            side.far[number] = side.fluid.map_or(own, |sign| sign * self.width());
        }
    }

    #[inline(always)]
    pub fn values(&self) -> &[f64] {
        self.field.values()
    }

    /// Changes the values in the cells, and lets the margins follow.
    pub fn change(&mut self, domain: &Domain, change: impl FnOnce(&mut [f64])) {
        change(self.field.values_mut());
        self.fill_margins(domain, false);
    }

    /// Values are clamped at this.
    pub fn width(&self) -> f64 {
        self.field.width()
    }

    /// The cell at a node of the field, unless that is in a margin.
    #[inline(always)]
    fn cell_of(mesh: &StaggeredMesh, margins: [usize; 3], node: [u32; 3]) -> Option<Index> {
        let cell: Index = each(|axis| node[axis] as i32 - margins[axis] as i32);
        (0..3).all(|axis| (cell[axis] as usize) < mesh.shape[axis]).then_some(cell)
    }

    /// The first cell of each quad in which the field is not clamped. Its last lanes may be past the end of the row.
    pub fn core(&self) -> impl Iterator<Item = Index> {
        self.field.core().filter_map(|quad| Self::cell_of(&self.mesh, self.margins, quad))
    }

    /// Sets the margins, or the ghosts of a periodic axis. With `beyond`, also the ghosts past the margins.
    pub fn fill_margins(&mut self, domain: &Domain, beyond: bool) {
        let depths = self.margins.map(|margin| if beyond { margin + 4 } else { margin.max(3) } as i32);
        let (width, values, rules) = (self.width(), self.field.values_mut(), domain.ghosts(None));
        for axis in self.mesh.axes().rev() {
            self.mesh.fill_axis(values, axis, rules[axis], false, depths);
            self.contact.fill_sides(domain, (&self.mesh, values), axis, depths, width);
        }
    }

    /// Sets the solids too. A named fluid that is coming in reaches at least to its side.
    pub fn fill(&mut self, domain: &Domain) {
        for port in &self.ports {
            let (side, value) =
                (&domain.sides[port.axis][port.side], &mut self.field.values_mut()[self.mesh.place(port.cell)]);
            if let (Some(sign), true) = (side.fluid, side.is_entering[port.number(&self.mesh)]) {
                *value = sign * fast_max(sign * *value, -0.5 * domain.spacing[port.axis]);
            }
        }
        let width = self.width();
        self.contact.fill_solids(domain, self.field.values_mut(), width);
        self.fill_margins(domain, false);
    }

    /// Makes the present values those that the next step starts from, and notes where its `velocity` comes in.
    pub fn commit(&mut self, domain: &mut Domain, velocity: &[f64]) {
        for port in &self.ports {
            domain.sides[port.axis][port.side].is_entering[port.number(&self.mesh)] =
                domain.inflow(port, velocity) > 0.0;
        }
        // Finding the band reads ghosts, and then clamps the cells that have left it.
        self.fill_margins(domain, true);
        self.field.find_band();
        self.fill_margins(domain, true);
        self.start.copy_from_slice(self.field.values());
    }

    /// Returns to the start of the step.
    pub fn undo(&mut self) {
        self.field.values_mut().copy_from_slice(&self.start);
    }

    /// Moves the field by a steady velocity. Returns the most cells that this crosses in a unit of time, within the band.
    pub fn advect(&mut self, domain: &Domain, velocity: &[f64], dt: f64, integrator: Integrator) -> f64 {
        let (mesh, margins, mut rate) = (self.mesh, self.margins, 0.0);
        for axis in mesh.axes() {
            let component = &velocity[axis * domain.mesh.size..];
            let speed = self.field.set_velocity(axis, |node| {
                Self::cell_of(&mesh, margins, node).map_or([0.0; 4], |cell| centred(domain, axis, component, cell))
            });
            rate += speed / domain.spacing[axis];
        }
        for number in 0..integrator.stages().len() {
            self.field.stage(dt, integrator, number);
            self.fill(domain);
        }
        rate
    }

    /// Nothing changes on an error.
    pub fn redistance(&mut self, domain: &Domain, method: Method, redistancer: &dyn Redistancer) -> Result<(), Error> {
        self.field.redistance(method, redistancer)?;
        self.fill(domain);
        Ok(())
    }
}

/// Takes a component at the centres of four cells. A face holds a mean over its area, and this undoes that to fourth
/// order. A plain mean of two faces would leave a divergence that drains a bubble.
#[inline(always)]
fn centred(frame: &Frame, axis: usize, component: &[f64], cell: Index) -> [f64; 4] {
    let mesh = &frame.mesh;
    let (along, others) = (
        mesh.step(axis),
        [1, 2].map(|turn| if axis + turn < mesh.dimensions { axis + turn } else { axis + turn - mesh.dimensions }),
    );
    let (place, middle) = (mesh.place(cell), f64::from(cell[0]) + 0.5);
    let face = |offset: isize| double(quads(component, place.wrapping_add_signed(offset), 1)[0]);
    let (own, outer) = ([face(0), face(along)], [face(-along), face(2 * along)]);
    let pair = |across: isize| face(across) + face(along + across);
    let beside = |other: usize| [pair(-mesh.step(other)), pair(mesh.step(other))];
    let ([before, after], sum) = (beside(others[0]), own[0] + own[1]);
    let mut centred = sum * (0.5625 + 1.0 / 24.0) - (outer[0] + outer[1]) * 0.0625 - (before + after) * (1.0 / 48.0);
    if mesh.dimensions == 3 {
        let [before, after] = beside(others[1]);
        centred += (sum + sum - before - after) * (1.0 / 48.0);
    } else if frame.axisymmetric {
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
    centred.to_array()
}
