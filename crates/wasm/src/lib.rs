//! The WebAssembly bindings: argument passing only. The TypeScript façade is the sole caller, and validates first.
//!
//! Each feature of this crate is a family of functions. The build makes one module of each, so that a bundler can drop
//! those that a page does not use, one module of all, and two for threads.

// The modules of a single family leave some of the shared helpers unused. The module of all uses every one.
#![cfg_attr(not(feature = "whole"), allow(dead_code, unused_macros))]

#[macro_use]
mod boundary;

mod allocator;
#[cfg(feature = "distance")]
mod distance;
#[cfg(feature = "flow")]
mod flow;
#[cfg(feature = "front")]
mod front;
#[cfg(feature = "geometry")]
mod geometry;
mod host;
#[cfg(feature = "image")]
mod image;
#[cfg(feature = "labels")]
mod labels;
#[cfg(feature = "whole")]
mod march_study;
#[cfg(feature = "mask")]
mod mask;
#[cfg(any(feature = "sparse", feature = "triangles"))]
mod mesh;
#[cfg(any(feature = "distance", feature = "flow", feature = "front"))]
mod method;
#[cfg(feature = "paths")]
mod paths;
#[cfg(any(feature = "flow", feature = "front"))]
mod redistancer;
#[cfg(feature = "sparse")]
mod sparse;
#[cfg(feature = "shared")]
mod threads;
#[cfg(any(feature = "distance", feature = "paths"))]
mod travel;
#[cfg(feature = "triangles")]
mod triangles;
