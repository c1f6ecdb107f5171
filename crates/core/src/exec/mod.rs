//! The one way to run blocks of work: in turn, or on threads that share this memory.
//!
//! A block passes through three steps. The calling thread *loads* its slot, any thread does the *work* on it, and the calling
//! thread *stores* it. Loads come in the order of the blocks, and so do stores, so a result does not depend on the threads.
//! Only those two steps may call the host, whose arrays belong to the calling thread. They overlap the work on other blocks.

#[cfg(any(feature = "threads", test))]
pub mod team;

use std::convert::Infallible;

/// The slots that are in use at one time hold at most this much, unless a single one is larger.
const MAX_SLOT_BYTES: usize = 512 << 20;

/// Each thread has this many slots, so that it finds another block loaded while an earlier one is still at work.
const SLOTS_PER_THREAD: usize = 3;

/// Work is cut into about this many blocks for each thread, so that they all end at nearly the same time.
const BLOCKS_PER_THREAD: usize = 8;

/// How many threads blocks that start now would run on. Within a block it is 1.
#[inline(always)]
pub fn threads() -> usize {
    #[cfg(any(feature = "threads", test))]
    return team::size();
    #[cfg(not(any(feature = "threads", test)))]
    1
}

/// How many of some equal `units` of work a block should hold: a power of two up to `most`. Small blocks stay in the
/// cache, and large ones have less to do at their seams.
#[inline(always)]
pub fn grain(units: usize, most: usize) -> usize {
    match threads() {
        1 => 1,
        threads => 1 << (units / (BLOCKS_PER_THREAD * threads)).min(most).max(1).ilog2(),
    }
}

/// A number of blocks that are about to run.
#[derive(Clone, Copy)]
pub struct Blocks {
    count: usize,
    slots: usize,
}

impl Blocks {
    /// `slot_bytes` is about how much memory the slot of one block holds.
    #[inline(always)]
    pub fn new(count: usize, slot_bytes: usize) -> Self {
        let slots = match threads() {
            1 => 1,
            threads => (SLOTS_PER_THREAD * threads).min(MAX_SLOT_BYTES / slot_bytes.max(1)).min(count).max(1),
        };
        Self { count, slots }
    }

    /// The most blocks that have been loaded and not yet stored.
    #[inline(always)]
    pub fn slots(self) -> usize {
        self.slots
    }

    /// Takes each block through its three steps. A slot comes to `load` as an earlier block left it, and each thread keeps
    /// one scratch for all its blocks. The error is that of the first block that fails.
    #[inline(always)]
    pub fn stream<Slot: Default + Send, Scratch: Send, E>(
        self,
        new_scratch: impl Fn() -> Scratch + Sync,
        mut load: impl FnMut(usize, &mut Slot) -> Result<(), E>,
        work: impl Fn(usize, &mut Slot, &mut Scratch) + Sync,
        mut store: impl FnMut(usize, &mut Slot) -> Result<(), E>,
    ) -> Result<(), E> {
        #[cfg(any(feature = "threads", test))]
        if self.slots > 1 {
            return team::stream(self, new_scratch, load, work, store);
        }
        let (mut slot, mut scratch) = (Slot::default(), new_scratch());
        for block in 0..self.count {
            load(block, &mut slot)?;
            work(block, &mut slot, &mut scratch);
            store(block, &mut slot)?;
        }
        Ok(())
    }

    /// Like [`Self::stream`], for blocks that cannot fail.
    #[inline(always)]
    pub fn run<Slot: Default + Send, Scratch: Send>(
        self,
        new_scratch: impl Fn() -> Scratch + Sync,
        mut load: impl FnMut(usize, &mut Slot),
        work: impl Fn(usize, &mut Slot, &mut Scratch) + Sync,
        mut store: impl FnMut(usize, &mut Slot),
    ) {
        let Ok(()) = self.stream::<_, _, Infallible>(
            new_scratch,
            |block, slot| {
                load(block, slot);
                Ok(())
            },
            work,
            |block, slot| {
                store(block, slot);
                Ok(())
            },
        );
    }
}

/// Does the work on each item, as a block of its own.
#[inline(always)]
pub fn for_each<T: Send>(mut items: impl ExactSizeIterator<Item = T>, work: impl Fn(T) + Sync) {
    if threads() == 1 {
        return items.for_each(work);
    }
    Blocks::new(items.len(), 0).run(
        || (),
        |_, slot: &mut Option<T>| *slot = items.next(),
        |_, slot, ()| slot.take().into_iter().for_each(&work),
        |_, _| {},
    );
}

/// Does the work on each of many small items, which the threads take in a few blocks.
#[inline(always)]
pub fn for_each_mut<T: Send>(items: &mut [T], work: impl Fn(&mut T) + Sync) {
    if threads() == 1 {
        return items.iter_mut().for_each(work);
    }
    let len = items.len().div_ceil(SLOTS_PER_THREAD * threads()).max(1);
    for_each(items.chunks_mut(len), |block| block.iter_mut().for_each(&work));
}

/// Does two pieces of work, at the same time if there are threads.
#[inline(always)]
pub fn join<A: Send, B: Send>(first: impl Fn() -> A + Sync, second: impl Fn() -> B + Sync) -> (A, B) {
    if threads() == 1 {
        return (first(), second());
    }
    let (mut a, mut b) = (None, None);
    let both: [&mut (dyn FnMut() + Send); 2] = [&mut || a = Some(first()), &mut || b = Some(second())];
    for_each(both.into_iter(), |work| work());
    a.zip(b).expect("both blocks have run")
}
