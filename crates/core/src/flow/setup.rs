//! What the caller says of a flow.

use crate::distance::Method;
use crate::grid::Grid;

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Boundary {
    #[default]
    Slip,
    NoSlip,
    Open,
    Inflow,
    Periodic,
}

impl Boundary {
    pub fn passes_fluid(self) -> bool {
        matches!(self, Self::Open | Self::Inflow)
    }
}

#[derive(Clone, Default)]
pub struct SideSetup {
    pub kind: Boundary,
    /// The sign of the level set in the fluid that enters. An inflow must have one.
    pub fluid: Option<f64>,
    /// For an inflow or a wall that slides: for each axis, one value or one for each cell along the side.
    pub velocity: Vec<Vec<f64>>,
    /// The cosine of the contact angle. It is zero at a mirror and at an open side.
    pub wetting: f64,
    /// Navier's, for a wall with friction.
    pub slip_length: f64,
    /// What an open side adds to the pressure of the fluids at rest.
    pub pressure: f64,
}

/// In the caller's units.
#[derive(Clone)]
pub struct Setup {
    /// Two or three evenly spaced axes of two or more nodes, which are the centres of the cells.
    pub grid: Grid,
    /// For each axis, the low side and the high one.
    pub sides: [[SideSetup; 2]; 3],
    /// Whether the first axis is a radius, whose first cell starts at 0.
    pub axisymmetric: bool,
    /// Inside and outside.
    pub densities: [f64; 2],
    pub viscosities: [f64; 2],
    pub surface_tension: f64,
    pub gravity: [f64; 3],
    /// For the solids: the cosine of the contact angle, which is measured through the inner fluid, and Navier's slip length.
    pub wetting: f64,
    pub slip_length: f64,
    pub keep_volume: bool,
    /// A method, and after how many steps it is due. Without a number, it is due after any motion.
    pub redistance: Option<(Method, Option<u32>)>,
}
