//! The pressure on the open sides: that of fluid at rest, as it now lies along them. It is zero at the highest corner.

use super::Boundary;
use super::domain::Domain;
use super::mixture::Mixture;

/// The cells along one side.
struct Column {
    /// The pressure in each, from that at the upper end.
    pressures: Vec<f64>,
    /// The pressure at the lower end.
    weight: f64,
    /// How much the fluid changes on the way.
    variation: f64,
}

/// The column along an axis, on one side of the other.
fn column(domain: &Domain, mixture: &Mixture, axis: usize, side: usize) -> Column {
    let (mesh, len) = (&domain.mesh, domain.mesh.shape[axis]);
    let gravity = if domain.periodic[axis] { 0.0 } else { domain.gravity[axis] };
    let start = mesh.first + side * (mesh.shape[1 - axis] - 1) * mesh.step(1 - axis) as usize;
    let place = |index: usize| start + index * mesh.step(axis) as usize;
    let (mut pressures, mut pressure, mut variation) = (vec![0.0; len], 0.0, 0.0);
    for count in 0..=len {
        let face = if gravity < 0.0 { len - count } else { count };
        // The solver's own mobility makes the balance exact. A wall has none, and half a cell of fluid before it.
        pressure += gravity.abs()
            * match mixture.mobilities[axis][place(face)] {
                0.0 => 0.5 * domain.spacing[axis] * mixture.density(domain, place(face)),
                mobility => f64::from(mobility).recip(),
            };
        if count < len {
            pressures[face - usize::from(gravity < 0.0)] = pressure;
            variation += f64::from((mixture.heaviside[place(count + 1)] - mixture.heaviside[place(count)]).abs());
        }
    }
    Column { pressures, weight: pressure, variation }
}

/// Sets the ghosts beside the open sides.
pub fn set_pressure(domain: &Domain, mixture: &Mixture, pressure: &mut [f64]) {
    let mesh = &domain.mesh;
    let columns = [0, 1].map(|axis| [0, 1].map(|side| column(domain, mixture, axis, side)));
    let open = domain.boundaries.map(|sides| sides.map(|side| side == Boundary::Open));
    for (axis, side) in [(0, 0), (0, 1), (1, 0), (1, 1)].into_iter().filter(|&(axis, side)| open[axis][side]) {
        let ([low, high], other) = (&columns[axis], 1 - axis);
        // An open floor has the weight of the columns at the open sides. Between two walls, it takes the column that
        // crosses fewer interfaces, since that one stands for the undisturbed fluid.
        let weights = match open[other] {
            _ if (side == 0) != (domain.gravity[axis] < 0.0) => [0.0; 2],
            [true, true] => [low.weight, high.weight],
            [true, false] => [low.weight; 2],
            [false, false] if low.variation < high.variation - 0.5 => [low.weight; 2],
            _ => [high.weight; 2],
        };
        let ghost = if side == 0 { -1 } else { mesh.shape[axis] as i32 };
        for (cell, own) in columns[other][side].pressures.iter().enumerate() {
            let (mut index, fraction) = ([cell as i32; 2], (cell as f64 + 0.5) / mesh.shape[other] as f64);
            index[axis] = ghost;
            pressure[mesh.place(index)] = own + weights[0] + fraction * (weights[1] - weights[0]);
        }
    }
}
