//! The nodes that a step updates, in *quads* of four along a row.
//!
//! The field is clamped at the band's half-width. A clamped level set obeys the same equation as the whole one, so the
//! band needs no redistancing to move: it is the *core* of quads in which the field is not yet clamped, and a *rim*
//! around that, into which the core can spread. Only first-order differences are taken on the rim.
//!
//! Sets of quads are kept as bits, and only the words in use are visited, so no work follows the size of the grid.

use super::scheme::REACH;
use crate::grid::{Layout, nodes_in, ones, sort_places};

/// The width of the rim in nodes. The band must be renewed before the front has moved that far.
pub const RIM: i32 = 3;

/// The quads that go through all terms together, while their surroundings are in the cache: one for each bit of a word.
pub const CHUNK: usize = 64;

#[derive(Clone, Copy)]
pub struct Quad {
    /// The place and the index of its first node.
    pub place: u32,
    pub index: [u32; 3],
}

/// For a chunk, a bit for each quad that is of some kind.
#[derive(Clone, Copy, Default)]
pub struct Marks {
    pub core: u64,
    pub rim: u64,
    /// It follows the quad before it along a row.
    pub follows: u64,
    /// It reaches past the end of its row.
    pub overhangs: u64,
}

/// A bit for each quad, in rows, and a list of the words that are not zero.
struct QuadSet {
    words: Vec<u64>,
    used: Vec<u32>,
}

impl QuadSet {
    #[inline(always)]
    fn add(&mut self, word: usize, bits: u64) {
        if self.words[word] == 0 {
            self.used.push(word as u32);
        }
        self.words[word] |= bits;
    }

    fn clear(&mut self) {
        self.used.drain(..).for_each(|word| self.words[word as usize] = 0);
    }
}

pub struct Band {
    /// In the order of memory.
    pub quads: Vec<Quad>,
    pub chunks: Vec<Marks>,
    /// The place of each ghost that stands for a node of the band, and the place of that node.
    ghosts: Vec<[u32; 2]>,
    words_per_row: usize,
    /// The next core, and that with its rim.
    next: [QuadSet; 2],
}

impl Band {
    pub fn new(layout: &Layout) -> Self {
        let words_per_row = layout.lattice.row_len().div_ceil(4 * 64);
        let next = [(); 2].map(|()| QuadSet { words: vec![0; layout.rows() * words_per_row], used: Vec::new() });
        Self { quads: Vec::new(), chunks: Vec::new(), ghosts: Vec::new(), words_per_row, next }
    }

    #[inline(always)]
    fn bit(&self, layout: &Layout, [slice, row, column]: [usize; 3]) -> (usize, u64) {
        ((slice * layout.lattice.rows_per_slice() + row) * self.words_per_row + column / 256, 1 << (column / 4 % 64))
    }

    /// Puts the quad of a node in the next core.
    #[inline(always)]
    pub fn mark(&mut self, layout: &Layout, index: [usize; 3]) {
        let (word, bit) = self.bit(layout, index);
        self.next[0].add(word, bit);
    }

    /// Makes the marked quads the core. `leave` is told of each quad that drops out of the band, and can write its nodes.
    pub fn renew<T: Copy>(&mut self, layout: &Layout, values: &mut [T], mut leave: impl FnMut(&mut [T])) {
        (0..self.next[0].used.len()).for_each(|number| self.add_rim(layout, self.next[0].used[number] as usize));
        for quad in &self.quads {
            let (word, bit) = self.bit(layout, quad.index.map(|index| index as usize));
            if self.next[1].words[word] & bit == 0 {
                let len = (layout.lattice.row_len() - quad.index[2] as usize).min(4);
                leave(&mut values[quad.place as usize..][..len]);
            }
        }
        self.fill_ghosts(values);
        self.list(layout);
        self.fill_ghosts(values);
    }

    /// The index of the first node that a word stands for.
    fn first_node(&self, layout: &Layout, word: usize) -> [usize; 3] {
        let [slice, row, _] = layout.row_start(word / self.words_per_row).index;
        [slice, row, word % self.words_per_row * 256]
    }

