mod culling;
mod forms;
mod placement;

use glam::DVec3;

use crate::passes::vegetation::tests::{Grown, in_lists};
use crate::testing::planet;
use crate::world::flora::VARIANTS;
use crate::{Planet, Renderer, Shot, View};

/// Scene keys with which nothing but trees and their shadows changes a picture.
const PLAIN: &str = "ocean.enabled = false\natmosphere.enabled = false\n";
const ALL_FOREST: &str = "[[surface.rule]]\nmaterial = 'forest floor'\n";

/// A flat planet that is all forest floor.
fn woodland(keys: &str) -> Planet {
    planet(&format!("{PLAIN}terrain.base = 'flat'\n{keys}\n{ALL_FOREST}"))
}

/// Settles a shot, with no need of texture pages, and reads its trees.
fn grown(renderer: &mut Renderer, shot: &Shot) -> Vec<Grown> {
    renderer.settle(&Shot { view: View::Lod, ..*shot }).unwrap();
    listed(renderer)
}

fn listed(renderer: &mut Renderer) -> Vec<Grown> {
    let drawn = renderer.stats().unwrap().trees_drawn;
    let Some(forest) = renderer.engine.passes.forest.as_ref().and_then(|it| it.if_due()) else { return Vec::new() };
    let all = in_lists(renderer, &[&forest.near.scatter, &forest.far.scatter]);
    assert_eq!(all.len(), drawn as usize);
    all
}

/// In the order of `SPECIES`.
fn species_of(tree: &Grown) -> usize {
    (tree.layer / VARIANTS) as usize
}

/// Along the ground.
fn apart_m(tree: &Grown, place: DVec3) -> f64 {
    tree.root.normalize().distance(place.normalize()) * tree.root.length()
}
