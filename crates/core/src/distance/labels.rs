//! The exact distance from each voxel of a segmentation to the nearest voxel of another value, and the nearest label.
//!
//! As for a mask, the minimum is taken one axis at a time, and a run of equal voxels on a line needs nothing from beyond
//! the two voxels that end it. Within a run it is the lower envelope of parabolas (Felzenszwalb and Huttenlocher, 2012),
//! which also tells whose label each voxel of the background gets. The number of labels plays no part.

use super::mask::Target;
use crate::exec::{self, Blocks};
use crate::grid::{Axis, BATCH, Grid, Progress, Sink, Source};
use crate::simd::{Real, at, at_mut, fast_min};

/// Lines that lie side by side are copied out together, so that each cache line is read once.
const GROUP: usize = 16;

/// A block of work has about this many voxels.
const BLOCK: usize = 1 << 14;

#[derive(Clone, Copy)]
struct Voxel<T> {
    /// The squared distance so far. It is negative in a label, and never zero.
    square: T,
    /// The voxel's own label, or in the background the nearest so far.
    label: u32,
}

impl<T: Real> Voxel<T> {
    #[inline(always)]
    fn value(&self) -> u32 {
        if self.square < T::ZERO { self.label } else { 0 }
    }
}

/// The background is the label 0. The grid has no stretched axis.
pub fn label_distance<T: Real>(
    grid: &Grid,
    labels: &dyn Source<u32>,
    (target, band): (Target, f64),
    (distance, nearest): (&mut dyn Sink<T>, &mut dyn Sink<u32>),
    progress: &mut Progress,
) {
    let nodes: usize = grid.axes.iter().map(|axis| axis.len).product();
    let unit = grid.axes.iter().filter(|axis| axis.len > 1).map(|axis| axis.width(0)).reduce(fast_min).unwrap_or(1.0);
    let (mut voxels, mut numbers) = (Vec::with_capacity(nodes), vec![0; BATCH]);
    for start in (0..nodes).step_by(BATCH) {
        let numbers = &mut numbers[..BATCH.min(nodes - start)];
        labels.read(start, numbers);
        voxels.extend(
            numbers.iter().map(|&label| Voxel { square: if label == 0 { T::INFINITY } else { -T::INFINITY }, label }),
        );
    }

    let (mut stride, axes) = (1, grid.axes.len() as f64);
    for (done, axis) in grid.axes.iter().rev().enumerate().filter(|(_, axis)| axis.len > 1) {
        // A little beyond the band, so that rounding cannot cut off a value just within it.
        let new_line = || Line::new(axis, unit, target, band / unit * (1.0 + 1e-5));
        let stage = [done as f64 / axes, (done + 1) as f64 / axes];
        transform_axis(&mut voxels, [axis.len, stride], &new_line, &mut |done, all| progress.update(stage, done, all));
        stride *= axis.len;
    }

    let len = BATCH * exec::grain(nodes / BATCH, BLOCK / BATCH);
    Blocks::new(nodes.div_ceil(len), 0).run(
        || (),
        |_, _| {},
        |block, (distances, numbers): &mut (Vec<T>, Vec<u32>), ()| {
            let own = &voxels[block * len..nodes.min((block + 1) * len)];
            distances.resize(own.len(), T::ZERO);
            numbers.resize(own.len(), 0);
            finish(own, unit, band, distances, numbers);
        },
        |block, (distances, numbers)| {
            distance.write(block * len, distances);
            nearest.write(block * len, numbers);
        },
    );
}

/// Transforms all lines of `len` voxels that are `stride` apart. A block of work is some whole lines that follow one
/// another, or else a piece of each of the rows that some lines cross.
fn transform_axis<T: Real>(
    voxels: &mut [Voxel<T>],
    [len, stride]: [usize; 2],
    new_line: &(dyn Fn() -> Line<T> + Sync),
    report: &mut dyn FnMut(usize, usize),
) {
    let lines = BLOCK.div_ceil(len).next_multiple_of(GROUP);
    let (sheet_len, row_len, width) =
        if stride == 1 { (lines * len, lines * len, lines * len) } else { (len * stride, stride, lines) };
    let per_sheet = row_len.div_ceil(width);
    let count = voxels.len().div_ceil(sheet_len) * per_sheet;
    let (mut sheets, mut rests) = (voxels.chunks_mut(sheet_len), Vec::new());
    Blocks::new(count, 0).run(
        new_line,
        |block, rows: &mut Vec<&mut [Voxel<T>]>| {
            if block % per_sheet == 0 {
                rests = sheets.next().unwrap_or_default().chunks_mut(row_len).collect();
            }
            rows.clear();
            rows.extend(rests.iter_mut().filter_map(|rest: &mut &mut [_]| rest.split_off_mut(..width.min(rest.len()))));
        },
        |_, rows, line| match stride {
            1 => rows[0].chunks_mut(len).for_each(|voxels| line.transform(voxels)),
            _ => (0..rows[0].len()).step_by(GROUP).for_each(|first| line.transform_group(rows, first)),
        },
        |block, _| report(block + 1, count),
    );
}

#[inline(never)]
fn finish<T: Real>(voxels: &[Voxel<T>], unit: f64, band: f64, distances: &mut [T], labels: &mut [u32]) {
    for ((voxel, distance), label) in voxels.iter().zip(distances).zip(labels) {
        let size = voxel.square.to_f64().abs().sqrt() * unit;
        *distance = T::from_f64(fast_min(size, band).copysign(voxel.square.to_f64()));
        *label = if T::from_f64(size) > T::from_f64(band) { voxel.value() } else { voxel.label };
    }
}

