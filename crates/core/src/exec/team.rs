//! Runs blocks on the calling thread, which leads, and on helpers that share its memory.
//!
//! The leader offers each block once it is loaded, and any thread may take the next one that is on offer. The leader takes
//! one whenever it has nothing to load or to store, so it never waits for a helper to start. It waits only for blocks
//! that are at work, and does that through its [`Host`], which can end the call if a helper has died.
//!
//! No thread ever blocks on a lock, because the main thread of a browser may not.

use super::Blocks;
use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicPtr, AtomicU32};
use std::sync::{Mutex, MutexGuard};

/// A thread looks at a word this many times before it sleeps. That takes about as long as it would take to wake it.
const SPINS: usize = 20_000;

/// What a thread needs of the platform.
pub trait Host {
    /// Waits while a word holds the value `seen`. It may return early.
    fn sleep(&self, word: &AtomicU32, seen: u32);
    /// Wakes at most so many of the threads that sleep on a word.
    fn wake(&self, word: &AtomicU32, count: u32);
    /// Lets this thread use the memory that others have added.
    fn refresh(&self);
    /// Whether this helper should return.
    fn is_dismissed(&self) -> bool;
}

/// The blocks of one call of [`lead_blocks`].
struct Job<'a> {
    /// The ticket of block 0.
    first: u32,
    /// Takes a block and the number of the thread.
    work: &'a (dyn Fn(usize, usize) + Sync),
    /// For each slot, whether its work is done.
    done: &'a [AtomicBool],
}

static JOB: AtomicPtr<Job> = AtomicPtr::new(std::ptr::null_mut());

/// Blocks have tickets, which are counted through all jobs. Those from `TAKEN` up to `OFFERED` are on offer.
static OFFERED: AtomicU32 = AtomicU32::new(0);
static TAKEN: AtomicU32 = AtomicU32::new(0);

/// The helpers sleep until the first of these changes, and the leader until the second does.
static FOR_HELPERS: AtomicU32 = AtomicU32::new(0);
static FOR_LEADER: AtomicU32 = AtomicU32::new(0);

thread_local! {
    static LEADER: RefCell<Option<Rc<dyn Host>>> = const { RefCell::new(None) };
    static SIZE: Cell<usize> = const { Cell::new(1) };
}

pub(super) fn size() -> usize {
    SIZE.get()
}

/// From now on, the blocks that this thread starts are shared by `size` threads, itself included.
///
/// # Safety
///
/// No other thread may start blocks as a leader until those of this one have ended. If one of its calls is cut short, by a
/// panic or by an exception from the host, it must not run again: helpers may still be using its stack.
pub unsafe fn lead(host: Rc<dyn Host>, size: usize) {
    LEADER.set(Some(host));
    SIZE.set(size);
}

/// Works on the leader's blocks until the host dismisses it. Each helper has its own number, from 1 on.
pub fn help(host: &dyn Host, thread: usize) {
    SIZE.set(1);
    loop {
        let seen = FOR_HELPERS.load(SeqCst);
        if host.is_dismissed() {
            return;
        }
        while work_on_next(host, thread) {
            FOR_LEADER.fetch_add(1, SeqCst);
            host.wake(&FOR_LEADER, 1);
        }
        wait(host, &FOR_HELPERS, seen);
    }
}

/// Makes all helpers ask their hosts whether they are dismissed.
pub fn rouse(host: &dyn Host) {
    FOR_HELPERS.fetch_add(1, SeqCst);
    host.wake(&FOR_HELPERS, u32::MAX);
}

fn wait(host: &dyn Host, word: &AtomicU32, seen: u32) {
    if (0..SPINS).all(|_| word.load(SeqCst) == seen) {
        host.sleep(word, seen);
    }
}

/// Returns false if no block is on offer.
fn work_on_next(host: &dyn Host, thread: usize) -> bool {
    let take = |taken: u32| (taken != OFFERED.load(SeqCst)).then_some(taken.wrapping_add(1));
    let Ok(ticket) = TAKEN.fetch_update(SeqCst, SeqCst, take) else { return false };
    host.refresh();
    // SAFETY: the leader sets the job before it offers a ticket, and keeps it until that ticket's block is marked as done.
    let &Job { first, work, done } = unsafe { &*JOB.load(SeqCst) };
    let block = ticket.wrapping_sub(first) as usize;
    work(block, thread);
    done[block % done.len()].store(true, SeqCst);
    true
}

/// `load` returns whether there is such a block.
#[inline(never)]
fn lead_blocks(
    slots: usize,
    load: &mut dyn FnMut(usize) -> bool,
    work: &(dyn Fn(usize, usize) + Sync),
    store: &mut dyn FnMut(usize),
) {
    let (host, size) = (LEADER.with_borrow(Clone::clone).expect("only a leader has threads"), SIZE.replace(1));
    let done: Vec<_> = (0..slots).map(|_| AtomicBool::new(false)).collect();
    let job = Job { first: OFFERED.load(SeqCst), work, done: &done };
    JOB.store(std::ptr::from_ref(&job).cast_mut().cast(), SeqCst);
    let (mut loaded, mut stored, mut has_more) = (0, 0, true);
    while has_more || stored < loaded {
        let seen = FOR_LEADER.load(SeqCst);
        if has_more && loaded < stored + slots {
            has_more = load(loaded);
            if has_more {
                loaded += 1;
                OFFERED.fetch_add(1, SeqCst);
                FOR_HELPERS.fetch_add(1, SeqCst);
                host.wake(&FOR_HELPERS, 1);
            }
        } else if done[stored % slots].swap(false, SeqCst) {
            host.refresh();
            store(stored);
            stored += 1;
        } else if !work_on_next(&*host, 0) {
            wait(&*host, &FOR_LEADER, seen);
        }
    }
    SIZE.set(size);
}

