//! The nearest site within each plane of a stack, for the nodes of one slice after another.
//!
//! The planes contain the first axis, `x` below, so a slice cuts each in a line, along `y`. Offering a line every site
//! of its plane would cost the length of the interface. So each site first gets a *lifetime*, a span of slices outside
//! which it is certainly not the nearest, from the bisectors with four of its neighbours. A site whose neighbours
//! are `L` away along `x` and `Y` apart along `y` lives for about `L + Y/L` slices, and the sum of that over all sites
//! is at most proportional to the number of nodes.

use super::envelope::Parabolas;
use super::site::Site;
use crate::grid::{Axis, Lattice};
use crate::simd::{hoisted, least, load, most, store};

#[derive(Clone, Copy, Default)]
struct Entry {
    x: f64,
    y: f64,
    site: u32,
    plane: u32,
    /// The lifetime: from slice `born` to just before `dies`.
    born: u32,
    dies: u32,
}

pub struct Planes {
    /// The set of live sites is renewed once in this many slices.
    epoch: usize,
    /// In order of plane, then of `y`. Entries are referred to by their place here.
    entries: Vec<Entry>,
    /// The entries born in epoch `i` are `births[birth_starts[i]..birth_starts[i + 1]]`, in order.
    births: Vec<u32>,
    birth_starts: Vec<u32>,
    /// The entries that live on into the next epoch.
    survivors: Vec<u32>,
    live: Live,
    heights: Vec<f64>,
    /// Where each plane that holds a site is, along the axis across the planes.
    pub positions: Vec<f64>,
}

/// The entries that are alive at some time in an epoch, laid out for vector loops.
#[derive(Default)]
struct Live {
    x: Vec<f64>,
    y: Vec<f64>,
    sites: Vec<u32>,
    /// Each plane that has some, and where they end.
    planes: Vec<(u32, u32)>,
}

/// Groups the numbers `0..count` by a key below `keys`, leaving out those with none. Returns them and where each group
/// starts.
fn group_by(count: usize, keys: usize, key: impl Fn(usize) -> Option<usize>) -> (Vec<u32>, Vec<u32>) {
    let mut starts = vec![0u32; keys + 2];
    (0..count).filter_map(&key).for_each(|key| starts[key + 2] += 1);
    for key in 2..starts.len() {
        starts[key] += starts[key - 1];
    }
    let mut members = vec![0; starts[keys + 1] as usize];
    for member in 0..count {
        if let Some(key) = key(member) {
            members[starts[key + 1] as usize] = member as u32;
            starts[key + 1] += 1;
        }
    }
    starts.pop();
    (members, starts)
}

impl Planes {
    /// Takes the sites that lie in planes along the axes 0 and `along`.
    pub fn new<const D: usize>(lattice: &Lattice<D>, sites: &[Site<D>], along: usize, reach: f64) -> Self {
        let across = (D == 3).then(|| 3 - along);
        // Periodic images lie up to one period off either end.
        let planes = across.map_or(1, |across| 3 * lattice.axes[across].len + 1);
        let (members, starts) = group_by(sites.len(), planes, |index| {
            let site = &sites[index];
            // Sites on edges along the first axis lie in the planes of both stacks. One is enough.
            (index > 0 && site.axis().max(1) == along).then(|| {
                across.map_or(0, |across| {
                    let axis = &lattice.axes[across];
                    (axis.nearest_node(site.position()[across]) + axis.len as i32) as usize
                })
            })
        });

        let mut entries = Vec::with_capacity(members.len());
        let mut lifetimes = Lifetimes::new(&lattice.axes[0], &lattice.axes[along], reach);
        let mut positions = Vec::new();
        for members in
            starts.windows(2).map(|pair| &members[pair[0] as usize..pair[1] as usize]).filter(|m| !m.is_empty())
        {
            let start = entries.len();
            entries.extend(members.iter().map(|&site| {
                let position = sites[site as usize].position();
                Entry { x: position[0], y: position[along], site, plane: positions.len() as u32, born: 0, dies: 0 }
            }));
            let plane = &mut entries[start..];
            plane.sort_by(|a, b| a.x.total_cmp(&b.x).then(a.y.total_cmp(&b.y)));
            lifetimes.assign(plane, |site| sites[site as usize].axis() > 0);
            plane.sort_by(|a, b| a.y.total_cmp(&b.y));
            positions.push(across.map_or(0.0, |across| sites[members[0] as usize].position()[across]));
        }
        drop(members);

        // A longer epoch saves renewals, but keeps each site about that much past its time.
        let lived: u64 = entries.iter().map(|entry| u64::from(entry.dies.saturating_sub(entry.born))).sum();
        let epoch = (lived / entries.len().max(1) as u64).isqrt().clamp(1, 16) as usize;
        let birth =
            |index: usize| (entries[index].born < entries[index].dies).then_some(entries[index].born as usize / epoch);
        let (births, birth_starts) = group_by(entries.len(), lattice.slices().div_ceil(epoch), birth);
        Self {
            epoch,
            entries,
            births,
            birth_starts,
            survivors: Vec::new(),
            live: Live::default(),
            heights: Vec::new(),
            positions,
        }
    }

    /// Makes `slice` the next one, as if those before it had been visited.
    pub fn start_at(&mut self, slice: usize) {
        let Some(epoch) = slice.div_ceil(self.epoch).checked_sub(1) else { return };
        let start = (epoch * self.epoch) as u32;
        let survives = |entry: &Entry| entry.born < start && entry.dies > start;
        self.survivors =
            (0..).zip(&self.entries).filter(|(_, entry)| survives(entry)).map(|(index, _)| index).collect();
        self.renew(epoch);
    }

