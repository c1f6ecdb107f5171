//! What can go wrong with a flow.

use crate::Error;

/// Why a setup describes no flow.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Refusal {
    /// The solids leave no cell through which fluid could move.
    NoFluid,
    /// A solid covers all of an inflow.
    InflowBlocked,
    /// More is pumped into a space than out of it, and it has no open side.
    NoWayOut,
    /// The saved numbers are not those of a flow with this setup.
    Damaged,
}

/// Why a step was not taken.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fault {
    /// The flow sped up within the step, until that was too long for it.
    CflExceeded,
    /// The speed is beyond any that the forces can account for.
    BlowUp,
    PressureNotConverged,
    ViscosityNotConverged,
    RedistancingNotConverged,
}

/// Why a flow was not made.
#[derive(Debug)]
pub enum NotStarted {
    Field(Error),
    Refused(Refusal),
    Failed(Fault),
}
