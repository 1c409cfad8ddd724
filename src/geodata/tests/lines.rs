//! GPX and GeoJSON, as lines and as flights.

use super::fixtures::write;
use crate::base::math::direction_at;
use crate::geodata::read_lines;
use crate::testing::planet;
use crate::world::surface::MaterialSet;
use crate::{CameraPath, Planet, Scene};

const GPX: &[u8] = b"<?xml version='1.0' encoding='ISO-8859-1'?>\n<gpx xmlns='http://www.topografix.com/GPX/1/1'>\
    <wpt lat='9' lon='9'/><trk><name>H\xF6he</name><trkseg><trkpt lat='0' lon='9'><ele>5</ele></trkpt>\
    <trkpt lat='0.02' lon='9'/></trkseg></trk><rte><rtept lat='0.02' lon='9'/><rtept lat='0.02' lon='9.02'/></rte></gpx>";
const GEOJSON: &str = r#"{"type": "FeatureCollection", "features": [
    {"type": "Feature", "properties": {}, "geometry": {"type": "Point", "coordinates": [1, 1]}},
    {"type": "Feature", "properties": null, "geometry": {"type": "MultiLineString",
     "coordinates": [[[9, 0, 5], [9, 0.02, 5]], [[9, 0.02], [9.02, 0.02]]]}}]}"#;

#[test]
fn both_formats_give_the_same_lines_and_a_named_system_is_followed() {
    let folder = tempfile::tempdir().unwrap();
    let read = |bytes: &[u8]| read_lines(&write(&folder, &[("a", bytes.into())]));
    for bytes in [GPX, GEOJSON.as_bytes()] {
        assert_eq!(read(bytes).unwrap(), [[[0.0, 9.0], [0.02, 9.0]], [[0.02, 9.0], [0.02, 9.02]]]);
    }
    let line = r#""type": "LineString", "coordinates": [[500000, 0], [500000, 9]]}"#;
    let named = format!(r#"{{"crs": {{"properties": {{"name": "urn:ogc:def:crs:EPSG::32632"}}}}, {line}"#);
    let [latitude, longitude] = read(named.as_bytes()).unwrap()[0][0];
    assert!(latitude.abs() + (longitude - 9.0).abs() < 1e-9);
    for (text, words) in [
        (&*format!("{{{line}"), "is not a place in degrees"),
        ("<gpx>\n<rte><rtept lat='1,5' lon='2'/></rte></gpx>", "line 2: a point needs a number"),
        ("<gpx><wpt lat='1' lon='2'/></gpx>", "no track, route or line"),
        ("<kml></kml>", "ogr2ogr"),
    ] {
        assert!(read(text.as_bytes()).unwrap_err().to_string().contains(words), "{words}");
    }
    let mut random = fastrand::Rng::with_seed(18);
    for round in 0..600 {
        let mut bytes = [GPX, GEOJSON.as_bytes()][round % 2].to_vec();
        let at = random.usize(..bytes.len());
        bytes[at] = b"0123456789-.e,[]<\"\xFF"[random.usize(..19)];
        assert!(read(&bytes).unwrap_or_default().iter().flatten().all(|[latitude, _]| latitude.abs() <= 90.0));
    }
}

#[test]
fn a_track_is_a_road_and_a_flight() {
    let folder = tempfile::tempdir().unwrap();
    let file = write(&folder, &[("a.gpx", GPX.into())]);
    let scene = Scene::parse("terrain.base = 'flat'\n[[surface.road]]\nfile = 'a.gpx'", folder.path()).unwrap();
    let marks = MaterialSet::load(&Planet::new(&scene).unwrap(), u32::MAX).unwrap().marks;
    let is_on_it =
        |latitude, longitude| marks.placed.iter().any(|it| it.comes_within(direction_at(latitude, longitude), 1e-8));
    assert!(marks.placed.len() == 2 && is_on_it(0.01, 9.0) && is_on_it(0.02, 9.01) && !is_on_it(0.01, 9.0001));

    let planet = planet("terrain.base = 'flat'");
    let path = CameraPath::open(&planet, file).unwrap();
    for (share, latitude, longitude, is_eastward) in
        [(0.0, 0.0, 9.0, false), (0.25, 0.01, 9.0, false), (0.75, 0.02, 9.01, true), (1.0, 0.02, 9.02, true)]
    {
        let camera = path.shot(share * path.duration_s()).unwrap().camera;
        let (up, ahead) = (camera.position.normalize(), camera.orientation * glam::DVec3::NEG_Z);
        assert!(up.distance(direction_at(latitude, longitude)) * planet.radius_m() < 5.0, "{share}");
        assert!((50.0..100.0).contains(&(camera.position.length() - planet.radius_m())));
        assert!(if is_eastward { ahead.y } else { ahead.z } > 0.8, "{ahead}");
    }
}
