//! Lowers the nodes that have caps, and then all that break the rule in turn.

use super::MAX_LOWERED_DISTANCE;
use super::neighbours::{InSlice, Neighbours};
use crate::distance::closest_point::slice::Window;
use crate::grid::Lattice;
use std::collections::VecDeque;

pub struct Lowering<'a, const D: usize> {
    neighbours: Neighbours<'a, D>,
    furthest: f64,
    /// Nodes that have been lowered, and whose neighbours are still to be looked at.
    lowered: VecDeque<(i32, InSlice)>,
    /// Nodes that have been lowered before the slice after theirs took part.
    waiting: Vec<(i32, InSlice)>,
}

impl<'a, const D: usize> Lowering<'a, D> {
    pub fn new(lattice: &'a Lattice<D>) -> Self {
        let furthest = MAX_LOWERED_DISTANCE * lattice.largest_cell();
        Self { neighbours: Neighbours::new(lattice), furthest, lowered: VecDeque::new(), waiting: Vec::new() }
    }

    /// Lets the next slice of the window take part. It must have all its caps.
    #[inline(never)]
    pub fn take_in(&mut self, window: &mut Window<D>, last: i32) {
        self.lowered.extend(self.waiting.drain(..));
        let (first, slice) = (window.numbers().start, window.slice(last));
        while let Some((node, cap)) = slice.caps.pop() {
            if slice.lower(node, cap) {
                self.lowered.push_back((last, node));
            }
        }
        while let Some((number, node)) = self.lowered.pop_front() {
            let own = window.slice(number).distance(node).abs();
            self.neighbours.move_to(number, node);
            for beside in first.max(number - 1)..=last.min(number + 1) {
                let slice = window.slice(beside);
                self.neighbours.visit((beside + 1 - number) as usize, |other, allowed| {
                    if own + allowed < self.furthest && slice.lower(other, own + allowed) {
                        self.lowered.push_back((beside, other));
                    }
                });
            }
            if number == last {
                self.waiting.push((number, node));
            }
        }
    }
}
