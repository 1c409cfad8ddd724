//! What the CPU asks the workers for: what the GPU has requested, and what it is about to.

use std::time::{Duration, Instant};

use super::engine::Engine;
use crate::passes::Passes;
use crate::passes::common::FrameParams;
use crate::passes::height_tiles::{HeightTiles, Wait};
use crate::passes::water::Water;
use crate::world::camera::Eye;

/// With more tiles than this lacking, the view is taken to be several levels behind.
const FAR_BEHIND_TILES: usize = 12;
/// The first picture waits for a mesh with this many times the error, but no longer than this once it has the roots.
const FIRST_PICTURE_COARSENESS: f64 = 12.0;
pub const FIRST_PICTURE_PATIENCE: Duration = Duration::from_secs(1);

impl Engine {
    /// Takes in what a slot's finished frame asked for, if that has not been done, and starts on it.
    pub(super) fn read_back(&mut self, slot: usize, now: &FrameParams) {
        let Passes { shared, terrain, virtual_texture, shadows, vegetation, forest, .. } = &mut self.passes;
        let tiles = shared.tiles.streamer_mut();
        if let Some(finished) = self.unread[slot].take() {
            tiles.start_round();
            tiles.want_requested(terrain.read_back(slot));
            virtual_texture.read_back(&finished.params);
            shadows.read_back(slot);
            vegetation.iter_mut().for_each(|vegetation| vegetation.read_back(slot));
            forest.iter_mut().for_each(|forest| forest.read_back(slot));
        }
        tiles.want_underfoot(now.eye.direction, now.eye.altitude_m);
        virtual_texture.want_tiles(now.mode, tiles);
        Water::want_tiles(shared, now);
        if !now.is_settling() && shared.tiles.streamer().lacking() > FAR_BEHIND_TILES {
            self.prefetch(&now.eye, now.settings.error_pixels);
        }
        self.passes.shared.tiles.streamer_mut().start_wanted(now.eye.direction);
    }

    /// After a real-time frame's `read_back`, so that the GPU's own requests still come first.
    pub(super) fn look_ahead(&mut self, now: &FrameParams) {
        let ground_m = self.passes.shared.tiles.streamer().ground_m(now.eye.direction, now.eye.altitude_m);
        if let Some(later) = self.lookahead.follow(&now.eye, now.elapsed_s, ground_m) {
            self.start_prefetch(&later, now.settings.error_pixels);
        }
    }

    pub fn start_prefetch(&mut self, eye: &Eye, error_pixels: f64) {
        self.prefetch(eye, error_pixels);
        self.passes.shared.tiles.streamer_mut().start_wanted(eye.direction);
    }

    fn prefetch(&mut self, eye: &Eye, error_pixels: f64) {
        let (sea_m, tiles) = (self.planet().drawn_sea_m(), &mut self.passes.shared.tiles);
        let occluder_m = sea_m.filter(|&level_m| eye.altitude_m > level_m).unwrap_or(tiles.relief().min_m);
        tiles.streamer_mut().prefetch_view(eye, error_pixels, occluder_m);
    }

    /// From the roots alone, a picture would be of a plain with a continent's mean colour. So the first one waits for a
    /// coarse form of its own ground, and has the pages for that. Each round's tiles improve the next one's guess.
    pub(super) fn warm_up(&mut self, params: &FrameParams) {
        let (eye, deadline) = (&params.eye, Instant::now() + self.first_picture_patience);
        let mut room = HeightTiles::FIRST_PICTURE_TILES;
        while room > 0 && Instant::now() < deadline {
            self.prefetch(eye, FIRST_PICTURE_COARSENESS * params.settings.error_pixels);
            let Passes { shared, virtual_texture, .. } = &mut self.passes;
            let tiles = shared.tiles.streamer_mut();
            tiles.want_underfoot(eye.direction, eye.altitude_m);
            virtual_texture.guess_requests(params, tiles);
            tiles.start_wanted(eye.direction);
            if !tiles.is_busy() {
                break;
            }
            room -= shared.tiles.receive(Wait::ForAllUntil(deadline), room, &mut self.transfers[params.slot].uploads);
        }
    }
}