/// In cells, and in squared cells.
#[derive(Clone, Copy, Default)]
struct Parabola {
    place: f64,
    /// Its value at 0.
    intercept: f64,
    height: f64,
    label: u32,
}

struct Line<T> {
    len: usize,
    squared_spacing: f64,
    to_faces: bool,
    /// Heights from this up are beyond the band.
    limit: f64,
    envelope: Vec<Parabola>,
    /// On a periodic axis: the line, with half a period more at each end.
    unrolled: Option<Vec<Voxel<T>>>,
    group: Vec<Voxel<T>>,
}

impl<T: Real> Line<T> {
    fn new(axis: &Axis, unit: f64, target: Target, reach: f64) -> Self {
        let squared_spacing = (axis.width(0) / unit).powi(2);
        let envelope = vec![Parabola::default(); axis.len * (1 + usize::from(axis.periodic)) + 4];
        let (to_faces, limit) = (target == Target::Faces, reach * reach / squared_spacing);
        Self {
            len: axis.len,
            squared_spacing,
            to_faces,
            limit,
            envelope,
            unrolled: axis.periodic.then(Vec::new),
            group: Vec::new(),
        }
    }

    /// Transforms a group of the lines that cross some rows, from the column `first` on.
    #[inline(never)]
    fn transform_group(&mut self, rows: &mut [&mut [Voxel<T>]], first: usize) {
        let (len, columns, mut group) =
            (self.len, first..rows[0].len().min(first + GROUP), std::mem::take(&mut self.group));
        group.resize(columns.len() * len, rows[0][0]);
        for (node, row) in rows.iter().enumerate() {
            row[columns.clone()]
                .iter()
                .enumerate()
                .for_each(|(line, voxel)| *at_mut(&mut group, line * len + node) = *voxel);
        }
        group.chunks_mut(len).for_each(|line| self.transform(line));
        for (node, row) in rows.iter_mut().enumerate() {
            row[columns.clone()]
                .iter_mut()
                .enumerate()
                .for_each(|(line, voxel)| *voxel = *at(&group, line * len + node));
        }
        self.group = group;
    }

    fn transform(&mut self, line: &mut [Voxel<T>]) {
        let Some(mut unrolled) = self.unrolled.take() else { return self.transform_runs(line) };
        let half = self.len.div_ceil(2);
        unrolled.clear();
        [&line[self.len - half..], line, &line[..half]].iter().for_each(|part| unrolled.extend_from_slice(part));
        self.transform_runs(&mut unrolled);
        line.copy_from_slice(&unrolled[half..half + self.len]);
        self.unrolled = Some(unrolled);
    }

    #[inline(never)]
    fn transform_runs(&mut self, line: &mut [Voxel<T>]) {
        let (mut start, mut before) = (0, None);
        while start < line.len() {
            let value = line[start].value();
            let end =
                line[start..].iter().position(|voxel| voxel.value() != value).map_or(line.len(), |len| start + len);
            let count = self.build_envelope(&line[start..end], before, line.get(end).map(Voxel::value));
            self.apply_envelope(count, &mut line[start..end]);
            (start, before) = (end, Some(value));
        }
    }

    /// Returns the number of parabolas. `before` and `after` are the values of the voxels that end the run.
    #[inline(always)]
    fn build_envelope(&mut self, run: &[Voxel<T>], before: Option<u32>, after: Option<u32>) -> usize {
        let (envelope, limit, per_cell, mut count) =
            (&mut self.envelope[..], self.limit, 1.0 / self.squared_spacing, 0);
        let mut push = |place: f64, (height, label): (f64, u32)| {
            if height < limit {
                let intercept = height + place * place;
                while count >= 2 {
                    let (a, b) = (at(envelope, count - 2), at(envelope, count - 1));
                    if (b.intercept - a.intercept) * (place - b.place) < (intercept - b.intercept) * (b.place - a.place)
                    {
                        break;
                    }
                    count -= 1;
                }
                *at_mut(envelope, count) = Parabola { place, intercept, height, label };
                count += 1;
            }
        };
        let end = |value: Option<u32>| value.map_or((f64::INFINITY, 0), |label| (0.0, label));
        let (mut last, mut place) = (end(before), if self.to_faces { -0.5 } else { -1.0 });
        // A voxel's parabolas stand on its two faces, and of the two on one face the lower counts.
        let choose = |a: (f64, u32), b: (f64, u32)| if self.to_faces && b.0 < a.0 { b } else { a };
        for voxel in run {
            let here = (voxel.square.to_f64().abs() * per_cell, voxel.label);
            push(place, choose(last, here));
            (last, place) = (here, place + 1.0);
        }
        push(place, choose(last, end(after)));
        if !self.to_faces {
            push(place + 1.0, end(after));
        }
        count
    }

    #[inline(always)]
    fn apply_envelope(&self, count: usize, run: &mut [Voxel<T>]) {
        let Some((mut best, mut rest)) = self.envelope[..count].split_first() else { return };
        let (is_background, mut place) = (run[0].value() == 0, 0.0);
        for voxel in run {
            let value = |parabola: &Parabola| (place - parabola.place) * (place - parabola.place) + parabola.height;
            let mut least = value(best);
            while let Some((next, later)) = rest.split_first()
                && value(next) <= least
            {
                (least, best, rest) = (value(next), next, later);
            }
            let square = T::from_f64(least * self.squared_spacing);
            if is_background {
                if square < voxel.square {
                    *voxel = Voxel { square, label: best.label };
                }
            } else if square < -voxel.square {
                voxel.square = -square;
            }
            place += 1.0;
        }
    }
}
