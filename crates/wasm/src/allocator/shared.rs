//! What allocation needs on a memory that threads share.

use std::arch::wasm32::{memory_grow, memory_size, unreachable};
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicUsize};

/// After so many tries, which take several seconds, the thread that holds the lock is taken to have died.
const MAX_TRIES: u64 = 1 << 34;

static LOCKED: AtomicBool = AtomicBool::new(false);

/// The most pages that any thread has seen.
static PAGES: AtomicUsize = AtomicUsize::new(0);

/// V8 tells a thread only later that another has grown the memory, and until then a copy into the new pages traps.
/// Growing it by nothing brings this thread up to date.
pub fn refresh() {
    if memory_size::<0>() < PAGES.load(Relaxed) {
        std::hint::black_box(memory_grow::<0>(0));
    }
}

/// The system allocator has a lock of its own, but it would wait for ever for a worker that was ended while it held that.
#[inline(always)]
pub fn exclusively<T>(work: impl FnOnce() -> T) -> T {
    if !(0..MAX_TRIES).any(|_| !LOCKED.load(Relaxed) && !LOCKED.swap(true, Acquire)) {
        unreachable();
    }
    refresh();
    let result = work();
    PAGES.fetch_max(memory_size::<0>(), Relaxed);
    LOCKED.store(false, Release);
    result
}
