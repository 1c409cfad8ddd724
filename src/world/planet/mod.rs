//! A scene with its files opened: what the renderer draws, and what height queries ask. No Vulkan.

mod bodies;
mod clouds;
mod fair_weather;
mod imagery;
mod keys;
mod layers;
mod path;
mod places;
mod queries;
mod scout;
mod streams;
#[cfg(test)]
mod tests;
mod tours;
mod track;
mod viewpoints;
mod water;
mod watersides;
mod woods;

use std::path::Path;
use std::sync::{Arc, OnceLock};

use glam::{DVec2, DVec3};

pub use path::CameraPath;
pub use queries::Hit;

use self::layers::{HeightLayer, Stacking};
use self::scout::Scout;
use crate::base::math::direction_at;
use crate::geodata::{EARTH_RADIUS_M, Opening, Placement, Progress};
use crate::net::Client;
use crate::world::clouds::CloudMaps;
use crate::world::cover::LandCover;
use crate::world::height::{Climate, Cratered, Drained, Earthlike, Flat, Lakes};
use crate::world::scatter::ScatterLattice;
use crate::world::scene::{Base, ClimateKind, Settings, SunSettings, TerrainSettings, ViewpointSettings, choose};
use crate::world::tiles::{Grid, ImageryLayers, TileSource};
use crate::{Altitude, Camera, ElevationInfo, Error, HeightSource, Pose, Region, Result, Scene, Shot};

/// A planet, ready to draw or to query. Clones share their data.
#[derive(Clone)]
pub struct Planet(Arc<Shared>);

#[derive(Clone)]
struct Shared {
    settings: Settings,
    radius_m: f64,
    source: Arc<dyn HeightSource>,
    /// The program's own, which `source` includes.
    base: Option<Arc<dyn HeightSource>>,
    /// The same for a base that is grown from its rivers.
    drained: Option<Arc<Drained>>,
    climate: Arc<Climate>,
    cloud_maps: Arc<OnceLock<Arc<CloudMaps>>>,
    /// Opened when it is first needed.
    imagery: Arc<OnceLock<Arc<ImageryLayers>>>,
    layers: Vec<ElevationInfo>,
    height_layers: Vec<HeightLayer>,
    cover: Option<Arc<LandCover>>,
    client: Client,
    is_streamed: bool,
    /// Where the top layer is, unless it is tiles that may be anywhere.
    data: Option<Placement>,
    sea_level_m: Option<f64>,
    /// The radius that its data give, if they are not of the Earth.
    body_radius_m: Option<f64>,
}

impl Planet {
    /// Opens the scene's files. If some are on a server, this and every query of heights may wait for it.
    pub fn new(scene: &Scene) -> Result<Self> {
        Self::build(scene, None, &|_, _| {})
    }

    /// The same, with `base` in place of the scene's `terrain.base`. Its layers still lie on top.
    pub fn with_base(scene: &Scene, base: impl HeightSource + 'static) -> Result<Self> {
        Self::build(scene, Some(Arc::new(base)), &|_, _| {})
    }

    /// As [`new`](Self::new), telling `progress` what share has been read of each file that takes a while: a large
    /// one with no overviews.
    pub fn with_progress(scene: &Scene, progress: impl Fn(&Path, f64) + Sync) -> Result<Self> {
        Self::build(scene, None, &progress)
    }

    /// The planet of a scene that has been changed. While its ground is the same, its files are not opened again.
    pub fn updated(&self, scene: &Scene) -> Result<Self> {
        let [has_ground, has_imagery, has_maps] = self.parts_kept_for(scene);
        if !has_ground {
            return Self::build(scene, self.0.base.clone(), &|_, _| {});
        }
        let cloud_maps = if has_maps { self.0.cloud_maps.clone() } else { Arc::default() };
        Ok(Self(Arc::new(Shared {
            settings: bodies::dressed(&scene.settings, self.0.body_radius_m),
            cloud_maps,
            is_streamed: if has_imagery { self.0.is_streamed } else { scene.is_streamed() },
            imagery: if has_imagery { self.0.imagery.clone() } else { Arc::default() },
            ..Shared::clone(&self.0)
        })))
    }

