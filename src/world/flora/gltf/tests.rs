//! Models are held to what glTF 2.0 says is at a place on them.

use glam::{Vec2, Vec3};
use serde_json::{Value, json};

use super::super::Mesh;
use super::super::cards::Cards;
use crate::base::bitmap::Bitmap;
use crate::testing::Fixtures;

const CORNERS: [[f32; 3]; 4] = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [1.0, 1.0, 0.0]];
const RED: [u8; 3] = [250, 0, 0];
const GREEN: [u8; 3] = [0, 250, 0];

/// An upright square whose `u` runs from 0 to 2. Its picture is red with an alpha of 0.4 on the left, and green with
/// one of 0.8 on the right. `more` bytes follow its own 92.
fn model(more: &[u8], change: impl Fn(&mut Value)) -> crate::Result<(Mesh, Vec<Vec<Bitmap>>)> {
    let fixtures = Fixtures::new();
    let colours =
        image::RgbaImage::from_fn(32, 32, |x, _| if x < 16 { [250, 0, 0, 102] } else { [0, 250, 0, 204] }.into());
    ["a.png", "a.webp"].iter().for_each(|name| colours.save(fixtures.0.path().join(name)).unwrap());
    let (uvs, indices) = (CORNERS.map(|[x, y, _]| [2.0 * x, y]), [0u16, 1, 2, 2, 1, 3]);
    let bytes = [bytemuck::bytes_of(&CORNERS), bytemuck::bytes_of(&uvs), bytemuck::bytes_of(&indices), more].concat();
    let view = |offset: usize, length: usize| json!({"buffer": 0, "byteOffset": offset, "byteLength": length});
    let mut root = json!({
        "asset": {"version": "2.0"}, "scenes": [{"nodes": [0]}], "nodes": [{"mesh": 0}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0, "TEXCOORD_0": 1}, "indices": 2, "material": 0}]}],
        "accessors": [
            {"bufferView": 0, "componentType": 5126, "count": 4, "type": "VEC3", "min": [0, 0, 0], "max": [1, 1, 0]},
            {"bufferView": 1, "componentType": 5126, "count": 4, "type": "VEC2"},
            {"bufferView": 2, "componentType": 5123, "count": 6, "type": "SCALAR"}],
        "bufferViews": [view(0, 48), view(48, 32), view(80, 12), view(92, more.len())],
        "buffers": [{"uri": "a.bin", "byteLength": bytes.len()}],
        "materials": [{"pbrMetallicRoughness": {"baseColorTexture": {"index": 0}}}],
        "textures": [{"source": 0, "sampler": 0}], "samplers": [{}], "images": [{"uri": "a.png"}, {"uri": "a.webp"}],
    });
    change(&mut root);
    let (file, mut cards) = (fixtures.0.path().join("a.gltf"), Cards::default());
    std::fs::write(fixtures.0.path().join("a.bin"), bytes)
        .and_then(|()| std::fs::write(&file, root.to_string()))
        .unwrap();
    super::load(&file, &mut cards).map(|(mesh, _)| (mesh, cards.finish()))
}

/// What a repeating sampler and the alpha test give in the middle of each quarter of its width.
fn quarters(change: impl Fn(&mut Value)) -> [Option<[u8; 3]>; 4] {
    let (mesh, layers) = model(&[], change).unwrap();
    let (left, right) = (mesh.vertices[0], mesh.vertices[3]);
    let picture = &layers[left.layer as usize][0];
    [0.125, 0.375, 0.625, 0.875].map(|share| {
        let uv = left.uv + (right.uv - left.uv) * Vec2::new(share, 0.5);
        let [red, green, blue, alpha] = picture.at((uv.fract_gl() * picture.size.as_vec2()).as_uvec2());
        (alpha >= 128).then_some([red, green, blue].map(|channel| channel / 240 * 250))
    })
}

fn area(mesh: &Mesh) -> f32 {
    mesh.triangles().map(|[p, q, r]| 0.5 * (q.position - p.position).cross(r.position - p.position).z).sum()
}

#[test]
fn wrap_modes_transforms_and_other_homes_of_the_picture_are_followed() {
    let (red, green) = (Some(RED), Some(GREEN));
    assert_eq!(quarters(|_| {}), [red, green, red, green]);
    assert_eq!(quarters(|root| root["samplers"][0]["wrapS"] = 33_071.into()), [red, green, green, green]);
    assert_eq!(quarters(|root| root["samplers"][0]["wrapS"] = 33_648.into()), [red, green, green, red]);
    let transformed = |keys: Value| {
        quarters(|root| {
            root["extensionsRequired"] = json!(["KHR_texture_transform"]);
            root["materials"][0]["pbrMetallicRoughness"]["baseColorTexture"]["extensions"]["KHR_texture_transform"] =
                keys.clone();
        })
    };
    assert_eq!(transformed(json!({"offset": [0.5, 0], "scale": [0.5, 1]})), [green, green, red, red]);
    // A quarter turn takes `u` from `v`, which is a half here.
    assert_eq!(transformed(json!({"rotation": std::f32::consts::FRAC_PI_2, "scale": [1, 0.5]})), [red; 4]);
    let glossy = json!({"extensions": {"KHR_materials_pbrSpecularGlossiness": {"diffuseTexture": {"index": 0}}}});
    assert_eq!(quarters(|root| root["materials"][0] = glossy.clone()), [red, green, red, green]);
    let webp = json!({"extensions": {"EXT_texture_webp": {"source": 1}}});
    assert_eq!(quarters(|root| root["textures"][0] = webp.clone()), [red, green, red, green]);
}

