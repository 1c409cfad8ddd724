use glam::{UVec2, Vec3};

use super::Flora;
use super::cards::cut_out_mips;
use super::paintings;
use crate::base::bitmap::Bitmap;
use crate::testing::{Fixtures, planet};
use crate::world::surface::MaterialSet;
use crate::{Planet, Result, Scene};

fn load(fixtures: &Fixtures, kind: &str) -> Result<Flora> {
    let toml = format!("terrain.base = 'flat'\n[[vegetation.kind]]\nname = 'own'\n{kind}");
    let planet = Planet::new(&Scene::parse(&toml, fixtures.0.path())?)?;
    Flora::load(&planet, &mut MaterialSet::load(&planet, u32::MAX)?)
}

#[test]
fn mips_keep_their_cover_and_their_colour() {
    for picture in [paintings::tuft(), paintings::flowers().remove(0), paintings::shrubs().remove(0)] {
        let cover =
            |mip: &Bitmap| mip.pixels.iter().filter(|pixel| pixel[3] >= 128).count() as f64 / mip.pixels.len() as f64;
        let mips = cut_out_mips(picture);
        assert!(mips[..5].iter().all(|mip| (cover(mip) / cover(&mips[0]) - 1.0).abs() < 0.12));
    }
    let dot = Bitmap::from_fn(UVec2::splat(16), |xy| if xy.max_element() < 3 { [200, 90, 30, 255] } else { [0; 4] });
    assert!(cut_out_mips(dot).iter().flat_map(|mip| &mip.pixels).all(|pixel| pixel[0].abs_diff(200) <= 2));
}

#[test]
fn only_stones_lie_on_a_barren_planet() {
    for (toml, kinds) in [
        ("", 8),
        ("vegetation.trees = false", 6),
        ("terrain.base = 'cratered'", 2),
        ("vegetation.built_in_kinds = false", 0),
    ] {
        let planet = planet(toml);
        assert_eq!(
            Flora::load(&planet, &mut MaterialSet::load(&planet, u32::MAX).unwrap()).unwrap().ground_cover.kinds.len(),
            kinds
        );
    }
}

#[test]
fn a_scene_keeps_its_room_and_the_names_of_its_own_kinds() {
    let fixtures = Fixtures::new();
    fixtures.mesh("fin.gltf", |json| json);
    let names = ["boulders", "ferns", "fallen wood", "oak", "pine", "a", "b", "c", "d", "e", "f"];
    for (look, are_trees) in [("shape = 'stone'", false), ("mesh = 'fin.gltf'", true)] {
        let kinds = |count: usize| {
            String::from_iter(
                names[..count]
                    .iter()
                    .map(|name| format!("{look}\nheight = [7, 7]\n[[vegetation.kind]]\nname = '{name}'\n")),
            )
        };
        let flora = load(&fixtures, &format!("{}{look}\nheight = [7, 7]", kinds(10))).unwrap();
        let storey = if are_trees { flora.trees.storey } else { flora.ground_cover };
        assert_eq!(storey.kinds.iter().filter(|kind| kind.height_m == glam::Vec2::splat(7.0)).count(), 11);
        assert!(load(&fixtures, &kinds(11)).err().unwrap().to_string().contains("there may be 16 kinds"));
    }
}

#[test]
fn a_mesh_is_placed_by_its_nodes_and_keeps_its_size() {
    let fixtures = Fixtures::new();
    fixtures.mesh("fin.gltf", |json| json);
    let flora = load(&fixtures, "mesh = 'fin.gltf'").unwrap();
    let (mesh, kind) = (&flora.meshes[1], flora.ground_cover.kinds[5]);
    assert!((kind.height_m.element_sum() - 4.0).abs() < 1e-5 && mesh.indices == [0, 1, 2]);
    assert!(mesh.vertices[2].position == Vec3::Y && mesh.vertices[2].normal == Vec3::Z);
}

#[test]
fn bad_plants_are_refused_by_name() {
    let fixtures = Fixtures::new();
    fixtures.picture("clear.png", [4, 4], |_, _| [9, 9, 9, 0]);
    std::fs::write(fixtures.0.path().join("short.glb"), b"glTF\x02\0\0\0\x04\0\0\0....").unwrap();
    let damages = [
        ("\"count\": 3", "\"count\": 30", "positions are cut short"),
        ("\"count\": 3", "\"count\": 2", "do not make triangles"),
        ("\"POSITION\": 0", "\"POSITION\": 5", "accessor that is not there"),
        ("VEC3", "VEC2", "of a type"),
        ("fin.bin", "lost.bin", "buffers is missing"),
        ("\"mesh\": 0", "\"children\": [0]", "form a loop"),
        ("[2, 2, 2]", "[2, -2, 2]", "stands on its origin"),
        ("\"byteOffset\": 0", "\"byteOffset\": 8", "past the end"),
    ];
    for (sound, damaged, words) in damages {
        fixtures.mesh("bad.gltf", |json| json.replace(sound, damaged));
        let fault = load(&fixtures, "mesh = 'bad.gltf'").err().expect(words).to_string();
        assert!(fault.contains("bad.gltf: ") && fault.contains(words), "{fault}");
    }
    for (kind, words) in [
        ("mesh = 'absent.glb'", "absent.glb: cannot read it"),
        ("mesh = 'short.glb'", "short.glb: it is not usable glTF"),
        ("mesh = 'clear.png'", "clear.png: it is not usable glTF"),
        ("texture = 'clear.png'", "clear.png: its alpha is below a half"),
        ("density = -1", "vegetation.kind[0].density: -1 is not between"),
        ("density = nan", "vegetation.kind[0].density: NaN"),
        ("height = [2, 1]", "vegetation.kind[0].height: 2 is not below 1"),
        ("on = { gras = 1 }", "vegetation.kind[0].on: there is no `gras`. Did you mean `grass`?"),
        ("density_map = { file = 'absent.png', bounds = [0, 0, 1, 1] }", "absent.png: cannot read it"),
        ("positions = [[91, 0]]", "vegetation.kind[0].positions"),
    ] {
        let fault = load(&fixtures, kind).err().expect(words).to_string();
        assert!(fault.contains(words), "{fault}");
    }
}
