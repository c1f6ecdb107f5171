//! The bindings of `isofront_core::flow`.
//!
//! A flow outlives a call, so no exception may pass through its methods: they return what went wrong.

use crate::boundary::Numbers;
use crate::host::{Axis, Monitor, Reader, Writer, grid_of};
use crate::method::Method;
use crate::redistancer::Redistancer;
use isofront_core::flow;
use wasm_bindgen::prelude::*;

string_enum!(Boundary mirrors flow::Boundary {
    Slip = "slip",
    NoSlip = "no-slip",
    Open = "open",
    Periodic = "periodic",
});

string_enum!(Fault mirrors flow::Fault {
    CflExceeded = "cfl-exceeded",
    BlowUp = "blow-up",
    PressureNotConverged = "pressure-not-converged",
    ViscosityNotConverged = "viscosity-not-converged",
    RedistancingNotConverged = "redistancing-not-converged",
});

record! {
    Fluid = "Fluid" {
        density: f64,
        viscosity: f64,
    }
}

record! {
    /// The two boundaries of an axis.
    Sides = "Sides" {
        low: Boundary,
        high: Boundary,
    }
}

record! {
    /// See [`flow::Setup`]. Its lists have an entry for each axis.
    FlowSetup = "FlowSetup" {
        inside: Fluid,
        outside: Fluid,
        surface_tension as surfaceTension: f64,
        gravity: Numbers,
        boundaries: Vec<Sides>,
        axisymmetric: bool,
        keep_volume as keepVolume: bool,
        redistance: Option<Method>,
        redistance_every as redistanceEvery: Option<f64>,
    }
}

#[wasm_bindgen]
pub struct Flow(flow::Flow);

#[wasm_bindgen]
impl Flow {
    /// Without a field, the flow is to be loaded.
    pub fn create(
        axes: Vec<Axis>,
        field: Option<Reader>,
        given: &FlowSetup,
        redistancer: Redistancer,
        monitor: &Monitor,
    ) -> Option<Flow> {
        let (fluids, gravity, sides) = ([given.inside(), given.outside()], given.gravity(), given.boundaries());
        let every = given.redistance_every().map(|steps| steps as u32);
        let setup = flow::Setup {
            grid: grid_of(axes),
            boundaries: [0, 1].map(|axis| [sides[axis].low().into(), sides[axis].high().into()]),
            densities: fluids.each_ref().map(Fluid::density),
            viscosities: fluids.each_ref().map(Fluid::viscosity),
            gravity: [gravity[0], gravity[1]],
            surface_tension: given.surface_tension(),
            axisymmetric: given.axisymmetric(),
            keep_volume: given.keep_volume(),
            redistance: given.redistance().map(|method| ((&method).into(), every)),
        };
        let field = field.as_ref().map(|field| field as _);
        monitor.watch(|_| flow::Flow::new(setup, field, Box::new(redistancer))).map(Self)
    }

    /// Each component of the velocity is one value, or one for each cell.
    pub fn start(&mut self, x: &[f64], y: &[f64]) -> Option<Fault> {
        let [x, y] = [x, y].map(|values| {
            move |start: usize, into: &mut [f64]| match values {
                &[value] => into.fill(value),
                _ => into.copy_from_slice(&values[start..][..into.len()]),
            }
        });
        self.0.start([&x, &y]).err().map(Fault::from)
    }

    /// See [`flow::CflRates`].
    #[wasm_bindgen(js_name = stabilityRate)]
    pub fn stability_rate(&self) -> f64 {
        self.0.cfl_rates().stability
    }

    #[wasm_bindgen(js_name = accuracyRate)]
    pub fn accuracy_rate(&self) -> f64 {
        self.0.cfl_rates().accuracy
    }

    pub fn step(&mut self, dt: f64) -> Option<Fault> {
        self.0.step(dt).err().map(Fault::from)
    }

    pub fn save(&mut self) -> Vec<f64> {
        self.0.save()
    }

    pub fn load(&mut self, numbers: &[f64]) -> bool {
        self.0.load(numbers)
    }

    /// The iterations of all pressure solves so far, for the benchmarks.
    #[wasm_bindgen(js_name = pressureIterations)]
    pub fn pressure_iterations(&self) -> f64 {
        self.0.iterations()[0]
    }

    /// The same for the viscous solves.
    #[wasm_bindgen(js_name = viscousIterations)]
    pub fn viscous_iterations(&self) -> f64 {
        self.0.iterations()[1]
    }

    pub fn field(&self, mut field: Writer) {
        self.0.write_field(&mut field);
    }

    pub fn velocity(&self, axis: usize, mut component: Writer) {
        self.0.write_velocity(axis, &mut component);
    }

    pub fn pressure(&mut self, mut pressure: Writer) -> Option<Fault> {
        self.0.write_pressure(&mut pressure).err().map(Fault::from)
    }
}
