mod baking;
mod drapes_and_marks;
mod feedback;
mod many_marks;
mod streaming;
