//! How a flow is made: from a field and a velocity, or from saved numbers.

use crate::distance::{Method, Redistancer};
use crate::flow::boundary::side::borders;
use crate::flow::boundary::solid::Solid;
use crate::flow::domain::Domain;
use crate::flow::faults::{Fault, NotStarted, Refusal};
use crate::flow::grid::frame::Frame;
use crate::flow::grid::mesh::moved;
use crate::flow::interface::level_set::{LevelSet, solid_distance};
use crate::flow::interface::volume::VolumeCorrection;
use crate::flow::momentum::far_field::find_far_pressure;
use crate::flow::momentum::state::{State, cfl_rate};
use crate::flow::momentum::step::Momentum;
use crate::flow::setup::{Boundary, Setup};
use crate::flow::solver::{Flow, History};
use crate::grid::Source;

pub enum Start<'a> {
    /// The velocity has a component for each axis, in the cells.
    Fresh {
        field: &'a dyn Source<f64>,
        velocity: &'a [&'a dyn Source<f64>],
    },
    Saved {
        version: u32,
        numbers: &'a [f64],
    },
}

impl Flow {
    pub fn new(
        setup: Setup,
        solid: Option<&dyn Source<f64>>,
        start: Start,
        redistancer: Box<dyn Redistancer>,
    ) -> Result<Self, NotStarted> {
        let frame = Frame::new(&setup);
        let distance =
            solid.map(|solid| solid_distance(&frame, solid, &*redistancer)).transpose().map_err(NotStarted::Field)?;
        let mut domain = Domain::new(
            &setup,
            frame,
            distance.map(|distance| Solid::new(&frame, distance, setup.slip_length / frame.length)),
        );
        let field = if let Start::Fresh { field, .. } = start { Some(field) } else { None };
        let level_set = LevelSet::new(&mut domain, field, &*redistancer).map_err(NotStarted::Field)?;
        check_inflow(&domain).map_err(NotStarted::Refused)?;
        let ([state, next], history) = ([(); 2].map(|()| State::at_rest(&domain)), History::default());
        let (volume, momentum) = (VolumeCorrection::new(&level_set), Momentum::new(&domain));
        let mut flow = Self { setup, redistancer, domain, level_set, state, history, momentum, next, volume };
        match start {
            Start::Fresh { velocity, .. } => flow.start(velocity).map_err(NotStarted::Failed)?,
            Start::Saved { version, numbers } => flow.load(version, numbers).map_err(NotStarted::Refused)?,
        }
        Ok(flow)
    }

    /// Takes what lies along the open sides now for what lies beyond them.
    pub(super) fn set_far_field(&mut self) {
        let Self { domain, level_set, momentum, .. } = self;
        level_set.set_far_fluids(domain);
        level_set.fill_margins(domain, false);
        find_far_pressure(domain, level_set, &mut momentum.mixture, &mut momentum.jumps);
    }

    /// Sets the velocity from its components in the cells, and finds the accelerations that the first step needs.
    fn start(&mut self, velocity: &[&dyn Source<f64>]) -> Result<(), Fault> {
        self.level_set.fill(&self.domain);
        self.set_far_field();
        self.domain.fill_velocity(&mut self.next.velocity, 1.0);
        self.level_set.commit(&mut self.domain, &self.next.velocity);
        self.level_set.fill(&self.domain);
        self.level_set.commit(&mut self.domain, &self.next.velocity);
        self.momentum.mixture.update(&self.domain, &self.level_set);
        let given = self.read_velocity(velocity);
        self.momentum.make_solenoidal(&self.domain, [&given, &self.next.velocity], &mut self.state.velocity)?;
        self.state.cfl_rate = cfl_rate(&self.domain, &self.state.velocity);
        self.history.first_speed = self.state.cfl_rate;
        self.commit();
        if self.domain.sides.as_flattened().iter().any(|side| side.fluid.is_some() && side.is_entering.contains(&true))
        {
            // A fluid that comes in may bring a new interface.
            self.level_set.fill(&self.domain);
            self.commit();
            let done = self.level_set.redistance(&self.domain, Method::closest_point(4), &*self.redistancer);
            done.map_err(|_| Fault::RedistancingNotConverged)?;
            self.commit();
        }
        self.solve_pressure()?;
        std::mem::swap(&mut self.state, &mut self.next);
        Ok(())
    }
}

/// Checks that what is pumped in can get in, and that as much can get out.
fn check_inflow(domain: &Domain) -> Result<(), Refusal> {
    let (mesh, pumps) = (&domain.mesh, borders(domain, |kind| kind == Boundary::Inflow));
    if domain.cells.iter().all(|&volume| volume == 0.0) {
        return Err(Refusal::NoFluid);
    }
    let mut velocity = if pumps.is_empty() { return Ok(()) } else { mesh.zero_vector() };
    domain.fill_velocity(&mut velocity, 1.0);
    for side in pumps.chunk_by(|a, b| (a.axis, a.side) == (b.axis, b.side)) {
        let is_given =
            domain.sides[side[0].axis][side[0].side].velocity[side[0].axis].iter().any(|&speed| speed != 0.0);
        if is_given && side.iter().all(|border| domain.inflow(border, &velocity) == 0.0) {
            return Err(Refusal::InflowBlocked);
        }
    }
    // Each pocket of fluid is named after the first pump that feeds it.
    let (mut pockets, mut sums) = (vec![usize::MAX; mesh.size], vec![(0.0, 0.0, false); pumps.len()]);
    for (number, pump) in pumps.iter().enumerate() {
        let mut waiting = vec![pump.cell];
        while let Some(cell) = waiting.pop().map(|cell| domain.mirrored(cell)) {
            if pockets[mesh.place(cell)] != usize::MAX {
                continue;
            }
            pockets[mesh.place(cell)] = number;
            for (axis, side) in mesh.sides().map(|(axis, side)| (axis, side as i32)) {
                if domain.slopes[axis][mesh.place(moved(cell, axis, side))] > 0.0 {
                    sums[number].2 |= domain.side_at(axis, cell[axis] + side) == Some(Boundary::Open);
                    waiting.push(moved(cell, axis, 2 * side - 1));
                }
            }
        }
        let (sum, inflow) = (&mut sums[pockets[mesh.place(pump.cell)]], domain.inflow(pump, &velocity));
        (sum.0, sum.1) = (sum.0 + inflow, sum.1 + inflow.abs());
    }
    let is_drained = |&(net, gross, is_open): &(f64, f64, bool)| is_open || net.abs() <= 1e-10 * gross;
    sums.iter().all(is_drained).then_some(()).ok_or(Refusal::NoWayOut)
}
