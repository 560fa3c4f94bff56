//! The models against answers from elsewhere: papers, brute force and peers.

mod common;
mod ncc;
mod specs;
