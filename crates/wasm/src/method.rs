//! The choice of a method for signed distances, which fronts and flows take too.

use isofront_core::distance::{self, pde::schemes::SchemeName};
use wasm_bindgen::prelude::*;

macro_rules! declare_names {
    ($($variant:ident = $name:literal => $scheme:path,)*) => {
        string_enum!(MethodName mirrors distance::MethodName {
            ClosestPoint = "closest-point" => [ClosestPoint],
            FastMarching = "fast-marching" => [FastMarching],
            SchwartzColella = "schwartz-colella" => [SchwartzColella],
            $($variant = $name => [Pde(SchemeName::$variant)],)*
        });
    };
}

isofront_core::with_pde_schemes!(declare_names);

record! {
    Method = "Method" {
        method: MethodName,
        order: usize,
        iterations: Option<u32>,
    }
}

impl From<&Method> for distance::Method {
    fn from(given: &Method) -> Self {
        Self { name: given.method().into(), order: given.order(), iterations: given.iterations() }
    }
}
