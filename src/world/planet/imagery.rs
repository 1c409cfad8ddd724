//! A planet's imagery, which is only opened if it is to be drawn or described.

use std::sync::Arc;

use crate::geodata::{Imagery, Opening, Progress};
use crate::world::tiles::{ImageryLayers, TileSource};
use crate::{Planet, Result};

impl Planet {
    pub(crate) fn has_imagery(&self) -> bool {
        !self.settings().surface.imagery.is_empty()
    }

    pub(crate) fn imagery(&self, progress: Progress) -> Result<Arc<ImageryLayers>> {
        let open = || {
            let opening = Opening { progress, ..Opening::default() };
            let layers =
                self.settings().surface.imagery.iter().map(|it| Imagery::open(it, self.0.data.as_ref(), &opening));
            Ok(Arc::new(ImageryLayers { layers: layers.collect::<Result<_>>()? }))
        };
        // Reading uses rayon, whose threads must not wait here, so two callers at once may both read.
        match self.0.imagery.get() {
            Some(opened) => Ok(opened.clone()),
            None => open().inspect(|opened| drop(self.0.imagery.set(opened.clone()))),
        }
    }

    pub(crate) fn drawn_tile_source(&self) -> Result<TileSource> {
        let imagery = self.has_imagery().then(|| self.imagery(&|_, _| {})).transpose()?;
        Ok(TileSource { imagery, ..self.tile_source() })
    }
}
