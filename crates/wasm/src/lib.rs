//! The WebAssembly bindings: argument passing only. The TypeScript façade is the sole caller, and validates first.

mod allocator;
mod distance;
mod flow;
mod front;
mod geometry;
mod host;
mod part;
