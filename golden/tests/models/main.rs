//! The models against answers from elsewhere: papers, brute force and peers.

mod alm;
mod binary;
mod common;
mod integer;
mod ncc;
mod polar;
mod specs;
mod wom;
