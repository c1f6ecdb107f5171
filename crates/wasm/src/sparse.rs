//! The bindings of `isofront_core::sparse`. Lengths are in cells, and a function that makes a level set says whether it fitted.

use crate::boundary::Numbers;
use crate::host::{Axis, Monitor, Reader, Writer, grid_of};
use crate::mesh::{Pieces, Triangles};
use isofront_core::distance::triangles::Scene;
use isofront_core::grid::Source;
use isofront_core::simd::each;
use isofront_core::sparse::{self, Affine, LevelSet, Operation, Output, Region, TooLarge};
use wasm_bindgen::prelude::*;

#[wasm_bindgen(typescript_custom_section)]
const BRICKS: &str = r#"
export interface Stored { keys: Int32Array; read(start: number, into: Int16Array): void }
export interface Result { mostBricks: number; add(keys: Int32Array, values: Int16Array): void }
export interface Formula { evaluate(points: Float64Array, into: Float64Array): void }
"#;

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(typescript_type = "Stored")]
    pub type Stored;
    #[wasm_bindgen(method, getter)]
    fn keys(this: &Stored) -> Vec<i32>;
    #[wasm_bindgen(method, js_name = read)]
    fn read_values(this: &Stored, start: usize, into: &mut [i16]);

    #[wasm_bindgen(typescript_type = "Result")]
    pub type Built;
    #[wasm_bindgen(method, getter, js_name = mostBricks)]
    fn most_bricks(this: &Built) -> usize;
    #[wasm_bindgen(method)]
    fn add(this: &Built, keys: &[i32], values: &[i16]);

    #[wasm_bindgen(typescript_type = "Formula")]
    pub type Formula;
    #[wasm_bindgen(method)]
    fn evaluate(this: &Formula, points: &[f64], into: &mut [f64]);
}

impl Source<i16> for Stored {
    fn read(&self, start: usize, into: &mut [i16]) {
        self.read_values(start, into);
    }
}

impl Stored {
    fn with<T>(&self, work: impl FnOnce(sparse::Stored) -> T) -> T {
        work(sparse::Stored { keys: self.keys().as_chunks().0, values: self })
    }
}

impl Built {
    fn fill(&self, work: impl FnOnce(&Output) -> Result<(), TooLarge>) -> bool {
        let add = &|run: &LevelSet| self.add(run.keys.as_flattened(), run.bricks.as_flattened());
        work(&Output { add, most_bricks: self.most_bricks() }).is_ok()
    }
}

string_enum!(Boolean mirrors Operation { Union = "union", Intersection = "intersection", Difference = "difference", Crease = "crease", });

record! {
    /// Where a formula counts: in and near a solid if there is one, and else in a box.
    Scope = "Scope" {
        min: Numbers,
        max: Numbers,
        slope: Option<f64>,
        solid: Option<Stored>,
    }
}

/// The first node of the grid is that of the brick `first`. It says whether the values are true distances.
#[wasm_bindgen(js_name = sparseFromMesh)]
pub fn from_mesh(
    axes: Vec<Axis>,
    first: &[i32],
    positions: &Reader,
    mesh: &Triangles,
    built: &Built,
    monitor: &Monitor,
) -> bool {
    let (scene, triangles) =
        (Scene::read(&grid_of(axes), positions, mesh.vertices()), mesh.indices().as_chunks().0.to_vec());
    let mut is_exact = None;
    built.fill(|output| {
        is_exact = monitor
            .watch(|progress| Ok(sparse::from_mesh(scene, triangles, each(|axis| first[axis]), output, progress)));
        Ok(())
    });
    is_exact == Some(true)
}

#[wasm_bindgen(js_name = sparseFromFormula)]
pub fn from_formula(formula: &Formula, scope: &Scope, built: &Built, monitor: &Monitor) -> bool {
    let region = match scope.solid() {
        Some(solid) => solid.with(Region::around_solid),
        None => Region::around_box([scope.min(), scope.max()].map(|corner| each(|axis| corner[axis]))),
    };
    let formula = &|points: &[[f64; 3]], into: &mut [f64]| formula.evaluate(points.as_flattened(), into);
    built.fill(|output| {
        let outcome =
            monitor.watch(|progress| Ok(sparse::from_formula(formula, (&region, scope.slope()), output, progress)));
        outcome.unwrap_or(Ok(()))
    })
}

#[wasm_bindgen(js_name = sparseCombine)]
pub fn combine(a: &Stored, b: &Stored, operation: Boolean, built: &Built) -> bool {
    built.fill(|output| {
        a.with(|a| b.with(|b| sparse::combine([a, b], operation.into(), output)));
        Ok(())
    })
}

#[wasm_bindgen(js_name = sparseOffset)]
pub fn offset(source: &Stored, distance: f64, built: &Built) -> bool {
    built.fill(|output| source.with(|source| sparse::offset(source, distance, output)))
}

/// `maps` has the three rows of the forward map, and then those of the backward one.
#[wasm_bindgen(js_name = sparseTransform)]
pub fn transform(source: &Stored, maps: &[f64], stretch: f64, built: &Built) -> bool {
    let maps = each(|map| Affine(each(|row| each(|column| maps[12 * map + 4 * row + column]))));
    built.fill(|output| source.with(|source| sparse::transform(source, maps, stretch, output)))
}

#[wasm_bindgen(js_name = sparseMesh)]
pub fn to_mesh(source: &Stored, spacing: f64, pieces: &Pieces, monitor: &Monitor) {
    monitor.watch(|progress| {
        source.with(|source| sparse::to_mesh(source, spacing, &mut pieces.sink(), progress));
        Ok(())
    });
}

/// The volume, the area, three moments, and the two corners of the bounds.
#[wasm_bindgen(js_name = sparseSummary)]
pub fn summary(source: &Stored) -> Vec<f64> {
    let sparse::Summary { volume, surface, moments, bounds } = source.with(sparse::summarise);
    [&[volume, surface], &moments[..], bounds.as_flattened()].concat()
}

#[wasm_bindgen(js_name = sparseAtPoints)]
pub fn at_points(source: &Stored, points: &[f64]) -> Vec<f64> {
    source.with(|source| sparse::sample_points(source, points.as_chunks().0))
}

#[wasm_bindgen(js_name = sparseOnGrid)]
pub fn on_grid(source: &Stored, xs: &[f64], ys: &[f64], zs: &[f64], spacing: f64, mut distance: Writer) {
    source.with(|source| sparse::sample_grid(source, [xs, ys, zs], spacing, &mut distance));
}
