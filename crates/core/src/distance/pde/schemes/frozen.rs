//! The interface keeps its input values: Hartmann et al. (2008), Eq. 39, which Sun et al. (2009) call DL.
//!
//! Linear crossings do not move at all, but the slope at the interface is never restored. Reach: 0.

use super::{Rule, Scheme};

pub const SCHEME: Scheme = Scheme::new(|initial, _| {
    Rule::pinned(initial, |node| {
        let value = initial.value(node);
        let scaled =
            if value == 0.0 { 0.0 } else { (value * initial.scale).abs().max(f64::MIN_POSITIVE).copysign(value) };
        value.is_finite().then_some(scaled)
    })
});
