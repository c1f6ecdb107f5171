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
    Inflow = "inflow",
    Periodic = "periodic",
});

string_enum!(Fault mirrors flow::Fault {
    CflExceeded = "cfl-exceeded",
    BlowUp = "blow-up",
    PressureNotConverged = "pressure-not-converged",
    ViscosityNotConverged = "viscosity-not-converged",
    RedistancingNotConverged = "redistancing-not-converged",
});

string_enum!(Refusal mirrors flow::Refusal {
    NoFluid = "no-fluid",
    InflowBlocked = "inflow-blocked",
    NoWayOut = "no-way-out",
    Damaged = "damaged",
});

record! {
    Fluid = "Fluid" {
        density: f64,
        viscosity: f64,
    }
}

record! {
    /// One value, or one for each cell.
    Profile = "Profile" {
        values: Numbers,
    }
}

record! {
    /// See [`flow::SideSetup`].
    Side = "Side" {
        kind: Boundary,
        fluid: Option<f64>,
        velocity: Vec<Profile>,
        wetting: f64,
        slip_length as slipLength: f64,
        pressure: f64,
    }
}

/// See [`flow::Phase`]. Its lists have three entries.
#[wasm_bindgen(getter_with_clone)]
#[derive(Clone)]
pub struct Phase {
    #[wasm_bindgen(readonly)]
    pub volume: f64,
    #[wasm_bindgen(readonly)]
    pub centroid: Vec<f64>,
    #[wasm_bindgen(readonly)]
    pub velocity: Vec<f64>,
}

/// See [`flow::Summary`].
#[wasm_bindgen(getter_with_clone)]
pub struct Summary {
    #[wasm_bindgen(readonly)]
    pub steps: f64,
    #[wasm_bindgen(readonly, js_name = maxSpeed)]
    pub max_speed: f64,
    #[wasm_bindgen(readonly)]
    pub surface: f64,
    #[wasm_bindgen(readonly)]
    pub inside: Phase,
    #[wasm_bindgen(readonly)]
    pub outside: Phase,
}

fn values_of(profiles: &[Profile]) -> Vec<Vec<f64>> {
    profiles.iter().map(Profile::values).collect()
}

record! {
    /// See [`flow::Setup`]. Its lists have an entry for each axis, or for each side from the low one of the first axis on.
    FlowSetup = "FlowSetup" {
        inside: Fluid,
        outside: Fluid,
        surface_tension as surfaceTension: f64,
        gravity: Numbers,
        sides: Vec<Side>,
        wetting: f64,
        slip_length as slipLength: f64,
        axisymmetric: bool,
        keep_volume as keepVolume: bool,
        redistance: Option<Method>,
        redistance_every as redistanceEvery: Option<f64>,
    }
}

record! {
    /// See [`flow::Start`]. Without a field, the flow is that of the saved numbers.
    FlowStart = "FlowStart" {
        field: Option<Reader>,
        velocity: Vec<Profile>,
        version: u32,
        numbers: Numbers,
    }
}

#[wasm_bindgen(typescript_custom_section)]
const OBJECTIONS: &str = "export interface Objections { refused(why: Refusal): void; failed(why: Fault): void }";

#[wasm_bindgen]
extern "C" {
    /// It is told why a flow was not made.
    #[wasm_bindgen(typescript_type = "Objections")]
    pub type Objections;
    #[wasm_bindgen(method)]
    fn refused(this: &Objections, why: Refusal);
    #[wasm_bindgen(method)]
    fn failed(this: &Objections, why: Fault);
}

#[wasm_bindgen]
pub struct Flow(flow::Flow);

#[wasm_bindgen]
impl Flow {
    pub fn create(
        axes: Vec<Axis>,
        start: &FlowStart,
        solid: Option<Reader>,
        given: &FlowSetup,
        redistancer: Redistancer,
        monitor: &Monitor,
        objections: &Objections,
    ) -> Option<Flow> {
        let (fluids, gravity, sides) = ([given.inside(), given.outside()], given.gravity(), given.sides());
        let side = |own: &Side| flow::SideSetup {
            kind: own.kind().into(),
            fluid: own.fluid(),
            velocity: values_of(&own.velocity()),
            wetting: own.wetting(),
            slip_length: own.slip_length(),
            pressure: own.pressure(),
        };
        let every = given.redistance_every().map(|steps| steps as u32);
        let setup = flow::Setup {
            grid: grid_of(axes),
            sides: [0, 1, 2].map(|axis| [0, 1].map(|end| sides.get(2 * axis + end).map(side).unwrap_or_default())),
            wetting: given.wetting(),
            slip_length: given.slip_length(),
            densities: fluids.each_ref().map(Fluid::density),
            viscosities: fluids.each_ref().map(Fluid::viscosity),
            gravity: [0, 1, 2].map(|axis| gravity.get(axis).copied().unwrap_or(0.0)),
            surface_tension: given.surface_tension(),
            axisymmetric: given.axisymmetric(),
            keep_volume: given.keep_volume(),
            redistance: given.redistance().map(|method| ((&method).into(), every)),
        };
        let (field, components, numbers) = (start.field(), values_of(&start.velocity()), start.numbers());
        let sources = [0, 1, 2].map(|axis| {
            let values = components.get(axis).map_or(&[][..], Vec::as_slice);
            move |start: usize, into: &mut [f64]| match values {
                &[value] => into.fill(value),
                _ => into.copy_from_slice(&values[start..][..into.len()]),
            }
        });
        let velocity = &sources.each_ref().map(|source| source as _);
        let start = match &field {
            Some(field) => flow::Start::Fresh { field, velocity },
            None => flow::Start::Saved { version: start.version(), numbers: &numbers },
        };
        match flow::Flow::new(setup, solid.as_ref().map(|reader| reader as _), start, Box::new(redistancer)) {
            Ok(flow) => return Some(Self(flow)),
            Err(flow::NotStarted::Field(error)) => return monitor.watch(|_| Err(error)),
            Err(flow::NotStarted::Refused(why)) => objections.refused(why.into()),
            Err(flow::NotStarted::Failed(why)) => objections.failed(why.into()),
        }
        None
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

    pub fn summary(&self) -> Summary {
        let flow::Summary { steps, max_speed, surface, phases } = self.0.summary();
        let [inside, outside] = phases.map(|flow::Phase { volume, centroid, velocity }| Phase {
            volume,
            centroid: centroid.into(),
            velocity: velocity.into(),
        });
        Summary { steps, max_speed, surface, inside, outside }
    }

    /// Writes three components.
    pub fn force(&mut self, force: &Writer) -> Option<Fault> {
        self.0.force().map(|parts| force.write_doubles(0, &parts)).err().map(Fault::from)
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
