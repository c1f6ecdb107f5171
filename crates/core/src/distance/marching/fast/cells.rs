//! All that the march knows of a node, in one number, so that a visit costs one cache line.
//!
//! The sign is the node's side of the interface. The magnitude tells its state:
//!
//! | Magnitude | State |
//! | --- | --- |
//! | below [`KNOWN`] | its time is this |
//! | up to [`TRIAL`] | not reached; this is its slowness times [`FAR`] |
//! | finite | on the front; the low bits are its slot |
//! | infinite | an obstacle |

use super::{Medium, SLOWEST, Speed};
use crate::distance::LevelSetOptions;
use crate::grid::signs::Signs;
use crate::grid::{BATCH, Lattice, RowWriter, Sink, padded, runs};
use crate::simd::{hoisted, load, store};
use wide::f64x2;

const fn power_of_two(exponent: u64) -> f64 {
    f64::from_bits((1023 + exponent) << 52)
}

pub const KNOWN: f64 = power_of_two(350);
pub const FAR: f64 = power_of_two(600);
pub const TRIAL: f64 = power_of_two(900);

pub struct Cells<const D: usize> {
    pub values: Vec<f64>,
    pub strides: [usize; D],
    pub has_obstacles: bool,
}

impl<const D: usize> Cells<D> {
    /// Every node is an obstacle or not reached.
    pub fn new(lattice: &Lattice<D>, signs: &Signs, medium: Medium) -> Self {
        let pad = |len: usize| if len < 64 { len } else { padded::<f64>(len) };
        let mut strides = [1; D];
        for axis in (1..D).rev() {
            strides[axis - 1] = pad(strides[axis] * lattice.axes[axis].len);
        }
        // One more, so that vector loops need no tail.
        let values = vec![0.0; strides[0] * lattice.slices() + 1];
        let mut cells = Self { values, strides, has_obstacles: false };

        let (row_len, rows) = (lattice.row_len(), lattice.nodes() / lattice.row_len());
        let batch = BATCH.div_ceil(row_len);
        let (mut unreached, mut scratch) = (Vec::new(), Vec::new());
        for first in (0..rows).step_by(batch) {
            unreached.resize(batch.min(rows - first) * row_len, 0.0);
            cells.has_obstacles |= read_medium(medium, first * row_len, &mut unreached, &mut scratch);
            for (row, unreached) in (first..).zip(unreached.chunks_mut(row_len)) {
                runs(signs.negative.row(row)).for_each(|run| unreached[run].iter_mut().for_each(|cell| *cell = -*cell));
                let start = cells.row_start(lattice, row);
                cells.values[start..start + row_len].copy_from_slice(unreached);
            }
        }
        cells
    }

    #[inline(always)]
    pub fn place(&self, node: [usize; D]) -> usize {
        (0..D).map(|axis| node[axis] * self.strides[axis]).sum()
    }

    fn row_start(&self, lattice: &Lattice<D>, row: usize) -> usize {
        self.place(Lattice::node(row / lattice.rows_per_slice(), row % lattice.rows_per_slice(), 0))
    }

    /// Of a node that is not reached. It is infinite at an obstacle.
    #[inline(always)]
    pub fn slowness(&self, node: [usize; D]) -> f64 {
        self.values[self.place(node)].abs() * (1.0 / FAR)
    }

    pub fn write(&self, lattice: &Lattice<D>, options: LevelSetOptions, signed: bool, sink: &mut dyn Sink<f64>) {
        let mut rows = RowWriter::new(sink, lattice.row_len());
        for row in 0..lattice.nodes() / lattice.row_len() {
            let cells = &self.values[self.row_start(lattice, row)..][..lattice.row_len().next_multiple_of(2)];
            finish_row(cells, lattice.unit, options, signed, rows.next_row());
        }
        rows.flush();
    }
}

/// Fills some cells from the flat index `start` on, unsigned. Returns whether any is an obstacle.
#[inline(never)]
fn read_medium(medium: Medium, start: usize, cells: &mut [f64], scratch: &mut Vec<f64>) -> bool {
    let cell = |speed: f64| if speed < SLOWEST { f64::INFINITY } else { FAR / speed };
    match medium.speed {
        Speed::Constant(speed) => cells.fill(cell(speed)),
        Speed::PerNode(speeds) => {
            speeds.read(start, cells);
            cells.iter_mut().for_each(|speed| *speed = cell(*speed));
        }
    }
    if let Some(obstacles) = medium.obstacles {
        scratch.resize(cells.len(), 0.0);
        obstacles.read(start, scratch);
        cells.iter_mut().zip(scratch).for_each(|(cell, flag)| *cell = if *flag == 0.0 { *cell } else { f64::INFINITY });
    }
    cells.iter().fold(false, |any, &cell| any | (cell == f64::INFINITY))
}

#[inline(never)]
fn finish_row(cells: &[f64], unit: f64, options: LevelSetOptions, signed: bool, results: &mut [f64]) {
    let beyond = hoisted(if signed { options.band } else { f64::INFINITY });
    let [keep_sign, flip] = [signed, signed && options.inside_above].map(|on| hoisted(if on { -0.0 } else { 0.0 }));
    let [unit, known, band, smallest] = [unit, KNOWN, options.band, options.smallest].map(hoisted);
    for (cells, results) in cells.chunks_exact(2).zip(results.chunks_exact_mut(2)) {
        let cell = load(cells, 0);
        let size = (cell.abs() * unit).fast_max(smallest);
        let size = (cell.abs().simd_lt(known) & size.simd_le(band)).select(size, beyond);
        store(results, 0, (size | ((cell & keep_sign) ^ flip)) & cell.simd_ne(f64x2::ZERO));
    }
}
