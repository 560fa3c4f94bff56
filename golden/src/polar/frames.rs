//! Moves frames into the lanes of a [`Ssc`], and their messages out again.

use std::cell::RefCell;

use super::Polar;
use super::ssc::{FRAMES, Lanes, Row, Ssc};
use crate::simd::vectorised;
use crate::{Status, bits};

/// Fewer frames than this are quicker one at a time.
const FEWEST_FRAMES: usize = 3;

thread_local! {
    static ROWS: RefCell<Vec<Row>> = const { RefCell::new(Vec::new()) };
}

/// Some bits that move together from a byte of u to a byte of the message.
struct BitMove {
    from: usize,
    to: usize,
    mask: u8,
    rotation: u32,
}

/// The fast path of the fixed-point decoder.
pub(super) struct Frames {
    ssc: Ssc,
    moves: Vec<BitMove>,
}

impl Frames {
    pub(super) fn new(code: &Polar) -> Self {
        let (mut moves, count): (Vec<BitMove>, usize) = (Vec::new(), code.information.len());
        for (place, &position) in (count.next_multiple_of(8) - count..).zip(&code.information) {
            let next = BitMove {
                from: position / 8,
                to: place / 8,
                mask: 0x80 >> (place % 8),
                rotation: ((position + 8 - place % 8) % 8) as u32,
            };
            match moves
                .last_mut()
                .filter(|last| (last.from, last.to, last.rotation) == (next.from, next.to, next.rotation))
            {
                Some(last) => last.mask |= next.mask,
                None => moves.push(next),
            }
        }
        Self { ssc: Ssc::new(code.fixed, &code.frozen), moves }
    }

    /// `llr` makes a fixed-point LLR of a reading. Changes are counted against the signs of `unrounded`, if given.
    #[inline(always)]
    pub(super) fn decode<T: Copy>(
        &self,
        code: &Polar,
        readings: &[T],
        llr: impl Fn(T) -> u8,
        unrounded: Option<&[f32]>,
        messages: &mut [u8],
    ) -> Vec<Status> {
        let (length, size, mut statuses) = (code.frozen.len(), code.data_bits().div_ceil(8), Vec::new());
        if length < FRAMES || readings.len() < FEWEST_FRAMES * length {
            return statuses;
        }
        ROWS.with_borrow_mut(|rows| {
            rows.resize(3 * length, Row::ZERO);
            let (llrs, codewords) = rows.split_at_mut(2 * length);
            for (readings, messages) in
                readings.chunks(FRAMES * length).zip(messages.chunks_mut(FRAMES * size))
            {
                vectorised(
                    #[inline(always)]
                    || load(readings, &llr, &mut llrs[length..]),
                );
                self.ssc.decode(llrs, codewords);
                if let Some(unrounded) = unrounded {
                    let own = &unrounded[statuses.len() * length..][..readings.len()];
                    vectorised(
                        #[inline(always)]
                        || load(own, &|llr| u8::from(llr < 0.0) << 7, &mut llrs[length..]),
                    );
                }
                vectorised(
                    #[inline(always)]
                    || self.store(code, llrs, codewords, messages, &mut statuses),
                );
            }
        });
        statuses
    }

    #[inline(always)]
    fn store(
        &self,
        code: &Polar,
        llrs: &mut [Row],
        codewords: &[Row],
        messages: &mut [u8],
        statuses: &mut Vec<Status>,
    ) {
        let (length, size) = (codewords.len(), code.information.len().div_ceil(8));
        let (scratch, channel) = llrs.split_at_mut(length);
        let (bytes, found) = scratch[..length / 8 + size].split_at_mut(length / 8);
        let mut counts = [0_u16; FRAMES];
        for ((bytes, signs), read) in
            bytes.iter_mut().zip(codewords.as_chunks::<8>().0).zip(channel.as_chunks::<8>().0)
        {
            let (mut packed, mut changes) = (Row::ZERO, Row::ZERO);
            for (signs, read) in signs.iter().zip(read) {
                packed = Row::of(|frame| {
                    packed.0[frame]
                        .wrapping_add(packed.0[frame])
                        .wrapping_add(u8::from(signs.0[frame] >= 0x80))
                });
                changes = Row::of(|frame| {
                    changes.0[frame].wrapping_add(u8::from(signs.0[frame] ^ read.0[frame] >= 0x80))
                });
            }
            for (count, changes) in counts.iter_mut().zip(changes.0) {
                *count = count.wrapping_add(changes.into());
            }
            *bytes = packed;
        }
        if !code.is_systematic {
            transform(bytes);
        }
        found.fill(Row::ZERO);
        for &BitMove { from, to, mask, rotation } in &self.moves {
            found[to] = Row::of(|frame| {
                found[to].0[frame]
                    | (u16::from(bytes[from].0[frame]).wrapping_mul(0x101).wrapping_shl(rotation) >> 8) as u8
                        & mask
            });
        }
        let (mut all, mut tile) = (vec![[0; FRAMES]; FRAMES * size.div_ceil(FRAMES)], Tile::ZERO);
        for (index, rows) in found.chunks(FRAMES).enumerate() {
            for (position, &row) in rows.iter().enumerate() {
                tile.set(position, row);
            }
            tile.transpose();
            for (frame, own) in all.chunks_exact_mut(size.div_ceil(FRAMES)).enumerate() {
                tile.get(frame, &mut own[index]);
            }
        }

        for (frame, message) in messages.chunks_mut(code.data_bits().div_ceil(8)).enumerate() {
            let information = all[frame * size.div_ceil(FRAMES)..].as_flattened();
            let mut status = Status::corrected(counts[frame].into());
            if code.crc.bits() == 0 {
                message.copy_from_slice(&information[..size]);
            } else {
                let all = bits::unpack_right(&information[..size], code.information.len());
                bits::pack_right(&all[..code.data_bits()], message);
                status = if code.crc.holds(&all) { status } else { Status::Uncorrectable };
            }
            statuses.push(status);
        }
    }
}

