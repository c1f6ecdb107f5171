//! A mesh that is made in slabs of slices on several threads, and joined into the one that a single pass gives.

use super::cubes::Cases;
use super::layers::Values;
use super::mesh::{Mesh, Piece};
use crate::Error;
use crate::exec::{self, Blocks};
use crate::grid::{Lattice, Source};
use std::ops::Range;

/// A slab has at least this many layers of cells. It shares a slice with the next, which is read twice.
const THINNEST: usize = 8;

/// The nodes in a slab of thin slices.
const SLAB_NODES: usize = 1 << 15;

/// Makes the piece of some slices from their values.
type Build<'a> = &'a (dyn Fn(Values, Range<usize>) -> Result<Piece, Error> + Sync);

/// Returns the piece of all slices. Without threads that is one slab, which reads the field itself and needs no copy.
#[inline(always)]
pub fn build_in_slabs(lattice: &Lattice<3>, field: Values, build: Build) -> Result<Piece, Error> {
    match field {
        _ if exec::threads() == 1 => build(field, 0..with_image(lattice)),
        Values::Singles(source) => build_and_join(lattice, source, |copy| Values::Singles(copy), build),
        Values::Doubles(source) => build_and_join(lattice, source, |copy| Values::Doubles(copy), build),
    }
}

/// The number of slices. A periodic axis ends with the image of its first.
fn with_image(lattice: &Lattice<3>) -> usize {
    lattice.slices() + usize::from(lattice.axes[0].periodic)
}

fn build_and_join<T: Copy + Default + Send>(
    lattice: &Lattice<3>,
    source: &dyn Source<T>,
    as_values: fn(&dyn Source<T>) -> Values,
    build: Build,
) -> Result<Piece, Error> {
    let (slices, slice_len, nodes) = (with_image(lattice), lattice.slice_len(), lattice.nodes());
    let thickness = THINNEST.max(SLAB_NODES / slice_len);
    let slices_of = |slab: usize| slab * thickness..slices.min((slab + 1) * thickness + 1);
    // The first use of the table locks it, which the threads must not do.
    Cases::get();
    let mut pieces = Vec::new();
    Blocks::new((slices - 1).div_ceil(thickness), ((thickness + 1) * slice_len).saturating_mul(size_of::<T>()))
        .stream(
            || (),
            |slab, (values, _): &mut (Vec<T>, Option<Result<Piece, Error>>)| {
                let own = slices_of(slab);
                values.resize(own.len() * slice_len, T::default());
                let (stored, image) = values.split_at_mut((own.end.min(lattice.slices()) - own.start) * slice_len);
                source.read(own.start * slice_len, stored);
                source.read(0, image);
                Ok(())
            },
            |slab, (values, piece), ()| {
                let first = slices_of(slab).start * slice_len;
                let copy = |start: usize, into: &mut [T]| {
                    let place = start.checked_sub(first).unwrap_or_else(|| nodes - first + start);
                    into.copy_from_slice(&values[place..][..into.len()]);
                };
                *piece = Some(build(as_values(&copy), slices_of(slab)));
            },
            |_, (_, piece)| piece.take().into_iter().try_for_each(|piece| piece.map(|piece| pieces.push(piece))),
        )?;
    Ok(join(pieces))
}

/// Each piece starts with the vertices of the last slice of the one before.
fn join(pieces: Vec<Piece>) -> Piece {
    let shared: usize = pieces[..pieces.len() - 1].iter().map(|piece| piece.last_slice.len()).sum();
    let mut mesh = Mesh {
        positions: vec![[0.0; 3]; pieces.iter().map(|piece| piece.mesh.positions.len()).sum::<usize>() - shared],
        triangles: vec![[0; 3]; pieces.iter().map(|piece| piece.mesh.triangles.len()).sum()],
    };
    let (mut positions, mut triangles) = (&mut mesh.positions[..], &mut mesh.triangles[..]);
    let (mut before, mut count) = (Vec::new(), 0);
    let places = pieces.iter().map(|Piece { mesh: own, last_slice, .. }| {
        let (new, shift) = (own.positions.len() - before.len(), (count - before.len()) as u32);
        count += new;
        let shared = std::mem::replace(&mut before, last_slice.iter().map(|vertex| vertex + shift).collect());
        let room = positions.split_off_mut(..new).zip(triangles.split_off_mut(..own.triangles.len()));
        (own, shared, shift, room.expect("the mesh has room for all pieces"))
    });
    exec::for_each(places, |(own, shared, shift, (positions, triangles)): (&Mesh, Vec<u32>, _, _)| {
        positions.copy_from_slice(&own.positions[shared.len()..]);
        for (to, &vertex) in triangles.as_flattened_mut().iter_mut().zip(own.triangles.as_flattened()) {
            *to = shared.get(vertex as usize).copied().unwrap_or(vertex + shift);
        }
    });
    Piece { mesh, last_slice: before, has_missing: pieces.iter().any(|piece| piece.has_missing), at_jump: Vec::new() }
}
