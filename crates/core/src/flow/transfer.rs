//! A flow's values on their way in and out: at the centres of the cells in the caller's units, or as a checkpoint.

use crate::flow::boundary::solid::Solid;
use crate::flow::faults::{Fault, Refusal};
use crate::flow::grid::mesh::{Ghosts, StaggeredMesh, for_each_index};
use crate::flow::momentum::state::cfl_rate;
use crate::flow::setup::Boundary;
use crate::flow::solver::Flow;
use crate::grid::{RowWriter, Sink, Source};

impl Flow {
    /// Each face takes the momentum of its two cells.
    pub(super) fn read_velocity(&self, components: &[&dyn Source<f64>]) -> Vec<f64> {
        let (domain, mesh) = (&self.domain, self.domain.mesh);
        let (mut cells, mut velocity) = (mesh.zeros(), mesh.zero_vector());
        for (axis, faces) in velocity.chunks_mut(mesh.size).enumerate() {
            let mut done = 0;
            mesh.for_each_row(0, |row, len| {
                components[axis].read(done, &mut cells[mesh.place(row)..][..len]);
                done += len;
            });
            mesh.fill(&mut cells, domain.ghosts(None), None, 1);
            for place in (0..mesh.size).filter(|&place| domain.slopes[axis][place] > 0.0) {
                let before = place - mesh.strides[axis];
                let [a, b] = [before, place].map(|cell| self.momentum.mixture.density(domain, cell));
                faces[place] = (a * cells[before] + b * cells[place]) / ((a + b) * domain.length);
            }
        }
        velocity
    }

    pub fn write_field(&self, sink: &mut dyn Sink<f64>) {
        write(sink, &self.level_set.mesh, self.level_set.values(), [0.0, self.domain.length]);
    }

    /// A component in the cells and a layer of ghosts. It is zero in the solids.
    pub(super) fn centred_velocity(&self, axis: usize) -> Vec<f64> {
        let (domain, mesh) = (&self.domain, &self.domain.mesh);
        let (faces, mut cells) = (&self.state.velocity[axis * mesh.size..], mesh.zeros());
        for_each_index(mesh.indices(0), |cell| {
            let place = mesh.place(cell);
            if domain.solid.as_ref().is_none_or(|solid| solid.distance[place] >= 0.0) {
                cells[place] = 0.5 * (faces[place] + faces[place + mesh.strides[axis]]);
            }
        });
        mesh.fill(
            &mut cells,
            domain.periodic.map(|wraps| [if wraps { Ghosts::Wrapped } else { Ghosts::Even }; 2]),
            None,
            1,
        );
        cells
    }

    pub fn write_velocity(&self, axis: usize, sink: &mut dyn Sink<f64>) {
        write(sink, &self.domain.mesh, &self.centred_velocity(axis), [0.0, self.domain.length]);
    }

    /// Solves for the pressure of this moment. Returns its mean in a closed box, and otherwise zero.
    pub(super) fn mean_pressure(&mut self) -> Result<f64, Fault> {
        self.solve_pressure()?;
        let mut sums = [0.0; 2];
        for (&volume, pressure) in self.domain.cells.iter().zip(&self.next.pressure) {
            sums = [sums[0] + f64::from(volume) * pressure, sums[1] + f64::from(volume)];
        }
        Ok(if self.domain.is_closed() { sums[0] / sums[1] } else { 0.0 })
    }

    /// A solid has the pressure of the fluid nearest to it, so that interpolation at its surface works.
    pub fn write_pressure(&mut self, sink: &mut dyn Sink<f64>) -> Result<(), Fault> {
        let (mean, domain) = (self.mean_pressure()?, &self.domain);
        let (mesh, pressure) = (&domain.mesh, &mut self.next.pressure);
        if domain.solid.is_some() {
            for [cell, parent] in Solid::layers(domain, &|cell| domain.cells[mesh.place(cell)] == 0.0) {
                pressure[mesh.place(cell)] = pressure[mesh.place(parent)];
            }
        }
        write(sink, mesh, pressure, [mean, domain.density * domain.length * domain.length]);
        Ok(())
    }

