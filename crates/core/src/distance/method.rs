use super::marching::{fast, schwartz_colella};
use super::{LevelSetOptions, closest_point, pde};
use crate::Error;
use crate::grid::{Grid, Progress, Sink, Source};

/// Any method for the signed distance of a level set, for callers that redistance as part of other work.
#[derive(Clone, Copy)]
pub enum Method {
    ClosestPoint { fourth_order: bool },
    FastMarching { second_order: bool },
    SchwartzColella,
    Pde { scheme: &'static pde::schemes::Scheme, order: usize, iterations: Option<u32> },
}

impl Method {
    pub fn named(name: &str, order: usize, iterations: Option<u32>) -> Option<Self> {
        Some(match name {
            "closest-point" => Self::ClosestPoint { fourth_order: order == 4 },
            "fast-marching" => Self::FastMarching { second_order: order == 2 },
            "schwartz-colella" => Self::SchwartzColella,
            _ => {
                Self::Pde { scheme: pde::schemes::SCHEMES.iter().find(|known| known.name == name)?, order, iterations }
            }
        })
    }

    /// Writes the signed distance to the zero level, up to `band`, with no magnitude between zero and `smallest`.
    pub fn run(
        self,
        grid: &Grid,
        field: &dyn Source<f64>,
        [smallest, band]: [f64; 2],
        sink: &mut dyn Sink<f64>,
    ) -> Result<(), Error> {
        let common = LevelSetOptions { level: 0.0, inside_above: false, band, smallest };
        let progress = &mut Progress::new(&|_| {});
        match self {
            Self::ClosestPoint { fourth_order } => {
                let outputs = closest_point::Outputs { distance: sink, points: None };
                closest_point::signed_distance(
                    grid,
                    field,
                    closest_point::Options { common, fourth_order, slivers: false },
                    outputs,
                    progress,
                )
            }
            Self::FastMarching { second_order } => {
                fast::march(grid, field, None, fast::Options { common, second_order }, sink, progress)
            }
            Self::SchwartzColella => {
                let options =
                    schwartz_colella::Options { common, start: schwartz_colella::Start::USUAL, patch_shape: &[] };
                schwartz_colella::signed_distance(grid, field, options, sink, &mut [], progress).map(drop)
            }
            Self::Pde { scheme, order, iterations } => {
                let options = pde::Options { common, scheme, order, iterations, tolerance: None };
                pde::signed_distance::<f64>(grid, field, options, sink, progress)
            }
        }
    }
}
