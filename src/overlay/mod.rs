//! What a scene lays over the rules: painted maps, imagery, decals and roads. No Vulkan.

mod drapes;
mod id_map;
mod marks;
mod paint;
mod store;

pub use drapes::{density_map, drapes};
pub use id_map::id_map_from_noise;
pub use marks::{MOST_MARKS, MarkId, Marks, Placed};
pub use store::PictureStore;
