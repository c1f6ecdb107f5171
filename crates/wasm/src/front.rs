//! The bindings of `isofront_core::front`.
//!
//! A front outlives a call, so no exception may pass through its methods: they return what went wrong.

use crate::boundary::Numbers;
use crate::host::{Axis, Monitor, Reader, Writer, grid_of};
use crate::method::Method;
use crate::redistancer::Redistancer;
use isofront_core::Error;
use isofront_core::front::{self, AnyFront, Given};
use wasm_bindgen::prelude::*;

macro_rules! declare_names {
    ($($variant:ident = $name:literal => $scheme:ty,)*) => {
        string_enum!(SchemeName mirrors front::SchemeName { $($variant = $name,)* });
    };
}

isofront_core::with_front_schemes!(declare_names);

string_enum!(Integrator mirrors front::Integrator {
    Euler = "euler",
    Rk2 = "rk2",
    Rk3 = "rk3",
});

string_enum!(MotionKind mirrors front::MotionKind {
    Velocity = "velocity",
    NormalSpeed = "normalSpeed",
});

record! {
    FrontSetup = "FrontSetup" {
        band: f64,
        integrator: Integrator,
        may_redistance as mayRedistance: bool,
        single_precision as singlePrecision: bool,
        redistancer: Redistancer,
    }
}

record! {
    /// A component of the velocity, or the normal speed.
    MotionTerm = "MotionTerm" {
        /// One value, or one for each node. Without them, a callback gives the values in each stage.
        values: Option<Numbers>,
    }
}

impl From<&MotionTerm> for Given {
    fn from(term: &MotionTerm) -> Self {
        term.values().map_or(Self::Callback, |values| match values[..] {
            [0.0] => Self::Nothing,
            [value] => Self::Constant(value),
            _ => Self::PerNode(values),
        })
    }
}

record! {
    Motion = "Motion" {
        /// It has a term for each axis.
        velocity: Vec<MotionTerm>,
        normal_speed as normalSpeed: MotionTerm,
        curvature: f64,
    }
}

#[wasm_bindgen]
pub struct Front(Box<dyn AnyFront>);

#[wasm_bindgen]
impl Front {
    pub fn create(axes: Vec<Axis>, field: &Reader, setup: &FrontSetup, monitor: &Monitor) -> Option<Front> {
        let grid = &grid_of(axes);
        let options = front::Options {
            band: setup.band(),
            may_redistance: setup.may_redistance(),
            integrator: setup.integrator().into(),
        };
        let is_single = setup.single_precision() && front::fits_single_precision(grid);
        let create = if is_single { front::new::<f32> } else { front::new::<f64> };
        monitor.watch(|_| create(grid, field, options, Box::new(setup.redistancer()))).map(Self)
    }

    #[wasm_bindgen(js_name = setMotion)]
    pub fn set_motion(&mut self, motion: &Motion, scheme: SchemeName) {
        let terms = motion.velocity();
        let motion = front::Motion {
            velocity: std::array::from_fn(|axis| terms.get(axis).map_or(Given::Nothing, Given::from)),
            normal_speed: (&motion.normal_speed()).into(),
            curvature: motion.curvature(),
        };
        self.0.set_motion(motion, scheme.into());
    }

    /// For each stage of a step, its time as a fraction of the step.
    #[wasm_bindgen(js_name = stageTimes)]
    pub fn stage_times(&self) -> Vec<f64> {
        self.0.integrator().stages().iter().map(|stage| stage.time).collect()
    }

    #[wasm_bindgen(js_name = stabilityLimit)]
    pub fn stability_limit(&self) -> f64 {
        self.0.stability_limit()
    }

    pub fn prepare(&mut self) {
        self.0.prepare();
    }

    /// Writes all the points at once.
    #[wasm_bindgen(js_name = queryPoints)]
    pub fn query_points(&mut self, kind: MotionKind, points: &Writer) {
        points.write_doubles(0, self.0.query_points(kind.into()));
    }

    #[wasm_bindgen(js_name = setValues)]
    pub fn set_values(&mut self, kind: MotionKind, values: &Reader) {
        self.0.set_values(kind.into(), values);
    }

    #[wasm_bindgen(js_name = cflRate)]
    pub fn cfl_rate(&mut self) -> f64 {
        self.0.cfl_rate()
    }

    pub fn advance(&mut self, dt: f64, stage: usize) {
        self.0.advance(dt, stage);
    }

    pub fn accept(&mut self, courant: f64) -> bool {
        self.0.accept(courant)
    }

    pub fn undo(&mut self) {
        self.0.undo();
    }

    #[wasm_bindgen(js_name = needsRedistancing)]
    pub fn needs_redistancing(&mut self) -> bool {
        self.0.needs_redistancing()
    }

    /// Returns whether the method converged.
    pub fn redistance(&mut self, method: &Method) -> bool {
        match self.0.redistance(method.into()) {
            Ok(()) => true,
            Err(Error::NotConverged(_)) => false,
            Err(_) => unreachable!("a front's values are finite"),
        }
    }

    pub fn write(&self, mut field: Writer) {
        self.0.write(&mut field);
    }
}
