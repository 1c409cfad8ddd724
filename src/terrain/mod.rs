//! The ground's shape: height tiles streamed into a pool, patches selected in compute, and the pass that
//! draws them. `docs/terrain.md` explains why the mesh is always closed.

mod character;
mod cpu_select;
mod grid;
mod ground;
mod maker;
mod mesh;
mod nodes;

mod pool;
mod residency;
mod ruggedness;
mod samples;
mod select;
mod streamer;
#[cfg(test)]
mod tests;
mod tile;
mod underfoot;

pub use cpu_select::CpuSelection;
pub use grid::Grid;
pub use ground::{Ground, Listed};
pub use maker::TileMaker;
pub use pool::TilePool;
pub use ruggedness::unresolved;
pub use select::Selection;
pub use streamer::Streamer;
#[cfg(test)]
pub use tests::drawn_triangles;