    /// Whether [`updated`](Self::updated) would have to read nothing again.
    #[doc(hidden)]
    pub fn has_the_data_of(&self, scene: &Scene) -> bool {
        self.parts_kept_for(scene) == [true; 3]
    }

    /// Whether its ground, its imagery and its clouds' maps are those of a scene.
    fn parts_kept_for(&self, scene: &Scene) -> [bool; 3] {
        let (own, other) = (self.settings(), &scene.settings);
        let ground = |it: &Settings| {
            let terrain = TerrainSettings { error_pixels: 0.0, ..it.terrain.clone() };
            (it.planet.clone(), terrain, it.ocean.level, it.surface.land_cover.clone())
        };
        [
            ground(own) == ground(other) && scene.network == *self.0.client.options(),
            own.surface.imagery == other.surface.imagery,
            (own.clouds.seed, &own.clouds.map) == (other.clouds.seed, &other.clouds.map),
        ]
    }

    fn build(scene: &Scene, base: Option<Arc<dyn HeightSource>>, progress: Progress) -> Result<Self> {
        let settings = scene.settings.clone();
        let (terrain, seed) = (&settings.terrain, settings.terrain.seed);
        let opening = Opening {
            radius_m: settings.planet.radius,
            smooths_terraces: terrain.detail > 0.0,
            progress,
            ..Opening::default()
        };
        let client = Client::new(&scene.network);
        let height_layers = layers::open(&settings, &client, &opening, base.is_some())?;
        let layers = Vec::from_iter(height_layers.iter().map(|layer| layer.info().clone()));
        let named_m = layers.iter().find_map(|layer| layer.radius_m).filter(|metres| (100.0..=1e8).contains(metres));
        let radius_m = settings.planet.radius.or(named_m).unwrap_or(EARTH_RADIUS_M);
        let data = height_layers.last().and_then(HeightLayer::placement);
        let is_another_body = named_m.is_some();
        let has_sea_bed = !is_another_body && height_layers.iter().any(HeightLayer::has_sea);
        let has_sea =
            if terrain.base == Base::Earthlike { base.is_none() } else { terrain.base == Base::Flat && has_sea_bed };
        let sea_level_m = settings.ocean.level.or(has_sea.then_some(0.0));
        if let Some(level_m) = sea_level_m.filter(|level_m| *level_m < -0.5 * radius_m) {
            return Err(Error::input("ocean.level", format!("{level_m} m is too deep for a radius of {radius_m} m")));
        }
        let climate = Arc::new(match terrain.climate {
            ClimateKind::Earth => Climate::of_the_earth(seed),
            // Real places have a real climate, which noise would only contradict.
            ClimateKind::Noise => Climate::new(seed, if terrain.base == Base::Flat { 0.3 } else { 1.0 }),
        });
        let has_coasts = !is_another_body && (has_sea_bed || sea_level_m == Some(0.0));

        // A program's own base takes the place of the rivers too.
        let drains = terrain.drainage && terrain.base == Base::Earthlike && base.is_none();
        let drained = drains.then(|| Arc::new(Drained::new(seed, radius_m, sea_level_m.unwrap_or(0.0))));
        let given = base.clone().or_else(|| drained.clone().map(|drained| drained as Arc<dyn HeightSource>));
        let under = given.unwrap_or_else(|| match terrain.base {
            Base::Earthlike => Arc::new(Earthlike::new(seed, radius_m)),
            Base::Cratered => Arc::new(Cratered::new(seed, radius_m)),
            Base::Flat => Arc::new(Flat),
        });
        layers::check_depths(&settings, &height_layers, radius_m)?;
        let stacked =
            |detail| layers::stack(under.clone(), &height_layers, Stacking { radius_m, seed, detail, has_coasts });
        let land_cover = Some(&settings.surface.land_cover).filter(|it| !it.is_empty());
        let cover =
            land_cover.map(|it| LandCover::open(it, data.as_ref(), &client, &opening).map(Arc::new)).transpose()?;
        let source = match (stacked(terrain.detail), cover.clone()) {
            (ground, Some(cover)) => {
                Arc::new(Lakes { ground, data: stacked(0.0), cover, radius_m, sea_m: sea_level_m })
            }
            (ground, None) => ground,
        };
        Ok(Self(Arc::new(Shared {
            radius_m,
            source,
            base,
            drained,
            climate,
            cloud_maps: Arc::default(),
            imagery: Arc::default(),
            layers,
            height_layers,
            cover,
            client,
            is_streamed: scene.is_streamed(),
            data,
            sea_level_m,
            body_radius_m: named_m,
            settings: bodies::dressed(&settings, named_m),
        })))
    }