    /// Visits the whole state, in the order that checkpoints have it. That order and these units must not change.
    fn visit_state(&mut self, version: u32, visit: &mut dyn FnMut(&mut [f64])) {
        let (mesh, state, history) = (self.domain.mesh, &mut self.state, &mut self.history);
        let (first_speed, time, steps, travel) =
            (&mut history.first_speed, &mut history.time, &mut history.steps, &mut history.travel);
        for number in [first_speed, time, steps, travel, &mut state.acceleration, &mut state.decay] {
            visit(std::slice::from_mut(number));
        }
        let own = self.level_set.mesh;
        self.level_set.change(&self.domain, |values| visit_rows(&own, values, 0, visit));
        visit_rows(&mesh, &mut state.pressure, 0, visit);
        for vector in [&mut state.velocity, &mut state.pressure_acceleration, &mut state.viscous_acceleration] {
            mesh.axes().for_each(|axis| visit_rows(&mesh, &mut vector[axis * mesh.size..], 1 << axis, visit));
        }
        if version > 1 {
            visit(std::slice::from_mut(&mut history.all_steps));
            for side in self.domain.sides.as_flattened_mut().iter_mut().filter(|side| side.kind == Boundary::Open) {
                visit(&mut side.far);
                visit(&mut side.pressure);
            }
        }
        if version > 2 {
            visit(std::slice::from_mut(&mut history.owed_volume));
            let mut shares: Vec<f64> = state.heaviside.iter().copied().map(f64::from).collect();
            visit_rows(&mesh, &mut shares, 0, visit);
            state.heaviside.iter_mut().zip(shares).for_each(|(own, share)| *own = share as f32);
            mesh.fill(&mut state.heaviside, self.domain.ghosts(None), None, 1);
        }
    }

    /// The numbers of the newest version.
    pub fn save(&mut self) -> Vec<f64> {
        let mut numbers = Vec::new();
        self.visit_state(u32::MAX, &mut |values| numbers.extend_from_slice(values));
        numbers
    }

    pub(super) fn load(&mut self, version: u32, numbers: &[f64]) -> Result<(), Refusal> {
        let mut count = 0;
        self.visit_state(version, &mut |values| {
            numbers.get(count..count + values.len()).into_iter().for_each(|given| values.copy_from_slice(given));
            count += values.len();
        });
        if count != numbers.len() || !numbers.iter().all(|number| number.is_finite()) {
            return Err(Refusal::Damaged);
        }
        self.domain.fill_velocity(&mut self.state.velocity, 1.0);
        self.state.cfl_rate = cfl_rate(&self.domain, &self.state.velocity);
        if version == 1 {
            // That version did not keep what lay along the open sides at the start. What lies there now takes its place.
            self.set_far_field();
        }
        self.commit();
        if version < 3 {
            self.momentum.mixture.update(&self.domain, &self.level_set);
            self.state.heaviside.copy_from_slice(&self.momentum.mixture.heaviside);
        }
        Ok(())
    }
}

#[inline(never)]
fn visit_rows(mesh: &StaggeredMesh, values: &mut [f64], extra: usize, visit: &mut dyn FnMut(&mut [f64])) {
    mesh.for_each_row(extra, |row, len| visit(&mut values[mesh.place(row)..][..len]));
}

/// Writes each cell's value, less `offset` and times `unit`.
#[inline(never)]
fn write(sink: &mut dyn Sink<f64>, mesh: &StaggeredMesh, values: &[f64], [offset, unit]: [f64; 2]) {
    let mut writer = RowWriter::new(sink, mesh.shape[mesh.last_axis()]);
    mesh.for_each_row(0, |row, len| {
        writer
            .next_row()
            .iter_mut()
            .zip(&values[mesh.place(row)..][..len])
            .for_each(|(slot, value)| *slot = (value - offset) * unit);
    });
    writer.flush();
}