/// Transposes frames into rows, one for each position. Lanes past the last frame keep stale values, which nobody reads.
#[inline(always)]
fn load<T: Copy>(readings: &[T], llr: &impl Fn(T) -> u8, channel: &mut [Row]) {
    let (length, mut tile) = (channel.len(), Tile::ZERO);
    for (index, rows) in channel.as_chunks_mut::<FRAMES>().0.iter_mut().enumerate() {
        for (frame, readings) in readings.chunks_exact(length).take(FRAMES).enumerate() {
            let readings: &[T; FRAMES] = &readings.as_chunks().0[index];
            std::hint::black_box(&mut tile).set(frame, Row::of(|position| llr(readings[position])));
        }
        tile.transpose();
        for (position, row) in rows.iter_mut().enumerate() {
            tile.get(position, &mut row.0);
        }
    }
}

/// A square of 64 by 64 bytes, which goes in by rows and comes out by columns. Row 8g + f is at `[f][g]`.
#[repr(align(64))]
struct Tile([[[u64; 8]; 8]; 8]);

impl Tile {
    const ZERO: Self = Self([[[0; 8]; 8]; 8]);

    #[inline(always)]
    fn set(&mut self, index: usize, row: Row) {
        self.0[index % 8][index / 8] =
            std::array::from_fn(|block| u64::from_le_bytes(row.0.as_chunks().0[block]));
    }

    #[inline(always)]
    fn get(&self, index: usize, column: &mut [u8; FRAMES]) {
        for (bytes, words) in
            std::hint::black_box(column).as_chunks_mut().0.iter_mut().zip(&self.0[index % 8])
        {
            *bytes = words[index / 8].to_le_bytes();
        }
    }

    /// Turns each small square of 8 by 8 bytes over. [`Self::get`] does the rest.
    #[inline(always)]
    fn transpose(&mut self) {
        self.exchange::<1>(0x00ff_00ff_00ff_00ff);
        self.exchange::<2>(0x0000_ffff_0000_ffff);
        self.exchange::<4>(0x0000_0000_ffff_ffff);
    }

    /// Swaps the blocks of `N` bytes that lie off the diagonal. `mask` has those that come first.
    #[inline(always)]
    fn exchange<const N: usize>(&mut self, mask: u64) {
        for both in self.0.chunks_exact_mut(2 * N) {
            // Without `black_box`, LLVM vectorises the outer loop in place of the inner one, which is slower.
            let (upper, lower) =
                std::hint::black_box(both.as_flattened_mut().as_flattened_mut()).split_at_mut(64 * N);
            for (a, b) in upper.iter_mut().zip(lower) {
                (*a, *b) = (*a & mask | *b << (8 * N) & !mask, *a >> (8 * N) & mask | *b & !mask);
            }
        }
    }
}

/// The polar transform, with 8 positions in each byte and the first on top.
#[inline(always)]
fn transform(bytes: &mut [Row]) {
    for row in bytes.iter_mut() {
        *row = Row::of(|frame| {
            [(1, 0xaa), (2, 0xcc), (4, 0xf0)]
                .iter()
                .fold(row.0[frame], |byte, (shift, mask)| byte ^ (byte << shift & mask))
        });
    }
    for half in (0..bytes.len().ilog2()).map(|stage| 1 << stage) {
        for node in bytes.chunks_exact_mut(2 * half) {
            let (left, right) = node.split_at_mut(half);
            for (left, right) in left.iter_mut().zip(&*right) {
                *left = Row::of(|frame| left.0[frame] ^ right.0[frame]);
            }
        }
    }
}
