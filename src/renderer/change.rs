//! Changing the planet while drawing.

use super::engine::Engine;
use crate::scene::Settings;
use crate::sky::{Atmosphere, Tables};
use crate::{Planet, Renderer, Result};

impl Renderer {
    /// Draws another planet from the next frame on. After an error it is the old one that is drawn.
    ///
    /// If it came from [`Planet::updated`], and differs only in sun, wind, exposure, air, the sea's look, mesh error,
    /// hex tiling or which techniques are on, everything that has streamed in is kept. Otherwise the renderer starts
    /// afresh, without the decals, roads and tramplers that the program added.
    pub fn set_planet(&mut self, planet: &Planet) -> Result<()> {
        let (engine, settings) = (&mut self.engine, planet.settings());
        let lacks_plants =
            settings.vegetation.enabled && !engine.planet.settings().vegetation.enabled && engine.gardener.is_none();
        if planet.has_ground_of(&engine.planet) && fixed(settings) == fixed(engine.planet.settings()) && !lacks_plants {
            return engine.adopt(planet);
        }
        let gpu = engine.gpu.clone();
        gpu.wait_idle()?;
        self.engine = Engine::new(&gpu, planet, self.targets_for(planet)?, self.largest)?;
        self.overlay.iter_mut().for_each(|overlay| overlay.retarget(&self.engine.passes));
        Ok(())
    }
}

/// The keys that an engine is built round, with the rest made alike.
fn fixed(settings: &Settings) -> Settings {
    let mut fixed = Settings::default();
    (fixed.terrain, fixed.ocean.level) = (settings.terrain.clone(), settings.ocean.level);
    (fixed.surface, fixed.vegetation) = (settings.surface.clone(), settings.vegetation.clone());
    (fixed.terrain.error_pixels, fixed.terrain.occlusion_culling) = (0.0, true);
    let Settings { surface, vegetation, .. } = &mut fixed;
    (surface.enabled, surface.virtual_texture, surface.pages_per_frame) = (true, true, 1);
    (surface.rotation, surface.shape, surface.exponent) = (0.0, 0.0, 0.0);
    (vegetation.enabled, vegetation.occlusion_culling) = (true, true);
    fixed
}

impl Engine {
    fn adopt(&mut self, planet: &Planet) -> Result<()> {
        if planet.settings().atmosphere != self.planet.settings().atmosphere {
            let atmosphere = Atmosphere::of(planet, self.streamer.relief)?;
            self.gpu.wait_idle()?;
            self.passes.tables =
                Tables::new(&self.gpu, &self.passes.constants, &self.passes.targets, planet.has_air())?;
            self.atmosphere = atmosphere;
        }
        let (surface, recipe) = (&planet.settings().surface, &mut self.dressing.recipe);
        let tiling = (surface.rotation, surface.shape, surface.exponent);
        if tiling != (recipe.rotation, recipe.shape, recipe.exponent) {
            (recipe.rotation, recipe.shape, recipe.exponent) = tiling;
            self.planner.cache.invalidate(|_| true);
            self.passes.ingredients.send(&mut self.dressing)?;
        }
        self.gardener.iter_mut().for_each(|gardener| gardener.adopt(planet));
        self.planet = planet.clone();
        Ok(())
    }
}
