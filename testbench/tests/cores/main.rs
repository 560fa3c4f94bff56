//! Every family's cores against the model, and the bench against planted faults.

mod common;
mod faults;
mod ncc;
