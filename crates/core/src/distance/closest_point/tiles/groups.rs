//! The sites of a tile in small groups, so that another tile can take what it needs without a look at each site.

use super::plan::squared_gap;
use crate::distance::closest_point::surface::{Batch, Sites};
use crate::simd::{dot, each, fast_max, fast_min};

/// Sites that follow one another lie close together.
const GROUP: usize = 16;

#[derive(Default)]
pub struct TileSites {
    batch: Batch<3>,
    /// A box around each group.
    bounds: Vec<[[f64; 3]; 2]>,
}

impl TileSites {
    pub fn new(batch: Batch<3>) -> Self {
        let bounds = batch.sites.chunks(GROUP).map(|group| {
            group.iter().fold([group[0].position; 2], |[low, high], site| {
                [each(|a| fast_min(low[a], site.position[a])), each(|a| fast_max(high[a], site.position[a]))]
            })
        });
        Self { bounds: bounds.collect(), batch }
    }
}

/// The groups that may have the nearest site of a node in a box, if that is within `reach`. A group is also dropped if the whole
/// box is nearer to one other site, as in the filter of the search.
#[inline(never)]
pub fn gather<'a>(tiles: impl Iterator<Item = &'a TileSites>, nodes: [[f64; 3]; 2], reach: f64) -> Sites<'a, 3> {
    let (centre, widths): ([f64; 3], [f64; 3]) =
        (each(|a| 0.5 * (nodes[0][a] + nodes[1][a])), each(|a| nodes[1][a] - nodes[0][a]));
    let (mut near, mut best) = (Vec::new(), (f64::INFINITY, 0));
    for tile in tiles {
        for (group, &bounds) in
            tile.bounds.iter().enumerate().filter(|&(_, &own)| squared_gap(nodes, own) <= reach * reach)
        {
            let square = squared_gap([centre; 2], bounds);
            best = if square < best.0 { (square, near.len()) } else { best };
            near.push((tile, group, square));
        }
    }
    if let Some(&(tile, group, _)) = near.get(best.1) {
        let positions = tile.batch.sites[GROUP * group..].iter().take(GROUP).map(|site| site.position);
        let squares = positions.map(|position| (squared_gap([centre; 2], [position; 2]), position));
        let (least, reference) = squares.fold((f64::INFINITY, centre), |a, b| if b.0 < a.0 { b } else { a });
        near.retain(|&(tile, group, square)| {
            let [low, high] = tile.bounds[group];
            square <= least + dot(widths, each(|a| fast_max(reference[a] - low[a], high[a] - reference[a])))
        });
    }
    let mut sites = Sites::with_room(GROUP * near.len());
    for (TileSites { batch, .. }, group, _) in near {
        batch.sites[GROUP * group..].iter().take(GROUP).for_each(|site| sites.add(site, &batch.patches));
    }
    sites
}
