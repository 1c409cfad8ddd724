mod baking;
mod drapes_and_marks;
mod feedback;
mod streaming;
