//! Each part by itself, in the builder's simulator, against plain arithmetic on vectors.

mod arithmetic;
mod counters;
mod delay;
mod pipeline;
mod ports;
mod rig;
mod streams;
mod tables;
