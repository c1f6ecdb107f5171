//! The march for some of the slices, as one patch that stays with its worker. Each round is a pass.
//!
//! A message is a count, whether the patch had work, whether it has any left, and so many nodes from its border.

use super::estimate::Estimate;
use super::patches::{Border, Patches};
use super::{Options, START_PROGRESS, Start, Work, begin, write_results};
use crate::distance::{LevelSetOptions, Round};
use crate::grid::{Grid, Lattice, Progress, Sink, Source};
use std::ops::Range;

pub struct Part {
    grid: Grid,
    common: LevelSetOptions,
    slices: Range<usize>,
    /// The slices of each part but the last.
    thickness: u32,
    in_2d: Option<Patches<2>>,
    in_3d: Option<Patches<3>>,
    work: Work,
}

impl Part {
    pub fn new(grid: Grid, common: LevelSetOptions, slices: Range<usize>, thickness: u32) -> Self {
        Self { grid, common, slices, thickness, in_2d: None, in_3d: None, work: Work::default() }
    }

    /// The first round reads the whole field. `sinks` has one for the distance, and then any for the gradient.
    pub fn round(
        &mut self,
        field: &dyn Source<f64>,
        received: &[u64],
        sinks: &mut [&mut dyn Sink<f64>],
        progress: &mut Progress,
    ) -> Round {
        match self.grid.is_3d() {
            true => self.round_in(|part| &mut part.in_3d, field, received, sinks, progress),
            false => self.round_in(|part| &mut part.in_2d, field, received, sinks, progress),
        }
    }

    fn round_in<const D: usize>(
        &mut self,
        slot: fn(&mut Self) -> &mut Option<Patches<D>>,
        field: &dyn Source<f64>,
        mut received: &[u64],
        sinks: &mut [&mut dyn Sink<f64>],
        progress: &mut Progress,
    ) -> Round {
        let (mut had_work, mut is_done, mut border) = (true, false, Vec::new());
        let patches = if let Some(mut patches) = slot(self).take() {
            (had_work, is_done) = (false, true);
            while let [count, worked, done, rest @ ..] = received {
                let (nodes, others) = rest.split_at(4 * *count as usize);
                border.extend(nodes.as_chunks().0.iter().map(decode));
                (had_work, is_done, received) = (had_work || *worked != 0, is_done && *done != 0, others);
            }
            patches.commit(&border);
            if !had_work && !patches.next_stage(self.common.band, is_done) {
                let (distance, gradient) = sinks.split_first_mut().expect("there is a sink for the distance");
                write_results(&patches, self.common, self.slices.clone(), *distance, gradient);
                return Ok(None);
            }
            (had_work, is_done) = (patches.has_work(), patches.is_done());
            patches.estimate(&mut self.work);
            let nodes = self.slices.len() * patches.lattice.slice_len();
            progress.update([START_PROGRESS, 1.0], self.work.started + self.work.accepted, nodes);
            patches
        } else {
            let (lattice, mut shape) = (Lattice::<D>::new(&self.grid), [u32::MAX; D]);
            shape[0] = self.thickness;
            let options = Options { common: self.common, start: Start::DEFAULT, patch_shape: &[] };
            begin(&lattice, field, options, (shape, self.slices.clone()), &mut self.work, progress)?
        };
        border = slot(self).insert(patches).border();
        let header = [border.len() as u64, had_work.into(), is_done.into()];
        Ok(Some(header.into_iter().chain(border.iter().flat_map(encode)).collect()))
    }
}

fn encode(&(index, Estimate { value, gradient }): &Border) -> [u64; 4] {
    let [x, y, z] = gradient.map(|component| u64::from(component.to_bits()));
    [index.into(), value.to_bits(), x << 32 | y, z]
}

fn decode(&[index, value, xy, z]: &[u64; 4]) -> Border {
    (
        index as u32,
        Estimate { value: f64::from_bits(value), gradient: [xy >> 32, xy, z].map(|bits| f32::from_bits(bits as u32)) },
    )
}
