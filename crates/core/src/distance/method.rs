//! Any method for the signed distance of a level set, as plain data.

use super::marching::{fast, schwartz_colella};
use super::pde::schemes::SchemeName;
use super::{LevelSetOptions, closest_point, pde};
use crate::Error;
use crate::grid::{Grid, Progress, Sink, Source};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum MethodName {
    ClosestPoint,
    FastMarching,
    SchwartzColella,
    Pde(SchemeName),
}

#[derive(Clone, Copy, Debug)]
pub struct Method {
    pub name: MethodName,
    pub order: usize,
    /// The number of pseudo-time steps of a PDE scheme. Without it, the scheme runs to its steady state.
    pub iterations: Option<u32>,
}

impl Method {
    pub const fn closest_point(order: usize) -> Self {
        Self { name: MethodName::ClosestPoint, order, iterations: None }
    }
}

/// Redistances the level set of a front or a flow. They call the methods only through this, so that their WebAssembly
/// module need not hold a second copy of them.
pub trait Redistancer {
    fn redistance(
        &self,
        method: Method,
        grid: &Grid,
        field: &dyn Source<f64>,
        common: LevelSetOptions,
        sink: &mut dyn Sink<f64>,
    ) -> Result<(), Error>;
}

/// The redistancer that calls the methods of this crate.
pub struct DirectRedistancer;

impl Redistancer for DirectRedistancer {
    fn redistance(
        &self,
        Method { name, order, iterations }: Method,
        grid: &Grid,
        field: &dyn Source<f64>,
        common: LevelSetOptions,
        sink: &mut dyn Sink<f64>,
    ) -> Result<(), Error> {
        let progress = &mut Progress::new(&|_| {});
        match name {
            MethodName::ClosestPoint => {
                let options = closest_point::Options { common, fourth_order: order == 4, slivers: false };
                let outputs = closest_point::Outputs { distance: sink, points: None };
                closest_point::signed_distance(grid, field, options, outputs, progress)
            }
            MethodName::FastMarching => {
                fast::march(grid, field, None, fast::Options { common, second_order: order == 2 }, sink, progress)
            }
            MethodName::SchwartzColella => {
                let options =
                    schwartz_colella::Options { common, start: schwartz_colella::Start::DEFAULT, patch_shape: &[] };
                schwartz_colella::signed_distance(grid, field, options, sink, &mut [], progress).map(drop)
            }
            MethodName::Pde(name) => {
                let options = pde::Options { common, scheme: name.scheme(), order, iterations, tolerance: None };
                pde::signed_distance::<f64>(grid, field, options, sink, progress)
            }
        }
    }
}
