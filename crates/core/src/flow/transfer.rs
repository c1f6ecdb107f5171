//! A flow's values on their way in and out: at the centres of the cells in the caller's units, or as a checkpoint.

use super::Fault;
use super::domain::GHOSTS;
use super::mesh::StaggeredMesh;
use super::momentum::cfl_rate;
use super::solver::Flow;
use crate::grid::{RowWriter, Sink, Source};

impl Flow {
    /// Each face takes the momentum of its two cells.
    pub(super) fn read_velocity(&self, components: [&dyn Source<f64>; 2]) -> Vec<f64> {
        let (domain, mesh) = (&self.domain, self.domain.mesh);
        let (mut cells, mut velocity) = (vec![0.0; mesh.size()], vec![0.0; 2 * mesh.size()]);
        for (axis, faces) in velocity.chunks_mut(mesh.size()).enumerate() {
            for row in 0..mesh.shape[0] {
                components[axis].read(row * mesh.shape[1], &mut cells[mesh.place([row as i32, 0])..][..mesh.shape[1]]);
            }
            mesh.fill(&mut cells, domain.ghosts(None), None, [1; 2]);
            for place in (0..mesh.size()).filter(|&place| domain.slopes[axis][place] > 0.0) {
                let before = place - mesh.step(axis) as usize;
                let [a, b] = [before, place].map(|cell| self.momentum.mixture.density(domain, cell));
                faces[place] = (a * cells[before] + b * cells[place]) / ((a + b) * domain.length);
            }
        }
        velocity
    }

    pub fn write_field(&self, sink: &mut dyn Sink<f64>) {
        write(sink, &self.level_set.mesh, self.level_set.values(), 0, [0.0, self.domain.length]);
    }

    pub fn write_velocity(&self, axis: usize, sink: &mut dyn Sink<f64>) {
        let mesh = &self.domain.mesh;
        write(
            sink,
            mesh,
            &self.state.velocity[axis * mesh.size()..],
            mesh.step(axis) as usize,
            [0.0, self.domain.length],
        );
    }

    /// The pressure of this moment, which takes a solve. In a closed box its mean is zero.
    pub fn write_pressure(&mut self, sink: &mut dyn Sink<f64>) -> Result<(), Fault> {
        self.solve_pressure()?;
        let (domain, pressure, mut sums) = (&self.domain, &self.next.pressure, [0.0; 2]);
        for (&volume, pressure) in domain.cells.iter().zip(pressure) {
            sums = [sums[0] + f64::from(volume) * pressure, sums[1] + f64::from(volume)];
        }
        let mean = if domain.is_closed() { sums[0] / sums[1] } else { 0.0 };
        write(sink, &domain.mesh, pressure, 0, [mean, domain.density * domain.length * domain.length]);
        Ok(())
    }

    /// Visits the whole state, in the order that checkpoints have it. That order and these units must not change.
    fn visit_state(&mut self, visit: &mut dyn FnMut(&mut [f64])) {
        let (mesh, state, history) = (self.domain.mesh, &mut self.state, &mut self.history);
        let (first_speed, time, steps, travel) =
            (&mut history.first_speed, &mut history.time, &mut history.steps, &mut history.travel);
        for number in [first_speed, time, steps, travel, &mut state.acceleration, &mut state.decay] {
            visit(std::slice::from_mut(number));
        }
        let mut rows = |mesh: StaggeredMesh, values: &mut [f64], extra: [usize; 2]| {
            for row in 0..mesh.shape[0] + extra[0] {
                visit(&mut values[mesh.place([row as i32, 0])..][..mesh.shape[1] + extra[1]]);
            }
        };
        rows(self.level_set.mesh, self.level_set.values_mut(), [0, 0]);
        rows(mesh, &mut state.pressure, [0, 0]);
        for vector in [&mut state.velocity, &mut state.pressure_acceleration, &mut state.viscous_acceleration] {
            rows(mesh, vector, [1, 0]);
            rows(mesh, &mut vector[mesh.size()..], [0, 1]);
        }
    }

    pub fn save(&mut self) -> Vec<f64> {
        let mut numbers = Vec::new();
        self.visit_state(&mut |values| numbers.extend_from_slice(values));
        numbers
    }

    /// Returns whether the numbers could have been saved by a flow with this setup.
    pub fn load(&mut self, numbers: &[f64]) -> bool {
        let mut count = 0;
        self.visit_state(&mut |values| {
            numbers.get(count..count + values.len()).into_iter().for_each(|given| values.copy_from_slice(given));
            count += values.len();
        });
        if count != numbers.len() || !numbers.iter().all(|number| number.is_finite()) {
            return false;
        }
        self.domain.fill_vector(&mut self.state.velocity, GHOSTS);
        self.state.cfl_rate = cfl_rate(&self.domain, &self.state.velocity);
        self.level_set.commit(&self.domain);
        true
    }
}

/// Writes the mean of each cell's value and that `step` further, less `offset` and times `unit`.
#[inline(never)]
fn write(sink: &mut dyn Sink<f64>, mesh: &StaggeredMesh, values: &[f64], step: usize, [offset, unit]: [f64; 2]) {
    let mut writer = RowWriter::new(sink, mesh.shape[1]);
    for row in (0..mesh.shape[0] as i32).map(|row| &values[mesh.place([row, 0])..]) {
        for ((slot, before), after) in writer.next_row().iter_mut().zip(&row[..mesh.shape[1]]).zip(&row[step..]) {
            *slot = (0.5 * (before + after) - offset) * unit;
        }
    }
    writer.flush();
}
