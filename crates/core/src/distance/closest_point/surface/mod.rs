//! The interface as it is rebuilt: [`Site`]s, each with a tangent [`disc`] and, where the field is smooth, a cubic [`patch`].

pub mod disc;
pub mod patch;
mod site;

pub use site::{Batch, Pair, PatchRecord, Site, Sites};