#[test]
fn what_shows_follows_the_cutoff_and_the_factor() {
    for (mode, cutoff, factor, expected) in [
        ("MASK", 0.5, 1.0, [None, Some(GREEN)]),
        ("MASK", 0.39, 1.0, [Some(RED), Some(GREEN)]),
        ("MASK", 0.81, 1.0, [None, None]),
        ("MASK", 0.3, 0.5, [None, Some(GREEN)]),
        ("MASK", 0.0, 0.0, [Some(RED), Some(GREEN)]),
        ("BLEND", 0.0, 0.0, [None, None]),
        ("OPAQUE", 0.9, 0.0, [Some(RED), Some(GREEN)]),
    ] {
        let found = quarters(|root| {
            let material = &mut root["materials"][0];
            (material["alphaMode"], material["alphaCutoff"]) = (mode.into(), cutoff.into());
            material["pbrMetallicRoughness"]["baseColorFactor"] = json!([1, 1, 1, factor]);
        });
        assert_eq!(found[..2], expected, "{mode} {cutoff} {factor}");
    }
}

#[test]
fn strips_and_fans_are_triangles_lines_are_left_out_and_unlit_faces_up() {
    for (mode, order) in [(5, [0u8, 1, 2, 3]), (6, [0, 1, 3, 2])] {
        let change = |root: &mut Value| {
            root["accessors"][2] = json!({"bufferView": 3, "componentType": 5121, "count": 4, "type": "SCALAR"});
            let part = |mode| json!({"attributes": {"POSITION": 0}, "indices": 2, "mode": mode, "material": 0});
            root["meshes"][0]["primitives"] = json!([part(mode), part(1)]);
            root["materials"][0]["extensions"] = json!({"KHR_materials_unlit": {}});
        };
        let (mesh, _) = model(&order, change).unwrap();
        assert!(area(&mesh) == 1.0 && mesh.vertices.len() == 4 && mesh.vertices[0].normal == Vec3::Y);
    }
    let fault = model(&[], |root| root["extensionsRequired"] = json!(["KHR_texture_basisu"])).err().unwrap();
    assert!(fault.to_string().contains("gltf-transform ktxdecompress"));
}

fn draco() -> (Vec<u8>, impl Fn(&mut Value)) {
    use draco_core::{DataType, EncoderBuffer, EncoderOptions, GeometryAttributeType, MeshEncoder, PointAttribute};
    let (mut mesh, mut positions) = (draco_core::Mesh::new(), PointAttribute::new());
    positions.init(GeometryAttributeType::Position, 3, DataType::Float32, false, 4);
    positions.buffer_mut().write(0, bytemuck::bytes_of(&CORNERS));
    mesh.set_num_points(4);
    mesh.add_attribute(positions);
    mesh.set_num_faces(2);
    mesh.set_faces_from_flat_indices(&[0, 1, 2, 2, 1, 3]);
    let (mut encoder, mut packed) = (MeshEncoder::new(), EncoderBuffer::new());
    encoder.set_mesh(mesh);
    encoder.encode(&EncoderOptions::new(), &mut packed).unwrap();
    let change = |root: &mut Value| {
        (root["extensionsUsed"], root["extensionsRequired"]) = (json!([super::DRACO]), json!([super::DRACO]));
        root["accessors"][0].as_object_mut().unwrap().remove("bufferView");
        let keys = json!({super::DRACO: {"bufferView": 3, "attributes": {"POSITION": 0}}});
        root["meshes"][0]["primitives"][0] = json!({"attributes": {"POSITION": 0}, "extensions": keys});
    };
    (packed.data().to_vec(), change)
}

/// With positions of 16 bits, as gltfpack writes them.
fn meshopt() -> (Vec<u8>, impl Fn(&mut Value)) {
    let quantised = CORNERS.map(|[x, y, z]| [x, y, z, 0.0].map(|it| 65_535 * it as u16));
    let mut packed = vec![0; optimesh::vertexcodec::encode_vertex_buffer_bound(4, 8)];
    let length = optimesh::vertexcodec::encode_vertex_buffer(&mut packed, bytemuck::bytes_of(&quantised), 4, 8);
    let change = move |root: &mut Value| {
        let name = super::MESHOPT[0];
        root["extensionsRequired"] = json!([name, "KHR_mesh_quantization"]);
        root["buffers"]
            .as_array_mut()
            .unwrap()
            .push(json!({"byteLength": 32, "extensions": {name: {"fallback": true}}}));
        let keys = json!({"buffer": 0, "byteOffset": 92, "byteLength": length, "byteStride": 8, "count": 4, "mode": "ATTRIBUTES"});
        root["bufferViews"][0] = json!({"buffer": 1, "byteLength": 32, "byteStride": 8, "extensions": {name: keys}});
        (root["accessors"][0]["componentType"], root["accessors"][0]["normalized"]) = (5123.into(), true.into());
    };
    (packed[..length].to_vec(), change)
}

#[test]
fn draco_and_meshopt_give_the_square_and_their_mutations_do_not_panic() {
    let (draco, meshopt, mut random) = (draco(), meshopt(), fastrand::Rng::with_seed(19));
    for (packed, change) in [(draco.0, &draco.1 as &dyn Fn(&mut Value)), (meshopt.0, &meshopt.1)] {
        assert!((area(&model(&packed, change).unwrap().0) - 1.0).abs() < 1e-3);
        let refused = (0..150).filter(|_| {
            let mut bytes = packed.clone();
            (0..2).for_each(|_| bytes[random.usize(..packed.len())] = random.u8(..));
            model(&bytes, change).is_err()
        });
        assert!(refused.count() > 0);
    }
}
