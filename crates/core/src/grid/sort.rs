/// Sorts places, by radix. Going through the nodes in their order in memory keeps a large set of them in the cache.
#[inline(never)]
pub fn sort_places(places: &mut Vec<u32>, scratch: &mut Vec<u32>) {
    let bits = places.iter().fold(0, |all, place| all | place);
    scratch.resize(places.len(), 0);
    for shift in (0..32).step_by(8).take_while(|shift| bits >> shift != 0) {
        let digit = |place: u32| (place >> shift) as usize % 256;
        let (mut starts, mut total) = ([0; 256], 0);
        places.iter().for_each(|&place| starts[digit(place)] += 1);
        starts.iter_mut().for_each(|start| (*start, total) = (total, total + *start));
        for &place in places.iter() {
            scratch[starts[digit(place)]] = place;
            starts[digit(place)] += 1;
        }
        std::mem::swap(places, scratch);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sorts_as_the_standard_library_does_at_every_width() {
        let mut random = crate::random::uniform(1);
        for largest in [1.0, 300.0, 7e4, 4e9] {
            let mut places: Vec<u32> = (0..500).map(|_| (random() * largest) as u32).collect();
            let mut expected = places.clone();
            expected.sort_unstable();
            sort_places(&mut places, &mut Vec::new());
            assert_eq!(places, expected);
        }
    }
}