    /// Moves on to the next slice, which is at `x`, and visits the number and the parabolas of each plane that has some.
    #[inline(always)]
    pub fn advance(&mut self, slice: usize, x: f64, mut visit: impl FnMut(usize, Parabolas)) {
        if slice.is_multiple_of(self.epoch) {
            self.renew(slice / self.epoch);
        }
        let mut start = 0;
        for &(plane, end) in &self.live.planes {
            let (end, heights) = (end as usize, &mut self.heights);
            squared_offsets(&self.live.x[start..end + 1], x, heights);
            visit(
                plane as usize,
                Parabolas { centres: &self.live.y[start..], heights, sites: &self.live.sites[start..end] },
            );
            start = end;
        }
    }

    #[inline(never)]
    fn renew(&mut self, epoch: usize) {
        let births = &self.births[self.birth_starts[epoch] as usize..self.birth_starts[epoch + 1] as usize];
        let Live { x, y, sites, planes } = &mut self.live;
        merge(&self.survivors, births, sites);
        for list in [&mut *x, y, &mut self.heights] {
            list.resize(sites.len() + Parabolas::SLACK, 0.0);
        }
        self.survivors.resize(sites.len(), 0);
        planes.clear();

        let mut kept = 0;
        for (count, ((site, x), y)) in (1..).zip(sites.iter_mut().zip(x).zip(y)) {
            let entry = &self.entries[*site as usize];
            self.survivors[kept] = *site;
            kept += usize::from(entry.dies as usize > (epoch + 1) * self.epoch);
            (*site, *x, *y) = (entry.site, entry.x, entry.y);
            match planes.last_mut() {
                Some((plane, end)) if *plane == entry.plane => *end = count,
                _ => planes.push((entry.plane, count)),
            }
        }
        self.survivors.truncate(kept);
    }
}

#[inline(never)]
fn squared_offsets(positions: &[f64], x: f64, squares: &mut [f64]) {
    let x = hoisted(x);
    for (pair, squares) in positions.chunks_exact(2).zip(squares.chunks_exact_mut(2)) {
        let offset = load(pair, 0) - x;
        store(squares, 0, offset * offset);
    }
}

#[inline(never)]
fn merge(mut many: &[u32], few: &[u32], merged: &mut Vec<u32>) {
    merged.resize(many.len() + few.len(), 0);
    let mut slots = merged.iter_mut();
    for &next in few.iter().chain(&[u32::MAX]) {
        while let Some((&first, rest)) = many.split_first().filter(|&(&first, _)| first < next) {
            slots.next().into_iter().for_each(|slot| *slot = first);
            many = rest;
        }
        slots.next().into_iter().for_each(|slot| *slot = next);
    }
}

struct Lifetimes<'a> {
    x: &'a Axis,
    y: &'a Axis,
    reach: f64,
    /// For each node and each cell along `y`, periodic images included: the plane and place of its latest entry.
    latest: Vec<(u32, u32)>,
}

impl<'a> Lifetimes<'a> {
    fn new(x: &'a Axis, y: &'a Axis, reach: f64) -> Self {
        let periods = if y.periodic { 3 } else { 1 };
        Self { x, y, reach, latest: vec![(u32::MAX, 0); 2 * (periods * y.len + 2)] }
    }

    /// Bounds the lifetimes of one plane's entries, which are in order of `x`, then `y`.
    #[inline(never)]
    fn assign(&mut self, plane: &mut [Entry], in_cell: impl Fn(u32) -> bool) {
        // Widens each bound past its rounding error, so that two sites cannot both yield a slice on their bisector.
        let margin = 1e-3 * self.x.width(0).min(1.0);
        let first_node = if self.y.periodic { -(self.y.len as i32) - 1 } else { 0 };
        for index in 0..plane.len() {
            let entry = plane[index];
            let (mut from, until) = (entry.x - self.reach, entry.x + self.reach);
            let bin = match in_cell(entry.site) {
                true => 2 * (self.y.cell_at(entry.y) - first_node) + 1,
                false => 2 * (self.y.nearest_node(entry.y) - first_node),
            };
            let (its_plane, before) = std::mem::replace(&mut self.latest[bin as usize], (entry.plane, index as u32));
            let before = before as usize;
            if its_plane == entry.plane && plane[before].x < entry.x {
                let other = plane[before];
                let bisector = |y: f64| {
                    0.5 * (other.x + entry.x)
                        + (entry.y - other.y) * (0.5 * (other.y + entry.y) - y) / (entry.x - other.x)
                };
                let [a, b] = self.territory(plane, index).map(bisector);
                from = most(from, least(a, b));
                let [a, b] = self.territory(plane, before).map(bisector);
                plane[before].dies = other.dies.min(self.x.nodes_before(most(a, b) + margin) as u32);
            }
            plane[index].born = self.x.nodes_before(from - margin) as u32;
            plane[index].dies = self.x.nodes_before(until + margin) as u32;
        }
    }

    /// The span of `y` in which an entry is nearer than its neighbours at the same `x`, and within reach.
    #[inline(always)]
    fn territory(&self, plane: &[Entry], index: usize) -> [f64; 2] {
        let entry = &plane[index];
        let halfway =
            |other: usize| plane.get(other).filter(|other| other.x == entry.x).map(|other| 0.5 * (other.y + entry.y));
        [
            most(halfway(index.wrapping_sub(1)).unwrap_or(0.0), entry.y - self.reach),
            least(halfway(index + 1).unwrap_or(self.y.position(self.y.last())), entry.y + self.reach),
        ]
    }
}
