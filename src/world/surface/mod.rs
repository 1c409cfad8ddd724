//! What covers the ground: materials, and the painted maps, imagery, decals and roads that lie over their rules.

mod drapes;
mod id_map;
mod levels;
mod marks;
mod material_set;
mod paint;
mod roads;
mod store;

pub use drapes::{density_map, drapes};
pub use levels::SurfaceLevels;
pub use marks::{MAX_MARKS, MarkId, Marks, Placed};
pub use material_set::MaterialSet;
pub use store::PictureStore;