    #[inline(never)]
    fn add_rim(&mut self, layout: &Layout, word: usize) {
        let (bits, first, axes) = (self.next[0].words[word], self.first_node(layout, word), &layout.lattice.axes);
        for axis in layout.long_axes().start..2 {
            for step in -RIM..=RIM {
                let mut index = first;
                index[axis] = axes[axis].stored(first[axis] as i32 + step);
                let (word, _) = self.bit(layout, index);
                self.next[1].add(word, bits);
            }
        }
        self.next[1].add(word, bits);
        // Along a row, only the ends of a run add anything. The last quad of a row can be short.
        for column in ones(0, bits & !(bits << 1 & bits >> 1)).map(|quad| (first[2] + 4 * quad) as i32) {
            let last = (column + 3).min(axes[2].last());
            for beside in [column - RIM, column - 1, last + 1, last + RIM] {
                let (word, bit) = self.bit(layout, [first[0], first[1], axes[2].stored(beside)]);
                self.next[1].add(word, bit);
            }
        }
    }

    #[inline(never)]
    fn list(&mut self, layout: &Layout) {
        self.quads.clear();
        self.chunks.clear();
        self.ghosts.clear();
        sort_places(&mut self.next[1].used, &mut Vec::new());
        (0..self.next[1].used.len()).for_each(|number| self.push_quads(layout, self.next[1].used[number] as usize));
        self.next.iter_mut().for_each(QuadSet::clear);
    }

    #[inline(never)]
    fn push_quads(&mut self, layout: &Layout, word: usize) {
        let (first, axes) = (self.first_node(layout, word), &layout.lattice.axes);
        let [core, all] = [0, 1].map(|set| self.next[set].words[word]);
        let is_outer = |axis: usize, index: usize, len: usize| index < REACH || index + len + REACH > axes[axis].len;
        let outer_row = (layout.long_axes().start..2).any(|axis| is_outer(axis, first[axis], 1));
        for (bit, index) in ones(0, all).map(|bit| (bit, [first[0], first[1], first[2] + 4 * bit])) {
            let (place, number) = (layout.node(index).place as u32, self.quads.len());
            // Ghosts lie between the rows.
            let follows = self.quads.last().is_some_and(|last| last.place + 4 == place);
            if number.is_multiple_of(CHUNK) {
                self.chunks.push(Marks::default());
            }
            let marks = &mut self.chunks[number / CHUNK];
            marks.core |= (core >> bit & 1) << (number % CHUNK);
            marks.rim |= (!core >> bit & 1) << (number % CHUNK);
            marks.follows |= u64::from(follows) << (number % CHUNK);
            marks.overhangs |= u64::from(index[2] + 4 > axes[2].len) << (number % CHUNK);
            self.quads.push(Quad { place, index: index.map(|index| index as u32) });
            if outer_row || is_outer(2, index[2], 4) {
                let columns = index[2]..axes[2].len.min(index[2] + 4);
                columns.for_each(|column| push_ghosts(layout, [index[0], index[1], column], &mut self.ghosts));
            }
        }
    }

    pub fn core(&self) -> impl Iterator<Item = &Quad> {
        let numbers = self.chunks.iter().enumerate().flat_map(|(chunk, marks)| ones(chunk, marks.core));
        numbers.map(|number| &self.quads[number])
    }

    /// Copies the nodes of the band to their ghosts.
    pub fn fill_ghosts<T: Copy>(&self, values: &mut [T]) {
        self.ghosts.iter().for_each(|&[ghost, node]| values[ghost as usize] = values[node as usize]);
    }
}

/// Lists the ghosts of a node. Those of a periodic axis are its images, and a bounded one repeats its ends.
#[inline(never)]
pub fn push_ghosts(layout: &Layout, index: [usize; 3], ghosts: &mut Vec<[u32; 2]>) {
    let (place, reach) = (layout.node(index).place, REACH as i32);
    let (mut steps, mut ranges) = ([0; 3], [0..1, 0..1, 0..1]);
    for a in layout.long_axes() {
        let (axis, index) = (&layout.lattice.axes[a], index[a] as i32);
        let (len, after) = (axis.len as i32, axis.last() - index);
        (steps[a], ranges[a]) = match axis.periodic {
            true => (len, -((index + reach) / len)..(after + reach) / len + 1),
            false => (1, -reach * i32::from(index == 0)..reach * i32::from(after == 0) + 1),
        };
    }
    for turns in nodes_in(ranges).filter(|&turns| turns != [0; 3]) {
        let offset: isize = (0..3).map(|a| (turns[a] * steps[a]) as isize * layout.strides[a] as isize).sum();
        ghosts.push([place.wrapping_add_signed(offset) as u32, place as u32]);
    }
}