    /// The radius of the sphere that heights are measured from.
    pub fn radius_m(&self) -> f64 {
        self.0.radius_m
    }

    /// How each of the scene's layers was understood.
    pub fn layers(&self) -> &[ElevationInfo] {
        &self.0.layers
    }

    /// The height of the ground, with all of its detail.
    pub fn height_m(&self, latitude_deg: f64, longitude_deg: f64) -> Result<f64> {
        self.height_towards(checked_direction(latitude_deg, longitude_deg)?, 0.0)
    }

    /// The shot from a pose, with the scene's sun as seen from there.
    pub fn shot(&self, pose: Pose) -> Result<Shot> {
        self.shot_from(ViewpointSettings { camera: pose, sun: self.settings().sun, cloud_turn: None })
    }

    /// One of the scene's viewpoints, or one of those that every planet has: `orbit`, `flight`, `mountains`,
    /// `coast`, `sunset`, `meadow`, `ridge` and `forest`. A planet that drains has `river`, `lake` and `canyon` too. Those are
    /// found by searching its terrain. On the real Earth, `name` may also be that of a well-known place.
    pub fn viewpoint(&self, name: &str) -> Result<Shot> {
        self.shot_from(self.find_viewpoint(name)?)
    }

    pub(crate) fn scatter_lattice(&self) -> ScatterLattice {
        ScatterLattice::new(self.grid(), self.settings())
    }

    fn find_viewpoint(&self, name: &str) -> Result<ViewpointSettings> {
        let settings = self.settings();
        let own = settings.viewpoint.iter().map(|(name, viewpoint)| (name.as_str(), Ok(*viewpoint)));
        let built_in = viewpoints::BUILT_IN.into_iter().chain(watersides::BUILT_IN);
        let choices: Vec<_> = own.chain(built_in.map(|(name, find)| (name, Err(find)))).collect();
        match choose("viewpoint", name, &choices).or_else(|unknown| self.place(name).map(Ok).ok_or(unknown))? {
            // The real Earth's weather follows its data, so its scene cannot know which turn is fair.
            Ok(own) if self.is_the_earth() && own.cloud_turn.is_none() => {
                self.in_fair_weather(ViewpointSettings { sun: own.sun.or(settings.sun), ..own })
            }
            Ok(own) => Ok(ViewpointSettings { sun: own.sun.or(settings.sun), ..own }),
            Err(find) => {
                let scout = Scout::new(self);
                let found = scout.over_the_true_ground(find(&scout)?)?;
                self.in_fair_weather(ViewpointSettings { sun: settings.sun.or(found.sun), ..found })
            }
        }
    }

    /// Where to start: the viewpoint `start` if the scene has one, or else a view of its top layer, or else `orbit`.
    pub fn first_shot(&self) -> Result<Shot> {
        match self.data() {
            _ if self.settings().viewpoint.contains_key("start") => self.viewpoint("start"),
            Some(region) if region.radius_rad < 1.0 => {
                let scout = Scout::new(self);
                let (camera, sun) = (viewpoints::framing(&scout, scout.range_m()?)?, self.settings().sun);
                self.shot_from(self.in_fair_weather(ViewpointSettings { camera, sun, cloud_turn: None })?)
            }
            _ => self.viewpoint("orbit"),
        }
    }

