//! The bindings of `isofront_core::flow`.
//!
//! A flow outlives a call, so no exception may pass through its methods: they return what went wrong.

use crate::host::{Monitor, Reader, Writer, decode_grid};
use isofront_core::distance::Method;
use isofront_core::flow::{self, Boundary, Fault, Setup};
use wasm_bindgen::prelude::*;

#[wasm_bindgen]
pub struct Flow(flow::Flow);

/// In the order of `FAULTS` in `ts/flow/faults.ts`.
fn encode_fault(fault: Fault) -> u8 {
    match fault {
        Fault::Overrun => 0,
        Fault::BlowUp => 1,
        Fault::PressureNotConverged => 2,
        Fault::ViscosityNotConverged => 3,
        Fault::RedistancingNotConverged => 4,
    }
}

#[wasm_bindgen]
impl Flow {
    /// `numbers` is laid out by `encodeSettings` in `ts/flow/options.ts`. An empty `method` stands for no redistancing.
    /// Without a field, the flow is to be loaded.
    pub fn create(
        grid: &[f64],
        numbers: &[f64],
        method: &str,
        order: usize,
        iterations: Option<u32>,
        field: Option<Reader>,
        monitor: &Monitor,
    ) -> Option<Flow> {
        let (pairs, grid) = (numbers.as_chunks::<2>().0, decode_grid(grid));
        let ([surface_tension, every], [axisymmetric, keep_volume]) = (pairs[5], pairs[6].map(|flag| flag != 0.0));
        let kinds = [Boundary::Slip, Boundary::NoSlip, Boundary::Open, Boundary::Periodic];
        let setup = Setup {
            grid,
            boundaries: [pairs[0], pairs[1]].map(|sides| sides.map(|kind| kinds[kind as usize])),
            densities: pairs[2],
            viscosities: pairs[3],
            gravity: pairs[4],
            surface_tension,
            axisymmetric,
            keep_volume,
            redistance: Method::named(method, order, iterations)
                .map(|method| (method, (every > 0.0).then_some(every as u32))),
        };
        monitor.watch(|_| flow::Flow::new(setup, field.as_ref().map(|field| field as _))).map(Self)
    }

    /// Each component of the velocity is one value, or one for each cell.
    pub fn start(&mut self, x: &[f64], y: &[f64]) -> Option<u8> {
        let [x, y] = [x, y].map(|values| {
            move |start: usize, into: &mut [f64]| match values {
                &[value] => into.fill(value),
                _ => into.copy_from_slice(&values[start..][..into.len()]),
            }
        });
        self.0.start([&x, &y]).err().map(encode_fault)
    }

    pub fn paces(&self) -> Vec<f64> {
        self.0.paces().to_vec()
    }

    pub fn step(&mut self, dt: f64) -> Option<u8> {
        self.0.step(dt).err().map(encode_fault)
    }

    pub fn save(&mut self) -> Vec<f64> {
        self.0.save()
    }

    pub fn load(&mut self, numbers: &[f64]) -> bool {
        self.0.load(numbers)
    }

    /// For the benchmarks.
    pub fn iterations(&self) -> Vec<f64> {
        self.0.iterations().to_vec()
    }

    pub fn field(&self, mut field: Writer) {
        self.0.write_field(&mut field);
    }

    pub fn velocity(&self, axis: usize, mut component: Writer) {
        self.0.write_velocity(axis, &mut component);
    }

    pub fn pressure(&mut self, mut pressure: Writer) -> Option<u8> {
        self.0.write_pressure(&mut pressure).err().map(encode_fault)
    }
}
