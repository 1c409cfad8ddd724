mod culling;
mod motion;
mod placement;

use glam::{DVec3, Vec2, Vec3};
use half::f16;

use super::Scatter;
use crate::base::shader_types::{Plant, ScatterState};
use crate::geodata::EARTH_RADIUS_M;
use crate::testing::Fixtures;
use crate::{Planet, Renderer, Scene, Shot, View};

/// Scene keys that leave the ground and its cover.
const UNLIT: &str =
    "ocean.enabled = false\natmosphere.enabled = false\nshadows.enabled = false\nvegetation.trees = false\n";

pub const METRE_DEG: f64 = 180.0 / std::f64::consts::PI / EARTH_RADIUS_M;

/// A plant as it was drawn, in the planet's frame.
#[derive(Clone, Copy, Debug)]
pub struct Grown {
    pub root: DVec3,
    pub size_m: Vec2,
    /// The axis that it bends round, times the angle at its tip; or for a tree, how far its top has moved.
    pub bend: Vec3,
    /// Or for a tree, its model.
    pub layer: u32,
    pub list: usize,
}

impl Grown {
    /// The way that its tip has gone, as long as the angle there.
    fn lean(&self) -> DVec3 {
        self.bend.as_dvec3().cross(self.root.normalize())
    }
}

/// A flat planet of one material, on which there is one kind of plant.
fn lawn(fixtures: &Fixtures, keys: &str, kind: &str) -> Planet {
    let toml = format!(
        "{UNLIT}terrain.base = 'flat'\nsurface.built_in_materials = false\nvegetation.built_in_kinds = false\n{keys}\n\
         [[surface.material]]\nname = 'turf'\n[[vegetation.kind]]\nname = 'own'\n{kind}"
    );
    Planet::new(&Scene::parse(&toml, fixtures.0.path()).unwrap()).unwrap()
}

/// Settles a shot, with no need of texture pages, and reads its lists.
pub fn grown(renderer: &mut Renderer, shot: &Shot) -> Vec<Grown> {
    renderer.settle(&Shot { view: View::Lod, ..*shot }).unwrap();
    listed(renderer)
}

fn listed(renderer: &mut Renderer) -> Vec<Grown> {
    let drawn = renderer.stats().unwrap().plants_drawn;
    let all = in_lists(renderer, &[&renderer.engine.passes.vegetation.as_ref().unwrap().view]);
    assert_eq!(all.len(), drawn as usize);
    all
}

/// Those of the last picture, in order of their roots.
pub fn in_lists(renderer: &Renderer, scatters: &[&Scatter]) -> Vec<Grown> {
    let (eye, mut all) = (renderer.engine.last_picture().unwrap().eye.position(), Vec::new());
    let halves = |word: u32| Vec2::from([word as u16, (word >> 16) as u16].map(|bits| f16::from_bits(bits).to_f32()));
    for scatter in scatters {
        let (state, plants) =
            (scatter.state.read_now::<ScatterState>().unwrap()[0], scatter.plants.read_now::<Plant>().unwrap());
        for (list, (start, length)) in state.starts.into_iter().zip(state.lengths).enumerate() {
            all.extend(plants[start as usize..][..length as usize].iter().map(|plant| Grown {
                root: eye + plant.root.as_dvec3(),
                size_m: halves(plant.size),
                bend: halves(plant.bend.x).extend(halves(plant.bend.y).x),
                layer: halves(plant.bend.y).y as u32,
                list,
            }));
        }
    }
    all.sort_by(|p, q| p.root.to_array().partial_cmp(&q.root.to_array()).unwrap());
    all
}

/// How far above a root the triangle is that it is under or over, if there is one.
pub fn height_above(triangles: &[[DVec3; 3]], root: DVec3) -> Option<f64> {
    let up = root.normalize();
    triangles.iter().find_map(|corners| {
        let [p, q, r] = corners.map(|corner| corner - root);
        let weights = DVec3::new(q.cross(r).dot(up), r.cross(p).dot(up), p.cross(q).dot(up));
        (weights.min_element() > 0.0)
            .then(|| weights.dot(DVec3::new(p.dot(up), q.dot(up), r.dot(up))) / weights.element_sum())
    })
}

/// The plant of `sorted` that is within a millimetre of `root`.
pub fn find(sorted: &[Grown], root: DVec3) -> Option<&Grown> {
    let first = sorted.partition_point(|plant| plant.root.x < root.x - 1e-3);
    let near = sorted[first..].iter().take_while(|plant| plant.root.x < root.x + 1e-3);
    near.filter(|plant| plant.root.distance(root) < 1e-3).min_by_key(|plant| plant.root.distance(root).to_bits())
}
