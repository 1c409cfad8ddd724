mod baking;
mod overlays;
mod streaming;
