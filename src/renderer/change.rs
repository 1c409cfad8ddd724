//! Changing the planet while drawing.

use glam::UVec2;

use super::engine::Engine;
use crate::passes::Assets;
use crate::passes::common::Targets;
use crate::world::scene::Settings;
use crate::{Planet, Renderer, Result};

impl Renderer {
    /// Draws another planet from the next frame on. After an error it is the old one that is drawn.
    ///
    /// If it came from [`Planet::updated`], and differs only in sun, wind, exposure, air, clouds, the sea's look, mesh error,
    /// hex tiling or which techniques are on, everything that has streamed in is kept. Otherwise the renderer starts
    /// afresh, without the decals, roads and tramplers that the program added. It also starts afresh after a frame
    /// that failed part way, as for want of memory: until then, no other frame is drawn.
    pub fn set_planet(&mut self, planet: &Planet) -> Result<()> {
        let (engine, settings) = (&mut self.engine, planet.settings());
        let lacks_plants = settings.vegetation.enabled
            && !engine.planet().settings().vegetation.enabled
            && engine.passes.vegetation.is_none()
            && engine.passes.forest.is_none();
        if planet.has_ground_of(engine.planet())
            && fixed(settings) == fixed(engine.planet().settings())
            && !lacks_plants
            && !engine.is_out_of_step
        {
            return engine.passes.set_planet(planet);
        }
        let gpu = engine.gpu.clone();
        let assets = Assets::load(&gpu, planet)?;
        gpu.wait_idle()?;
        // The two never hold their targets and pools at once. If the new one fails, the old one streams in again.
        let made = self
            .release(false)
            .and_then(|()| Engine::new(&gpu, planet, assets, Targets::new(&gpu, UVec2::ONE, self.quality)?));
        let is_interactive = self.engine.is_interactive;
        let made = made.map(|engine| self.engine = engine);
        (self.engine.is_interactive, self.affordable_pixels) = (is_interactive, f32::INFINITY);
        #[cfg(feature = "window")]
        self.rebind_overlay();
        made
    }
}

/// The keys that an engine is built round, with the rest made alike.
fn fixed(settings: &Settings) -> Settings {
    let mut fixed = Settings::default();
    (fixed.terrain, fixed.ocean.level) = (settings.terrain.clone(), settings.ocean.level);
    (fixed.surface, fixed.vegetation) = (settings.surface.clone(), settings.vegetation.clone());
    (fixed.terrain.error_pixels, fixed.terrain.occlusion_culling) = (0.0, true);
    let Settings { surface, vegetation, .. } = &mut fixed;
    (surface.enabled, surface.virtual_texture, surface.pages_per_frame) = (true, true, None);
    (surface.rotation, surface.shape, surface.exponent) = (0.0, 0.0, 0.0);
    (vegetation.enabled, vegetation.occlusion_culling) = (true, true);
    fixed
}
