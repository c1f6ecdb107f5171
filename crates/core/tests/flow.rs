//! What the public API cannot show of a flow: its iterations, and the faults that its checks keep users from.

use isofront_core::distance::{DirectRedistancer, Method};
use isofront_core::flow::{Boundary, Fault, Flow, Setup, SideSetup, Start};
use isofront_core::grid::{Axis, Grid};

/// A box of 1 by about 2.
fn setup([rows, columns]: [usize; 2], boundaries: [[Boundary; 2]; 2], ratio: f64, viscosity: f64) -> Setup {
    let h = 1.0 / rows as f64;
    let axis = |a: usize| Axis::uniform([rows, columns][a], 0.5 * h, h, boundaries[a][0] == Boundary::Periodic);
    Setup {
        grid: Grid { axes: vec![axis(0), axis(1)] },
        sides: [boundaries[0], boundaries[1], [Boundary::Slip; 2]]
            .map(|pair| pair.map(|kind| SideSetup { kind, ..SideSetup::default() })),
        wetting: 0.0,
        slip_length: 0.0,
        axisymmetric: false,
        densities: [ratio.recip(), 1.0],
        viscosities: [10.0 * viscosity / ratio, viscosity],
        surface_tension: 0.002,
        gravity: [0.0, -1.0, 0.0],
        keep_volume: true,
        redistance: Some((Method::closest_point(4), None)),
    }
}

fn bubble(shape @ [rows, columns]: [usize; 2], boundaries: [[Boundary; 2]; 2], ratio: f64, viscosity: f64) -> Flow {
    let h = 1.0 / rows as f64;
    let distance = |cell: usize| ((cell / columns) as f64 * h - 0.47).hypot((cell % columns) as f64 * h - 0.5) - 0.25;
    let field: Vec<f64> = (0..rows * columns).map(distance).collect();
    let rest = vec![0.0; field.len()];
    let start = Start::Fresh { field: &field, velocity: &[&rest, &rest] };
    Flow::new(setup(shape, boundaries, ratio, viscosity), None, start, Box::new(DirectRedistancer)).unwrap()
}

#[test]
fn the_first_pressure_at_a_thousand_to_one_takes_no_more_iterations_on_a_finer_grid() {
    use Boundary::{NoSlip, Open, Periodic, Slip};
    for sides in [[[Slip; 2], [NoSlip; 2]], [[Periodic; 2], [Slip, Open]]] {
        let counts = [[16, 32], [37, 75], [129, 251]].map(|shape| bubble(shape, sides, 1e3, 0.0).iterations()[0]);
        // Without multigrid, eight times the cells across would take eight times the iterations.
        assert!(counts[0] > 0.0 && counts.iter().all(|&count| count <= 2.0 * counts[0]), "{counts:?}");
    }
}

#[test]
fn a_stiff_viscous_solve_takes_hardly_more_iterations_on_a_finer_grid() {
    let counts = [[32, 64], [256, 512]].map(|shape| {
        let mut flow = bubble(shape, [[Boundary::NoSlip; 2]; 2], 1e3, 1.0);
        flow.step(0.5 / flow.cfl_rates().accuracy).unwrap();
        flow.iterations()[1] / flow.stiff_solves()
    });
    assert!(counts[0] > 0.0 && counts[1] <= 2.0 * counts[0], "{counts:?}");
}

#[test]
fn a_fault_leaves_the_last_good_state() {
    // Each case multiplies one vector of the state: the velocity (0), or the acceleration by viscosity (2).
    for (ratio, viscosity, vector, factor, expected) in [
        (10.0, 0.01, 0, 1e8, Fault::BlowUp),
        (10.0, 0.01, 2, 1e200, Fault::ViscosityNotConverged),
        (1e25, 0.0, 0, 1.0, Fault::PressureNotConverged),
    ] {
        let (mut flow, mut courant) = (bubble([16, 32], [[Boundary::Slip; 2]; 2], ratio, viscosity), 0.5);
        flow.step(1e-3).unwrap();
        let (mut numbers, faces) = (flow.save(), 17 * 32 + 16 * 33);
        numbers[6 + 2 * 16 * 32 + vector * faces..][..faces].iter_mut().for_each(|value| *value *= factor);
        let start = Start::Saved { version: u32::MAX, numbers: &numbers };
        flow = Flow::new(
            setup([16, 32], [[Boundary::Slip; 2]; 2], ratio, viscosity),
            None,
            start,
            Box::new(DirectRedistancer),
        )
        .unwrap();
        let faults = (0..2000).filter_map(|_| {
            let before = flow.save();
            let fault = flow.step(courant / flow.cfl_rates().accuracy).err();
            courant = if fault.is_some() { 0.5 * courant } else { 0.5 };
            assert!(before.iter().all(|value| value.is_finite()) && (fault.is_none() || flow.save() == before));
            fault
        });
        assert_eq!(faults.into_iter().find(|&fault| fault != Fault::CflExceeded), Some(expected));
    }
}
