//! The [schemes](super::scheme) for upwind-biased slopes.
//!
//! To add one, write its file and give it a line in [`with_front_schemes`](crate::with_front_schemes). The TypeScript then
//! fails to compile until `ts/front/types.ts` lists its name.

mod central;
mod eno;
mod weno;

use super::integrator::Stability;
use super::scheme::Scheme;
use super::transport::{Chunk, Kernel, kernel};
use crate::simd::Real;

/// The list of the schemes. It calls another macro with each one's variant, public name and type, so that the enum here
/// and that of the bindings are made from the same list.
#[macro_export]
macro_rules! with_front_schemes {
    ($then:ident) => {
        $then! {
            Upwind = "upwind" => eno::Eno<T, 1>,
            Eno2 = "eno2" => eno::Eno<T, 2>,
            Eno3 = "eno3" => eno::Eno<T, 3>,
            Eno5 = "eno5" => eno::Eno<T, 5>,
            Uc3 = "uc3" => central::Third<T>,
            Uc5 = "uc5" => central::Fifth<T>,
            Weno5 = "weno5" => weno::Weno<T>,
        }
    };
}

macro_rules! declare_names {
    ($($variant:ident = $name:literal => $scheme:ty,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub enum SchemeName {
            $($variant,)*
        }

        impl SchemeName {
            pub(crate) fn kernel<T: Real>(self) -> Kernel<T> {
                match self {
                    $(Self::$variant => kernel::<T, $scheme>,)*
                }
            }

            pub(crate) fn stability<T: Real>(self) -> Stability {
                match self {
                    $(Self::$variant => <$scheme>::STABILITY,)*
                }
            }
        }
    };
}

with_front_schemes!(declare_names);

/// The kernels for the core and the rim of a chunk, each with the bits of its quads. The rim and any sharp `sources` take
/// first-order differences.
pub(crate) fn kernels_for<T: Real>(chunk: &Chunk<T>, kernel: Kernel<T>, sources: u64) -> [(Kernel<T>, u64); 2] {
    [(kernel, chunk.marks.core & !sources), (SchemeName::Upwind.kernel(), chunk.marks.rim | sources)]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::each;
    use wide::f64x2;

    /// The slope at 0 of a function that is sampled at steps of `h`, with the velocity from the left.
    fn slope<S: Scheme<f64>>(function: fn(f64) -> f64, h: f64) -> f64 {
        let value = |node: usize| function((node as f64 - S::REACH as f64) * h);
        let cells = each(|cell| f64x2::splat((value(cell + 1) - value(cell)) / h));
        S::new().add_to(f64x2::ZERO, f64x2::splat(S::DIVISOR.recip()), cells).to_array()[0]
    }

    macro_rules! each_scheme {
    ($($variant:ident = $name:literal => $scheme:ty,)*) => {{
        type T = f64;
        [$(($name, slope::<$scheme> as fn(fn(f64) -> f64, f64) -> f64, <$scheme>::STABILITY),)*]
    }};
}

    #[test]
    fn each_scheme_has_the_order_in_its_name() {
        for (name, slope, _) in with_front_schemes!(each_scheme) {
            let [coarse, fine] = [0.04, 0.02].map(|h| (slope(f64::exp, h) - 1.0).abs());
            let order = name[name.len() - 1..].parse().unwrap_or(1.0);
            assert!(((coarse / fine).log2() - order).abs() < 0.2, "{name}: {coarse} and {fine}");
        }
    }

    #[test]
    fn just_the_schemes_that_claim_a_limiter_keep_off_a_jump() {
        for (name, slope, stability) in with_front_schemes!(each_scheme) {
            let error = (slope(|x| if x > 0.5 { 10.0 - x } else { -x }, 1.0) + 1.0).abs();
            assert_eq!(error < 1e-6, stability.has_limiter, "{name}: {error}");
        }
    }
}
