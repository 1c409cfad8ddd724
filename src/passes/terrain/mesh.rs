//! The one triangle mesh that every patch is an instance of.

/// The index of vertex `(u, w)` in a mesh of `segments` an edge.
fn vertex_index(segments: u32, u: u32, w: u32) -> u16 {
    (w * (2 * segments + 3 - w) / 2 + u) as u16
}

/// Anticlockwise triangles, in bands narrow enough for a row's vertices to be cached still for the next.
/// They join every `stride`th vertex.
pub fn indices(of_segments: u32, stride: u32) -> Vec<u16> {
    const BAND: u32 = 8;
    let segments = of_segments / stride;
    let mut indices = Vec::new();
    for band in (0..segments).step_by(BAND as usize) {
        for w in 0..segments - band {
            for u in band..(band + BAND).min(segments - w) {
                let at = |du, dw| vertex_index(of_segments, stride * (u + du), stride * (w + dw));
                indices.extend([at(0, 0), at(1, 0), at(0, 1)]);
                if u + w + 1 < segments {
                    indices.extend([at(0, 1), at(1, 0), at(1, 1)]);
                }
            }
        }
    }
    indices
}

#[cfg(test)]
mod tests {
    use std::collections::{HashMap, HashSet};

    use glam::IVec2;

    use super::*;

    #[test]
    fn triangles_cover_the_patch_once_and_all_turn_one_way() {
        for n in [2, 4, 8, 16, 32, 64] {
            let vertices = (0..=n).flat_map(|w| (0..=n - w).map(move |u| (u, w)));
            let places: HashMap<_, _> =
                vertices.map(|(u, w)| (vertex_index(n, u, w), IVec2::new(u as i32, w as i32))).collect();
            assert_eq!(places.keys().max().map(|&last| usize::from(last) + 1), Some(places.len()));
            let mut centres = HashSet::new();
            for triangle in indices(n, 1).chunks(3) {
                let [p, q, r] = [0, 1, 2].map(|corner| places[&triangle[corner]]);
                assert_eq!((q - p).perp_dot(r - p), 1);
                assert!(centres.insert(p + q + r));
            }
            assert_eq!(centres.len() as u32, n * n);
        }
    }
}
