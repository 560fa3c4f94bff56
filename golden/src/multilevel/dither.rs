//! The fixed pseudo-random bits that are added to the digits.
//!
//! They use the labels evenly whatever the data, which makes each stage's channel symmetric. They come from the
//! LFSR of x^23 + x^18 + 1, so a core needs no table of them.

/// Each bit is the sum of the two that came this many before it.
pub const TAPS: [usize; 2] = [23, 18];
/// The first bits, the very first on top.
pub const SEED: u32 = 0x4f_1bbd;

/// The dither of each cell. A cell takes the next `digits` bits, the first as its highest.
pub(super) fn of_cells(cells: usize, digits: usize) -> Vec<u8> {
    let mut bits: Vec<u8> = (0..TAPS[0]).rev().map(|bit| (SEED >> bit) as u8 & 1).collect();
    for next in TAPS[0]..cells * digits {
        bits.push(bits[next - TAPS[0]] ^ bits[next - TAPS[1]]);
    }
    bits.chunks(digits).take(cells).map(|own| own.iter().fold(0, |dither, bit| dither << 1 | bit)).collect()
}
