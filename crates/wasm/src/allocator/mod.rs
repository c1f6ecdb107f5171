//! Tells running out of memory from a bug: both end in a trap.

#[cfg(feature = "shared")]
pub mod shared;

#[cfg(feature = "shared")]
use shared::exclusively;
use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use wasm_bindgen::prelude::*;

static EXHAUSTED: AtomicBool = AtomicBool::new(false);

const PAGE: usize = 1 << 16;

/// A memory below the first size grows only as it must, and none grows ahead by more than the second.
const SMALL_PAGES: usize = 64;
const MAX_SPARE_PAGES: usize = 512;

struct Watchful;

#[global_allocator]
static ALLOCATOR: Watchful = Watchful;

#[inline(always)]
fn watch(allocate: impl FnOnce() -> *mut u8) -> *mut u8 {
    let pointer = exclusively(|| growing_ahead(allocate));
    if pointer.is_null() {
        EXHAUSTED.store(true, Relaxed);
    }
    pointer
}

/// The system allocator grows the memory a page at a time, and V8 may collect garbage each time. So a large memory that has had
/// to grow gets an eighth more at once. Pages cost nothing until they are touched.
#[inline(always)]
fn growing_ahead(allocate: impl FnOnce() -> *mut u8) -> *mut u8 {
    let (before, pointer) = (pages(), allocate());
    if before >= SMALL_PAGES && pages() > before {
        let spare =
            Layout::from_size_align(before.min(MAX_SPARE_PAGES * 8) / 8 * PAGE, 8).unwrap_or(Layout::new::<u8>());
        // SAFETY: the layout is not empty, and what is freed was just allocated with it.
        unsafe {
            let block = std::hint::black_box(System.alloc(spare));
            if !block.is_null() {
                System.dealloc(block, spare);
            }
        }
    }
    pointer
}

#[inline(always)]
fn pages() -> usize {
    #[cfg(target_arch = "wasm32")]
    return core::arch::wasm32::memory_size(0);
    #[cfg(not(target_arch = "wasm32"))]
    0
}

#[cfg(not(feature = "shared"))]
#[inline(always)]
fn exclusively<T>(work: impl FnOnce() -> T) -> T {
    work()
}

// SAFETY: every method passes its arguments to the system allocator and returns its answer unchanged.
unsafe impl GlobalAlloc for Watchful {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's guarantees are those that `System` needs.
        watch(|| unsafe { System.alloc(layout) })
    }

    unsafe fn realloc(&self, pointer: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as above; `pointer` came from `System`.
        watch(|| unsafe { System.realloc(pointer, layout, size) })
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: as above.
        exclusively(|| unsafe { System.dealloc(pointer, layout) });
    }
}

/// A vector of more than 2 GiB panics before the allocator hears of it.
#[wasm_bindgen(start)]
fn watch_panics() {
    std::panic::set_hook(Box::new(|info| {
        EXHAUSTED.fetch_or(info.payload().downcast_ref::<&str>() == Some(&"capacity overflow"), Relaxed);
    }));
}

/// Whether an allocation has failed.
#[wasm_bindgen(js_name = ranOutOfMemory)]
pub fn ran_out_of_memory() -> bool {
    EXHAUSTED.load(Relaxed)
}
