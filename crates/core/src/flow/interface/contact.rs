//! How the level set goes on past the sides of the box, and into the solids.
//!
//! Past a wall it is its own mirror image, tilted so that the interface meets the wall at the contact angle. Its curvature
//! then pulls the interface towards that angle. Where fluid enters, it is the level set of that fluid.

use crate::flow::boundary::side::Border;
use crate::flow::boundary::solid::Solid;
use crate::flow::domain::Domain;
use crate::flow::grid::mesh::{Index, StaggeredMesh, for_each_index, moved};
use crate::flow::setup::Boundary;
use crate::simd::{at, at_mut, dot, each, fast_clamp, fast_max, fast_min};

/// Cells up to this deep in a solid are mirror images. Deeper ones only copy a neighbour.
const MIRRORED_DEPTH: f64 = 3.5;

/// An image is taken between these distances from the wall, in cells.
const PROBE: [f64; 2] = [0.5, 2.0];

/// A cell in a solid, and the point in the fluid whose value it takes.
struct Image {
    place: u32,
    corners: [u32; 8],
    shares: [f64; 3],
    /// Out of the solid, and how far the point is.
    normal: [f64; 3],
    span: f64,
}

pub struct Contact {
    /// The normal of the interface at rest.
    level: [f64; 3],
    /// A meniscus that is much smaller than a cell cannot be seen, and a surface at rest then meets every wall level. This
    /// rises from 0 to 1 as the cells outgrow the capillary length.
    coarseness: f64,
    images: Vec<Image>,
    copies: Vec<[u32; 2]>,
}

/// The value and the slope per cell of the multilinear function with these corners.
#[inline(always)]
fn interpolate(corners: [f64; 8], [x, y, z]: [f64; 3]) -> (f64, [f64; 3]) {
    let mix = |low: f64, high: f64, share: f64| low + share * (high - low);
    let lines: [f64; 4] = each(|i| mix(corners[2 * i], corners[2 * i + 1], z));
    let rises: [f64; 4] = each(|i| corners[2 * i + 1] - corners[2 * i]);
    let [near, far] = [mix(lines[0], lines[1], y), mix(lines[2], lines[3], y)];
    let along_z = mix(mix(rises[0], rises[1], y), mix(rises[2], rises[3], y), x);
    (mix(near, far, x), [far - near, mix(lines[1] - lines[0], lines[3] - lines[2], x), along_z])
}

impl Contact {
    /// `mesh` is that of the level set.
    pub fn new(domain: &Domain, mesh: &StaggeredMesh) -> Self {
        let (gravity, excess) = (domain.borne_gravity(), domain.densities[1] - domain.densities[0]);
        let strength = dot(gravity, gravity).sqrt();
        let bond = excess.abs() * strength * domain.largest_cell().powi(2) / (domain.surface_tension + 1e-300);
        let mut contact = Self {
            level: gravity.map(|part| part * excess.signum() / (strength + 1e-300)),
            coarseness: fast_clamp((bond - 1.0) / 4.0, 0.0, 1.0),
            images: Vec::new(),
            copies: Vec::new(),
        };
        if let Some(Solid { distance, .. }) = &domain.solid {
            for [cell, parent] in Solid::layers(domain, &|cell| distance[domain.mesh.place(cell)] < 0.0) {
                match image_of(domain, distance, mesh, cell) {
                    Some(image) => contact.images.push(image),
                    None => contact.copies.push([cell, parent].map(|own| mesh.place(own) as u32)),
                }
            }
        }
        contact
    }

    /// Whether gravity is along no axis, so that a surface at rest meets the sides aslant.
    pub fn is_aslant(&self) -> bool {
        self.coarseness > 0.0 && self.level.iter().filter(|&&part| part != 0.0).count() > 1
    }

    /// The slope that the level set is to have along a wall's `normal`, given its `gradient` there.
    fn slope(&self, wetting: f64, normal: [f64; 3], gradient: [f64; 3]) -> f64 {
        let (size, along) = (dot(gradient, gradient), dot(gradient, normal));
        // An interface that lies along the wall does not meet it, and has no angle to keep.
        let tilt = fast_max(size - along * along, 0.0) / (1.0 - wetting * wetting + 1e-12);
        let wetted = wetting * fast_min(1.0, 2.0 * tilt.sqrt());
        let (at_rest, alignment) = (dot(self.level, normal), dot(self.level, gradient) / (size.sqrt() + 1e-12));
        let is_level = fast_clamp((alignment - 0.8) * 10.0, 0.0, 1.0);
        wetted + self.coarseness * is_level * (at_rest - wetted)
    }

    /// Sets the cells in the solids. An image can lie between such cells, so the nearest get a second pass.
    #[inline(never)]
    pub fn fill_solids(&self, domain: &Domain, values: &mut [f64], width: f64) {
        let near = self.images.iter().take_while(|image| image.span < 2.5 * domain.largest_cell());
        for image in near.chain(&self.images) {
            let (value, rises) = interpolate(image.corners.map(|place| *at(values, place as usize)), image.shares);
            let slope = if rises == [0.0; 3] {
                0.0
            } else {
                self.slope(domain.wetting, image.normal, each(|a| rises[a] / domain.spacing[a]))
            };
            *at_mut(values, image.place as usize) = fast_clamp(value - image.span * slope, -width, width);
        }
        self.copies.iter().for_each(|&[to, from]| *at_mut(values, to as usize) = *at(values, from as usize));
    }

