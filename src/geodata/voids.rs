//! Pixels with no data, which are NaN. All are filled from their rims; the large ones are then faded out.

use glam::{IVec2, ivec2};

use super::plane::Plane;

const SIDES: [IVec2; 4] = [IVec2::X, IVec2::Y, IVec2::NEG_X, IVec2::NEG_Y];

/// Fills every void, in a plane that has some data. If there are large ones, returns how many pixels into one
/// each pixel is.
pub fn fill(heights: &mut Plane) -> Option<Plane> {
    let mut depths = large_voids(heights);
    fill_smoothly(heights);
    if let Some(depths) = &mut depths {
        measure(depths);
    }
    depths
}

fn voids(plane: &Plane) -> impl Iterator<Item = IVec2> {
    let width = plane.size.x as usize;
    let indices = plane.values.iter().enumerate().filter(|(_, value)| value.is_nan());
    indices.map(move |(index, _)| ivec2((index % width) as i32, (index / width) as i32))
}

/// Infinite in large voids, and 0 elsewhere.
fn large_voids(heights: &Plane) -> Option<Plane> {
    let largest_small = (heights.values.len() / 100).clamp(16, 20_000);
    let mut large = None;
    let mut seen = vec![false; heights.values.len()];
    for start in voids(heights) {
        let mut void = Vec::from_iter((!std::mem::replace(&mut seen[heights.index(start)], true)).then_some(start));
        let mut next = 0;
        while let Some(&xy) = void.get(next) {
            let joins =
                |xy: &IVec2| heights.at(*xy).is_nan() && !std::mem::replace(&mut seen[heights.index(*xy)], true);
            void.extend(SIDES.map(|side| xy + side).into_iter().filter(joins));
            next += 1;
        }
        if void.len() > largest_small {
            let large = large.get_or_insert_with(|| Plane::from_fn(heights.size, heights.wraps, |_| 0.0));
            void.into_iter().for_each(|xy| large.values[heights.index(xy)] = f32::INFINITY);
        }
    }
    large
}

/// Takes a first guess from the filled plane of half the size, and relaxes it like a soap film.
fn fill_smoothly(plane: &mut Plane) {
    let voids: Vec<_> = voids(plane).collect();
    if voids.is_empty() || plane.size == IVec2::ONE {
        return;
    }
    let mut coarse = plane.halved();
    fill_smoothly(&mut coarse);
    let scale = coarse.size.as_dvec2() / plane.size.as_dvec2();
    for &xy in &voids {
        let index = plane.index(xy);
        plane.values[index] = coarse.bilinear((xy.as_dvec2() + 0.5) * scale) as f32;
    }
    for &xy in voids.iter().cycle().take(6 * voids.len()) {
        let index = plane.index(xy);
        plane.values[index] = SIDES.iter().map(|&side| plane.at(xy + side)).sum::<f32>() / 4.0;
    }
}

/// Turns infinities into the distance to the nearest zero, by a chamfer sweep each way.
fn measure(plane: &mut Plane) {
    let (size, count) = (plane.size, plane.values.len());
    for (backwards, sign) in [(false, 1), (true, -1)] {
        for index in (0..count).map(|index| if backwards { count - 1 - index } else { index }) {
            if plane.values[index] > 0.0 {
                let xy = ivec2((index % size.x as usize) as i32, (index / size.x as usize) as i32);
                let steps = [ivec2(1, 0), ivec2(1, 1), ivec2(0, 1), ivec2(-1, 1)];
                let through = steps.map(|step| plane.at(xy - sign * step) + step.as_vec2().length());
                plane.values[index] = through.into_iter().fold(plane.values[index], f32::min);
            }
        }
    }
}