/// The first of some values that no other thread has, from the one at `place` on.
fn claim<T>(values: &[Mutex<T>], place: usize) -> MutexGuard<'_, T> {
    let mut place = place;
    loop {
        match values[place % values.len()].try_lock() {
            Ok(value) => return value,
            Err(_) => place = place % values.len() + 1,
        }
    }
}

/// See [`Blocks::stream`].
pub(super) fn stream<Slot: Default + Send, Scratch: Send, E>(
    blocks: Blocks,
    new_scratch: impl Fn() -> Scratch + Sync,
    mut load: impl FnMut(usize, &mut Slot) -> Result<(), E>,
    work: impl Fn(usize, &mut Slot, &mut Scratch) + Sync,
    mut store: impl FnMut(usize, &mut Slot) -> Result<(), E>,
) -> Result<(), E> {
    // Only one step at a time has a block, so its slot is always free.
    let slots: Vec<Mutex<Slot>> = (0..blocks.slots).map(|_| Mutex::default()).collect();
    let scratches: Vec<Mutex<Option<Scratch>>> = (0..size().min(blocks.slots)).map(|_| Mutex::new(None)).collect();
    let (mut loading, storing) = (Ok(()), RefCell::new(Ok(())));
    lead_blocks(
        blocks.slots,
        &mut |block| {
            let goes_on = block < blocks.count && storing.borrow().is_ok();
            if goes_on {
                loading = load(block, &mut claim(&slots, block));
            }
            goes_on && loading.is_ok()
        },
        &|block, thread| {
            work(block, &mut claim(&slots, block), claim(&scratches, thread).get_or_insert_with(&new_scratch));
        },
        &mut |block| {
            if storing.borrow().is_ok() {
                *storing.borrow_mut() = store(block, &mut claim(&slots, block));
            }
        },
    );
    storing.into_inner().and(loading)
}

/// Runs a test on a team of the operating system's threads.
#[cfg(test)]
pub fn on_threads<T>(size: usize, test: impl FnOnce() -> T) -> T {
    static ONE_TEAM: Mutex<()> = Mutex::new(());
    static DISMISSED: AtomicBool = AtomicBool::new(false);
    struct Yielding;
    impl Host for Yielding {
        fn sleep(&self, _: &AtomicU32, _: u32) {
            std::thread::yield_now();
        }
        fn wake(&self, _: &AtomicU32, _: u32) {}
        fn refresh(&self) {}
        fn is_dismissed(&self) -> bool {
            DISMISSED.load(SeqCst)
        }
    }
    /// A panic on one thread would leave the others waiting for it, or using its stack.
    struct AbortOnPanic;
    impl Drop for AbortOnPanic {
        fn drop(&mut self) {
            if std::thread::panicking() {
                std::process::abort();
            }
        }
    }
    let _only = ONE_TEAM.lock();
    DISMISSED.store(false, SeqCst);
    std::thread::scope(|scope| {
        let _abort = AbortOnPanic;
        for thread in 1..size {
            scope.spawn(move || (AbortOnPanic, help(&Yielding, thread)));
        }
        // SAFETY: the lock keeps other leaders out, and a panic ends the process.
        unsafe { lead(Rc::new(Yielding), size) };
        let result = test();
        SIZE.set(1);
        DISMISSED.store(true, SeqCst);
        result
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::exec::{for_each, threads};

    /// Squares the numbers of 200 blocks. Returns what was stored, and the block that failed.
    fn squares(size: usize, [bad_load, bad_store]: [usize; 2]) -> (Vec<usize>, Result<(), usize>) {
        let mut stored = Vec::new();
        let result = on_threads(size, || {
            Blocks::new(200, 0).stream(
                || (),
                |block, slot: &mut usize| (block != bad_load).then(|| *slot = block).ok_or(block),
                |_, slot, ()| *slot *= *slot,
                |block, slot| (block != bad_store).then(|| stored.push(*slot)).ok_or(block),
            )
        });
        (stored, result)
    }

    #[test]
    fn blocks_are_stored_in_order_up_to_the_first_that_fails() {
        for size in [1, 2, 5] {
            for bad in [[999, 999], [0, 999], [70, 999], [999, 70], [71, 70], [70, 71]] {
                let end = bad[0].min(bad[1]);
                let expected = (0..end.min(200)).map(|block| block * block).collect();
                assert_eq!(squares(size, bad), (expected, if end < 200 { Err(end) } else { Ok(()) }), "{size} {bad:?}");
            }
        }
    }

    #[test]
    fn blocks_run_at_the_same_time_and_those_within_them_in_turn() {
        let (all_three, mut sizes) = (std::sync::Barrier::new(3), [0; 3]);
        on_threads(3, || for_each(sizes.iter_mut(), |size| *size = (all_three.wait(), threads()).1));
        assert_eq!(sizes, [1; 3]);
    }
}
