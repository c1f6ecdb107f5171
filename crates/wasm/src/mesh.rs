//! The objects through which the façade passes meshes in, and takes them out in pieces.

use wasm_bindgen::prelude::*;

type Indices = Vec<u32>;

#[wasm_bindgen(typescript_custom_section)]
const PIECES: &str = r#"
export type Indices = Uint32Array;
export interface Pieces { add(positions: Float64Array, indices: Uint32Array): void }
"#;

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(typescript_type = "Pieces")]
    pub type Pieces;
    #[wasm_bindgen(method)]
    fn add(this: &Pieces, positions: &[f64], indices: &[u32]);
}

impl Pieces {
    pub fn sink(&self) -> impl FnMut(&[[f64; 3]], &[[u32; 3]]) {
        |positions, triangles| self.add(positions.as_flattened(), triangles.as_flattened())
    }
}

record! {
    /// In 2D each triangle is a segment, whose end is given twice.
    Triangles = "Triangles" {
        vertices: usize,
        indices: Indices,
        /// In 2D: the segments that would close the open lines.
        chords: Option<Indices>,
    }
}
