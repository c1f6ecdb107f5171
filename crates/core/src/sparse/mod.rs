//! Closed solids that are kept as the bricks of a narrow band. All lengths are in cells.
//!
//! A value is a 16-bit count of steps, is never zero, and is clamped at the edge of the [`BAND`]. A store has each brick with a
//! value within the band. Values need not be true distances, but they have about the slope of one. So it has all corners of each cut cell.
//!
//! Between calls the host holds the bricks. An operation reads them through [`Stored`], and hands its result to an [`Output`].

mod boolean;
mod formula;
mod sample;
mod surface;
mod transform;

pub use crate::distance::closest_point::tiles::{Formula, TooLarge};
pub use boolean::{Operation, combine};
pub use formula::{Region, from_formula};
pub use sample::{sample_grid, sample_points};
pub use surface::{Summary, summarise, to_mesh};
pub use transform::{Affine, transform};

use crate::distance::closest_point::tiles::{self, Plan, Shell, Values};
use crate::distance::triangles::Scene;
use crate::grid::bricks::{Bricks, Key, places_of};
use crate::grid::{Progress, Source};
use crate::offset::{Solid, repair};
use crate::simd::each;
use std::ops::Range;

pub type LevelSet = Bricks<[i16; 64]>;

const BAND: Shell = Shell { centre: 0.0, half_width: 3.0 };

/// A slab has about this many bricks, unless one layer has more.
const SLAB_BRICKS: usize = 8192;

/// A result is refused at once if it has so few bricks to spare for each tile of its plan. Real ones have over twice as many.
const BRICKS_PER_TILE: usize = 24;

/// A node that is this near to a triangle lies on it, as far as the search can tell.
const ON_SURFACE: f32 = 0.002;

/// An offset of a cell or more goes this much further, so that rounding does not decide the case of faces that just meet.
const OVERSHOOT: f64 = 0.001;

/// A level set that the host holds.
#[derive(Clone, Copy)]
pub struct Stored<'a> {
    pub keys: &'a [Key],
    pub values: &'a dyn Source<i16>,
}

impl Stored<'_> {
    fn read(&self, layers: Range<i32>, into: &mut LevelSet) {
        let places = places_of(self.keys, layers);
        into.keys.clear();
        into.keys.extend(&self.keys[places.clone()]);
        into.bricks.resize(places.len(), [0; 64]);
        self.values.read(64 * places.start, into.bricks.as_flattened_mut());
    }

    fn whole(&self) -> LevelSet {
        let mut all = LevelSet::default();
        self.read(i32::MIN..i32::MAX, &mut all);
        all
    }
}

/// Consecutive runs of layers that hold all bricks of some stores.
fn slabs(stores: &[&[Key]]) -> Vec<Range<i32>> {
    let (mut slabs, last) = (Vec::new(), stores.iter().filter_map(|keys| Some(keys.last()?[0])).max());
    let mut start = stores.iter().filter_map(|keys| Some(keys.first()?[0])).min().unwrap_or(0);
    while let Some(last) = last.filter(|&last| start <= last) {
        let limit = |keys: &&[Key]| Some(keys.get(places_of(keys, start..start).start + SLAB_BRICKS)?[0] + 1);
        let end = stores.iter().filter_map(limit).min().unwrap_or(last + 1);
        slabs.push(std::mem::replace(&mut start, end)..end);
    }
    slabs
}

/// Takes a result, a run of bricks at a time and in their order.
pub struct Output<'a> {
    pub add: &'a dyn Fn(&LevelSet),
    /// An operation that holds its whole result gives up beyond this.
    pub most_bricks: usize,
}

impl Output<'_> {
    fn add_parts(&self, parts: &[LevelSet]) {
        let mut run = LevelSet::default();
        Bricks::for_each_in_order(parts, |key, brick| {
            run.push(key, *brick);
            if run.keys.len() == SLAB_BRICKS {
                (self.add)(&run);
                run.clear();
            }
        });
        (self.add)(&run);
    }

    fn plan(&self, signs: &Bricks<u64>, shell: Shell) -> Result<Plan, TooLarge> {
        Plan::new(signs, shell, self.most_bricks / BRICKS_PER_TILE)
    }

    /// The true distances of a level set in a shell.
    fn distances(&self, source: Stored, shell: Shell) -> Result<Vec<LevelSet>, TooLarge> {
        let (source, unwatched) = (source.whole(), (&mut Progress::new(&|_| {}), [0.0; 2]));
        let signs = source.signs();
        tiles::distances(
            (&signs, Values::Stored(&source.bricks)),
            &self.plan(&signs, shell)?,
            self.most_bricks,
            unwatched,
        )
    }
}

/// Grows the solid, or shrinks it. A distance of zero makes its values true distances.
pub fn offset(source: Stored, distance: f64, output: &Output) -> Result<(), TooLarge> {
    let centre = distance + OVERSHOOT * distance.clamp(-1.0, 1.0);
    output.add_parts(&output.distances(source, Shell { centre, ..BAND })?);
    Ok(())
}

/// The solid that a mesh bounds. The scene is as for [`crate::offset`], and starts at the brick `first`. Returns whether the values
/// are true distances, which they are not beside a buried face.
pub fn from_mesh(scene: Scene, triangles: Vec<[u32; 3]>, first: Key, output: &Output, progress: &mut Progress) -> bool {
    let mut solid = Solid::new(scene, triangles);
    // Without holes, the signs are right whatever is buried.
    let (start, is_exact) = match solid.has_holes() {
        true => (repair(&mut solid, false, progress), true),
        false => (0.0, !solid.has_buried_faces()),
    };
    // Nodes on the surface count as inside, so that a box with round sizes keeps its edges.
    let settled = |value: f32| if value.abs() < ON_SURFACE { -0.0 } else { value };
    let encode = |values: &[f32; 64]| BAND.encode(&std::array::from_fn(|node| settled(values[node])));
    solid.for_each_slab((0.0, [-1.0, BAND.half_width]), encode, (progress, [start, 1.0]), |_, slab| {
        slab.keys.iter_mut().for_each(|key| *key = each(|axis| key[axis] + first[axis]));
        (output.add)(slab);
    });
    is_exact
}
