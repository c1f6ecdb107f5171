//! The bindings of `isofront_core::front`.
//!
//! A front outlives a call, so no exception may pass through its methods: they return what went wrong.

use crate::host::{Monitor, Reader, Writer, decode_grid};
use isofront_core::Error;
use isofront_core::distance::Method;
use isofront_core::front::{self, Given, Motion, Moving, Question, Risk};
use wasm_bindgen::prelude::*;

#[wasm_bindgen]
pub struct Front(Box<dyn Moving>);

/// No values stand for none, or for a callback if it is `asked`. One is a constant, unless the grid has one node.
fn decode_given(values: Vec<f64>, asked: bool) -> Given {
    match values[..] {
        [] if asked => Given::Asked,
        [] | [0.0] => Given::Nothing,
        [value] => Given::Constant(value),
        _ => Given::PerNode(values),
    }
}

fn question(normal_speed: bool) -> Question {
    if normal_speed { Question::NormalSpeed } else { Question::Velocity }
}

#[wasm_bindgen]
impl Front {
    pub fn create(
        grid: &[f64],
        field: &Reader,
        band: f64,
        may_redistance: bool,
        single_precision: bool,
        monitor: &Monitor,
    ) -> Option<Front> {
        let grid = &decode_grid(grid);
        let create =
            if single_precision && front::fits_single_precision(grid) { front::new::<f32> } else { front::new::<f64> };
        monitor.watch(|_| create(grid, field, front::Options { band, may_redistance })).map(Self)
    }

    #[wasm_bindgen(js_name = setMotion)]
    #[expect(clippy::too_many_arguments, reason = "flat arguments cross the boundary without glue objects")]
    pub fn set_motion(
        &mut self,
        scheme: &str,
        x: Vec<f64>,
        y: Vec<f64>,
        z: Vec<f64>,
        velocity_asked: bool,
        speed: Vec<f64>,
        speed_asked: bool,
        curvature: f64,
    ) {
        let velocity = [x, y, z].map(|values| decode_given(values, velocity_asked));
        self.0.set_motion(Motion { velocity, normal_speed: decode_given(speed, speed_asked), curvature }, scheme);
    }

    pub fn prepare(&mut self) {
        self.0.prepare();
    }

    /// Writes all the points at once.
    pub fn ask(&mut self, normal_speed: bool, points: &Writer) {
        points.write_doubles(0, self.0.ask(question(normal_speed)));
    }

    pub fn answer(&mut self, normal_speed: bool, values: &Reader) {
        self.0.answer(question(normal_speed), values);
    }

    pub fn pace(&mut self) -> f64 {
        self.0.pace()
    }

    pub fn advance(&mut self, dt: f64, share: f64) {
        self.0.advance(dt, share);
    }

    pub fn accept(&mut self, courant: f64, risky: bool, unstable: bool) -> bool {
        self.0.accept(
            courant,
            if unstable {
                Risk::Unstable
            } else if risky {
                Risk::Some
            } else {
                Risk::None
            },
        )
    }

    pub fn undo(&mut self) {
        self.0.undo();
    }

    #[wasm_bindgen(js_name = isWorn)]
    pub fn is_worn(&mut self) -> bool {
        self.0.is_worn()
    }

    /// If the method does not converge, returns how far from rest it was.
    pub fn redistance(&mut self, method: &str, order: usize, iterations: Option<u32>) -> Option<f64> {
        match self.0.redistance(Method::named(method, order, iterations).expect("the façade lists the same methods")) {
            Ok(()) => None,
            Err(Error::NotConverged(change)) => Some(change),
            Err(_) => unreachable!("a front's values are finite"),
        }
    }

    pub fn write(&self, mut field: Writer) {
        self.0.write(&mut field);
    }
}
