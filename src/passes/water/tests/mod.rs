mod rivers;
mod shore;
