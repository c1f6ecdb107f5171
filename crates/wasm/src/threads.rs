//! The bindings of `isofront_core::exec::team`. Each thread has its own instance of this module, on one shared memory.

#[cfg(not(target_feature = "atomics"))]
compile_error!("the feature `shared` needs atomics: see scripts/compile-core.sh");

use crate::allocator;
use isofront_core::exec::team::{self, Host};
use std::rc::Rc;
use std::sync::atomic::AtomicU32;
use wasm_bindgen::prelude::*;

#[wasm_bindgen(typescript_custom_section)]
const WAITER: &str = r#"
export interface Waiter {
  sleep(word: number, seen: number): void;
  wake(word: number, count: number): void;
  isDismissed(): boolean;
}
"#;

#[wasm_bindgen]
extern "C" {
    /// It knows a word by its index among the 32-bit words of the memory.
    #[wasm_bindgen(typescript_type = "Waiter")]
    pub type Waiter;
    #[wasm_bindgen(method, js_name = sleep)]
    fn sleep_on(this: &Waiter, word: usize, seen: i32);
    #[wasm_bindgen(method, js_name = wake)]
    fn wake_on(this: &Waiter, word: usize, count: u32);
    #[wasm_bindgen(method, js_name = isDismissed)]
    fn was_dismissed(this: &Waiter) -> bool;
}

impl Host for Waiter {
    fn sleep(&self, word: &AtomicU32, seen: u32) {
        self.sleep_on(word.as_ptr() as usize / 4, seen as i32);
    }

    fn wake(&self, word: &AtomicU32, count: u32) {
        self.wake_on(word.as_ptr() as usize / 4, count);
    }

    fn refresh(&self) {
        allocator::shared::refresh();
    }

    fn is_dismissed(&self) -> bool {
        self.was_dismissed()
    }
}

/// Shares the work of this instance's calls between `size` threads.
#[wasm_bindgen]
pub fn lead(waiter: Waiter, size: usize) {
    // SAFETY: the façade has one leader at a time on a memory, and lets go of the memory after any exception.
    unsafe { team::lead(Rc::new(waiter), size) };
}

/// Returns when the waiter says that it is dismissed.
#[wasm_bindgen]
pub fn help(waiter: &Waiter, thread: usize) {
    team::help(waiter, thread);
}

/// Makes each helper ask whether it is dismissed.
#[wasm_bindgen]
pub fn rouse(waiter: &Waiter) {
    team::rouse(waiter);
}
