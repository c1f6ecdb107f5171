//! The fillet of a boolean.
//!
//! Where both distances `a` and `b` are below the radius `r`, a union becomes `r − √((r − a)² + (r − b)²)`. Between faces that meet
//! at a right angle, that is an arc of this radius. It needs distances beyond the band, which are found only near both surfaces.

use super::{BAND, LevelSet, Output, Stored, TooLarge};
use crate::distance::closest_point::tiles::{FULL, Shell};
use crate::grid::bricks::Bricks;

/// A third operand, whose greatest with the two others is the blended result. It is `−FULL` wherever it has no brick.
pub fn fillet(operands: [Stored; 2], signs: [i16; 2], radius: f64, output: &Output) -> Result<LevelSet, TooLarge> {
    let half_width = 0.5 * radius + BAND.half_width;
    let shells = signs.map(|sign| Shell { centre: -0.5 * radius * f64::from(sign), half_width });
    let sources = operands.map(|operand| operand.whole());
    let sides = sources.each_ref().map(LevelSet::signs);
    let (mut first, mut second) = (output.plan(&sides[0], shells[0])?, output.plan(&sides[1], shells[1])?);
    first.keep_common(&second);
    second.keep_common(&first);
    let a = Bricks::sorted(&output.run(&sources[0], &sides[0], &first)?);
    let b = Bricks::sorted(&output.run(&sources[1], &sides[1], &second)?);

    let (mut fillet, mut cursor) = (LevelSet::default(), 0);
    for (&key, own) in a.keys.iter().zip(&a.bricks) {
        let Ok(place) = b.seek(&mut cursor, key) else { continue };
        let value = |node: usize| {
            let within =
                |i: usize, brick: &[i16; 64]| radius + f64::from(signs[i]) * shells[i].decode(brick[node].into());
            let [x, y] = [within(0, own), within(1, &b.bricks[place])];
            if x > 0.0 && y > 0.0 { (x * x + y * y).sqrt() - radius } else { f64::NEG_INFINITY }
        };
        let values: [f32; 64] = std::array::from_fn(|node| value(node) as f32);
        fillet.push(key, BAND.encode(&values).unwrap_or_else(|| values.map(|x| if x < 0.0 { -FULL } else { FULL })));
    }
    Ok(fillet)
}
