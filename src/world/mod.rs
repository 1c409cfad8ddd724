//! The planet as data: its scene, heights, materials, plants and cameras. It knows no Vulkan.

pub mod camera;
pub mod clouds;
pub mod cover;
pub mod flora;
pub mod height;
pub mod material;
pub mod planet;
pub mod scatter;
pub mod scene;
pub mod surface;
pub mod tiles;