    fn shot_from(&self, ViewpointSettings { camera: pose, sun, cloud_turn }: ViewpointSettings) -> Result<Shot> {
        let up = direction_at(pose.checked()?.latitude_deg, pose.longitude_deg);
        let altitude_m = match pose.altitude {
            Altitude::Sphere(metres) => metres,
            Altitude::Ground(metres) => metres + self.footing_towards(up, 0.0)?,
        };
        // From the longitude, which still gives a heading its meaning at a pole.
        let north = up.cross(DVec2::from_angle(pose.longitude_deg.to_radians()).perp().extend(0.0));
        let position = up * (self.radius_m() + altitude_m).max(1.0);
        let SunSettings { azimuth, elevation, time } = sun;
        let facing_the_sun = Camera::level(up, north, azimuth.unwrap_or(135.0), elevation.unwrap_or(35.0));
        let camera = Camera::level(position, north, pose.heading_deg, pose.pitch_deg);
        let sun = time.map_or(facing_the_sun.orientation * DVec3::NEG_Z, |time| time.sun_direction(pose.longitude_deg));
        Ok(Shot { cloud_turn_deg: cloud_turn.or(self.settings().clouds.turn).unwrap_or(0.0), ..Shot::new(camera, sun) })
    }

    /// The cap round the top layer.
    fn data(&self) -> Option<Region> {
        self.0.data.as_ref().map(|placement| placement.footprint)
    }

    pub(crate) fn has_ground_of(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0.source, &other.0.source) && self.draws_rivers() == other.draws_rivers()
    }

    /// Whether it is grown from its rivers.
    pub(crate) fn drains(&self) -> bool {
        self.0.drained.is_some()
    }

    pub(crate) fn drained(&self) -> Option<&Drained> {
        self.0.drained.as_deref()
    }

    pub(crate) fn draws_rivers(&self) -> bool {
        self.has_fresh_water() && self.settings().ocean.enabled
    }

    pub(crate) fn has_fresh_water(&self) -> bool {
        self.drains() || self.0.cover.is_some()
    }

    pub(crate) fn land_cover(&self) -> Option<&LandCover> {
        self.0.cover.as_deref()
    }

    fn is_the_earth(&self) -> bool {
        self.settings().terrain.climate == ClimateKind::Earth
    }

    pub(crate) fn height_towards(&self, direction: DVec3, spacing_m: f64) -> Result<f64> {
        let mut height_m = [0.0];
        self.source().heights(&[direction], spacing_m, &mut height_m)?;
        Ok(height_m[0])
    }

    /// `None` for a dry planet. It does not depend on whether the water is drawn.
    pub(crate) fn sea_level_m(&self) -> Option<f64> {
        self.0.sea_level_m
    }

    /// The same, if the water is drawn.
    pub(crate) fn drawn_sea_m(&self) -> Option<f64> {
        self.0.sea_level_m.filter(|_| self.settings().ocean.enabled)
    }

    pub(crate) fn has_air(&self) -> bool {
        self.settings().atmosphere.enabled.unwrap_or(!self.is_lifeless())
    }

    /// Whether it has no air and no plants unless the scene says so: it is cratered, or its data are not the Earth's.
    pub(crate) fn is_lifeless(&self) -> bool {
        self.0.body_radius_m.is_some() || self.settings().terrain.base == Base::Cratered
    }

    pub(crate) fn settings(&self) -> &Settings {
        &self.0.settings
    }

    pub(crate) fn source(&self) -> &dyn HeightSource {
        &*self.0.source
    }

    pub(crate) fn grid(&self) -> Grid {
        Grid::new(self.radius_m(), &self.settings().terrain)
    }

    pub(crate) fn tile_source(&self) -> TileSource {
        TileSource {
            heights: self.0.source.clone(),
            climate: self.0.climate.clone(),
            imagery: None,
            cover: None,
            drains: self.drains(),
            sea_level_m: self.sea_level_m().unwrap_or(0.0),
            seed: self.settings().terrain.seed,
            draws_rivers: self.draws_rivers(),
        }
    }

    pub(crate) fn climate(&self) -> &Climate {
        &self.0.climate
    }
}

fn checked_direction(latitude_deg: f64, longitude_deg: f64) -> Result<DVec3> {
    if latitude_deg.abs() <= 90.0 && longitude_deg.is_finite() {
        return Ok(direction_at(latitude_deg, longitude_deg));
    }
    Err(Error::input("height", format!("{latitude_deg} {longitude_deg} is not a latitude and a longitude")))
}
