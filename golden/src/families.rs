//! The list of families.

use crate::Error;
use crate::model::Model;
use crate::spec::Keys;

/// A kind of code, named by the start of a spec.
pub struct Family {
    /// The word before the colon.
    pub name: &'static str,
    /// What it is, in a few words.
    pub summary: &'static str,
    /// A typical spec.
    pub example: &'static str,
    pub(crate) keys: &'static [&'static str],
    pub(crate) build: fn(&mut Keys) -> Result<Box<dyn Model>, Error>,
}

/// Every family.
pub const FAMILIES: &[Family] = &[
    crate::ncc::FAMILY,
    crate::binary::BCH,
    crate::binary::HAMMING,
    crate::alm::FAMILY,
    crate::integer::FAMILY,
    crate::polar::FAMILY,
    crate::wom::FAMILY,
    crate::barrier::FAMILY,
];
