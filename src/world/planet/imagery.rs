//! A planet's imagery, which is only opened if it is to be drawn or described.

use std::sync::Arc;

use crate::geodata::{Imagery, ImagerySettings, Opening, Origin, Progress, StreamedColours};
use crate::world::tiles::{ImageryLayer, ImageryLayers, TileSource};
use crate::{Planet, Result};

impl Planet {
    pub(crate) fn has_imagery(&self) -> bool {
        !self.settings().surface.imagery.is_empty()
    }

    pub(crate) fn imagery(&self, progress: Progress) -> Result<Arc<ImageryLayers>> {
        let open = || {
            let opening = Opening { progress, ..Opening::default() };
            let open = |own: &ImagerySettings| match Origin::of(&own.as_layer(), &self.0.client)? {
                Origin::Files(remote) => Imagery::of(own, self.0.data.as_ref(), &opening.of(remote.as_ref()))
                    .map(|it| ImageryLayer::Files(it.into())),
                Origin::Tiled(tiled) => StreamedColours::open(tiled, own).map(|it| ImageryLayer::Tiles(it.into())),
            };
            let layers = self.settings().surface.imagery.iter().map(open).collect::<Result<_>>()?;
            Ok(Arc::new(ImageryLayers { layers, is_a_tint: self.0.cover.is_some() }))
        };
        // Reading uses rayon, whose threads must not wait here, so two callers at once may both read.
        match self.0.imagery.get() {
            Some(opened) => Ok(opened.clone()),
            None => open().inspect(|opened| drop(self.0.imagery.set(opened.clone()))),
        }
    }

    pub(crate) fn drawn_tile_source(&self) -> Result<TileSource> {
        let imagery = self.has_imagery().then(|| self.imagery(&|_, _| {})).transpose()?;
        Ok(TileSource { imagery, cover: self.0.cover.clone(), ..self.tile_source() })
    }
}
