//! Exports the inflater of miniz_oxide. The bundle holds the core deflated, and an inflater in JavaScript would take
//! longer to warm up than the whole first call does.
//!
//! Every page pays for this module, so it has no allocator and no generated bindings.

#![cfg(target_arch = "wasm32")]
#![no_std]

use miniz_oxide::inflate::TINFLStatus;
use miniz_oxide::inflate::core::{DecompressorOxide, decompress, inflate_flags};

#[panic_handler]
fn trap(_: &core::panic::PanicInfo) -> ! {
    core::arch::wasm32::unreachable()
}

/// Inflates the `deflated` bytes from `start` on into the `inflated` bytes that follow them.
///
/// # Safety
///
/// Both must lie in pages that the caller has added to the memory.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn inflate(start: *mut u8, deflated: usize, inflated: usize) {
    // SAFETY: the caller owns these bytes, and nothing in this module points into them.
    let (input, output) = unsafe { core::slice::from_raw_parts_mut(start, deflated + inflated) }.split_at_mut(deflated);
    let flags = inflate_flags::TINFL_FLAG_USING_NON_WRAPPING_OUTPUT_BUF;
    let (status, _, written) = decompress(&mut DecompressorOxide::new(), input, output, 0, flags);
    assert!(status == TINFLStatus::Done && written == inflated);
}
