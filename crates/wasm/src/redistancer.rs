//! Lets a front or a flow redistance through the façade, which passes the work to the module for distances. That module
//! is large, and a page that uses both then loads it only once.

use crate::method::MethodName;
use isofront_core::Error;
use isofront_core::distance::{self, LevelSetOptions, Method};
use isofront_core::grid::{Grid, Sink, Source};
use std::cell::{Cell, RefCell};
use std::rc::Rc;
use wasm_bindgen::prelude::*;

#[wasm_bindgen(typescript_custom_section)]
const REDISTANCER: &str = "export interface Redistancer { redistance(request: RedistanceRequest): void }";

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(typescript_type = "Redistancer")]
    pub type Redistancer;
    #[wasm_bindgen(method, js_name = redistance)]
    fn serve(this: &Redistancer, request: RedistanceRequest);
}

/// Where a request reads and writes.
struct Streams<'a> {
    field: &'a dyn Source<f64>,
    distance: &'a mut dyn Sink<f64>,
}

/// What the façade and the waiting front share. The streams are there only while the front waits.
struct Shared {
    streams: RefCell<Option<Streams<'static>>>,
    outcome: Cell<Result<(), Error>>,
}

/// An axis of a request, with the fields of a [`crate::host::Axis`].
#[wasm_bindgen(getter_with_clone)]
pub struct RequestAxis {
    pub length: usize,
    pub periodic: bool,
    pub origin: f64,
    pub spacing: f64,
    pub coordinates: Option<Vec<f64>>,
}

/// One redistancing. It has the members of a level set, a method, a reader, a writer and a monitor, so the façade can
/// hand it to the other module as each of those.
#[wasm_bindgen]
pub struct RedistanceRequest {
    grid: Grid,
    shared: Rc<Shared>,
    pub level: f64,
    #[wasm_bindgen(js_name = insideAbove)]
    pub inside_above: bool,
    pub band: f64,
    pub smallest: f64,
    pub method: MethodName,
    pub order: usize,
    pub iterations: Option<u32>,
}

#[wasm_bindgen]
impl RedistanceRequest {
    pub fn axes(&self) -> Vec<RequestAxis> {
        let axes = self.grid.axes.iter().map(|axis| RequestAxis {
            length: axis.len,
            periodic: axis.periodic,
            origin: axis.origin,
            spacing: axis.width(0),
            coordinates: axis.spacing().is_none().then(|| axis.positions().to_vec()),
        });
        axes.collect()
    }

    pub fn read(&self, start: usize, into: &mut [f64]) {
        self.with_streams(|streams| streams.field.read(start, into));
    }

    pub fn write(&self, start: usize, values: &[f64]) {
        self.with_streams(|streams| streams.distance.write(start, values));
    }

    #[wasm_bindgen(js_name = notANumber)]
    pub fn not_a_number(&self, index: usize) {
        self.shared.outcome.set(Err(Error::NotANumber(index)));
    }

    #[wasm_bindgen(js_name = infiniteAtInterface)]
    pub fn infinite_at_interface(&self, index: usize) {
        self.shared.outcome.set(Err(Error::InfiniteAtInterface(index)));
    }

    #[wasm_bindgen(js_name = notConverged)]
    pub fn not_converged(&self, change: f64) {
        self.shared.outcome.set(Err(Error::NotConverged(change)));
    }

    fn with_streams(&self, work: impl FnOnce(&mut Streams)) {
        work(self.shared.streams.borrow_mut().as_mut().expect("a request is used only while it is being served"));
    }
}

impl distance::Redistancer for Redistancer {
    fn redistance(
        &self,
        Method { name, order, iterations }: Method,
        grid: &Grid,
        field: &dyn Source<f64>,
        LevelSetOptions { level, inside_above, band, smallest }: LevelSetOptions,
        distance: &mut dyn Sink<f64>,
    ) -> Result<(), Error> {
        // SAFETY: only the lifetime changes, and the streams are taken back below before their borrows end. If the façade
        // throws instead, it discards this instance, and so nothing uses them again.
        let streams = unsafe { std::mem::transmute::<Streams, Streams<'static>>(Streams { field, distance }) };
        let shared = Rc::new(Shared { streams: RefCell::new(Some(streams)), outcome: Cell::new(Ok(())) });
        self.serve(RedistanceRequest {
            grid: grid.clone(),
            shared: shared.clone(),
            level,
            inside_above,
            band,
            smallest,
            method: name.into(),
            order,
            iterations,
        });
        shared.streams.take();
        shared.outcome.get()
    }
}