    /// Changes the margins along an axis, which must hold plain mirror images or copies.
    #[inline(never)]
    pub fn fill_sides(
        &self,
        domain: &Domain,
        (mesh, values): (&StaggeredMesh, &mut [f64]),
        axis: usize,
        depths: [i32; 3],
        width: f64,
    ) {
        let step = domain.spacing[axis];
        for (side, own) in domain.sides[axis].iter().enumerate().filter(|_| !domain.periodic[axis]) {
            let is_tilted = own.wetting != 0.0 || self.is_aslant();
            if !is_tilted && !own.kind.passes_fluid() {
                continue;
            }
            for_each_index(mesh.across(axis, depths), |index| {
                let line = Border::towards(mesh, axis, side, index);
                let border = Border { cell: domain.mirrored(line.cell), ..line };
                let value = |along: usize, by: i32| values[mesh.place(domain.mirrored(moved(border.cell, along, by)))];
                let (first, inward) = (value(0, 0), -line.outward());
                let slope_along = |along: usize, way: i32, wetting: f64| {
                    if !is_tilted || first.abs() >= width {
                        return 0.0;
                    }
                    let gradient =
                        each(|a| (value(a, 1) - value(a, -1)) / domain.spacing[a] * if a == axis { 1.0 } else { 0.5 });
                    self.slope(wetting, each(|a| f64::from(way * i32::from(a == along))), gradient)
                };
                let slope = slope_along(axis, inward, own.wetting);
                // A line in the margin of another side takes the far field of a cell within, and so must follow its slant.
                let rise: f64 = (0..3)
                    .filter(|&a| line.cell[a] != border.cell[a] && !domain.periodic[a] && own.fluid.is_none())
                    .map(|a| f64::from(line.cell[a] - border.cell[a]) * domain.spacing[a] * slope_along(a, 1, 0.0))
                    .sum();
                let (number, first) = (border.number(mesh), first + rise);
                let far = own.is_entering.get(number).filter(|&&is| is).map(|_| own.far[number] + rise);
                for layer in (1..=depths[axis]).filter(|_| slope != 0.0 || far.is_some()) {
                    let (ghost, depth) = (
                        &mut values[mesh.place(moved(line.cell, axis, -inward * layer))],
                        (f64::from(layer) - 0.5) * step,
                    );
                    let span = depth + 0.5 * step;
                    let new = match (far, own.kind) {
                        (None, Boundary::Open) => *ghost - span * slope,
                        (None, _) => *ghost - 2.0 * depth * slope,
                        (Some(far), kind) => {
                            // The fluid that enters starts at the side at the latest.
                            let (far, sign) = (far - span * slope, far.signum());
                            let reach = fast_max(sign * first + span, depth);
                            sign * match kind {
                                Boundary::Open => fast_min(sign * far, reach),
                                _ => fast_max(sign * first, fast_min(reach, span)),
                            }
                        }
                    };
                    *ghost = fast_clamp(new, -width, width);
                }
            });
        }
    }
}

fn image_of(domain: &Domain, distance: &[f64], mesh: &StaggeredMesh, cell: Index) -> Option<Image> {
    let (value, scale) = (|cell: Index| distance[domain.mesh.place(domain.mirrored(cell))], domain.largest_cell());
    let depth = Some(-value(cell)).filter(|&depth| depth < MIRRORED_DEPTH * scale)?;
    let around: [[f64; 2]; 3] = each(|a| [-1, 1].map(|by| (value(moved(cell, a, by)) + depth) / domain.spacing[a]));
    let mut gradient = around.map(|[before, after]| 0.5 * (after - before));
    if dot(gradient, gradient) < 0.8 {
        // In the middle of a thin wall, or at a side of the box, the nearer way out counts.
        gradient =
            around.map(|[before, after]| if after > before { fast_max(after, 0.0) } else { -fast_max(before, 0.0) });
    }
    let normal = gradient.map(|part| part / (dot(gradient, gradient).sqrt() + 1e-12));
    let span = depth + fast_clamp(depth, PROBE[0] * scale, PROBE[1] * scale);
    let point: [f64; 3] = each(|a| f64::from(cell[a]) + span * normal[a] / domain.spacing[a]);
    let corners: [Index; 8] = each(|k| domain.mirrored(each(|a| point[a].floor() as i32 + (k as i32 >> (2 - a) & 1))));
    let shares = point.map(|x| x - x.floor());
    let image = Image {
        place: mesh.place(cell) as u32,
        corners: corners.map(|own| mesh.place(own) as u32),
        shares,
        normal,
        span,
    };
    (interpolate(corners.map(value), shares).0 > 0.0).then_some(image)
}
