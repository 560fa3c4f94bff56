//! Whole batches, whose messages are read and written as one run of bits.

use super::Integer;
use crate::capabilities::FastPath;
use crate::fields::{FieldReader, FieldWriter};
use crate::model::Model;
use crate::{Level, Status};

impl FastPath for Integer {
    fn encode_many(&self, messages: &[u8], cells: &mut [Level]) -> Vec<Status> {
        let (mut fields, width) = (FieldReader::new(messages, 0), self.cell_bits());
        let (padding, factor) = (self.padding(), self.check_factor());
        let checks: Vec<Level> = (0..self.levels).map(|sum| (sum * factor % self.levels) as Level).collect();
        for word in cells.chunks_exact_mut(self.row.len()) {
            fields.skip(padding);
            fields.take_each(width, &mut word[..self.check_cell]);
            fields.take_each(width, &mut word[self.check_cell + 1..]);
            word[self.check_cell] = 0;
            word[self.check_cell] = checks[self.syndrome(word)];
        }
        vec![Status::Ok; cells.len() / self.row.len()]
    }

    fn decode_many(&self, cells: &mut [Level], messages: &mut [u8]) -> Vec<Status> {
        let (mut fields, width, padding) = (FieldWriter::new(messages), self.cell_bits(), self.padding());
        let (all_are_messages, mask) = (self.levels.is_power_of_two(), (1 << width) - 1);
        let decode = |word: &mut [Level]| {
            let status = if all_are_messages { self.correct(word) } else { self.correct_to_message(word) };
            fields.put(0, padding);
            fields.put_each(width, &word[..self.check_cell], |level| level & mask);
            fields.put_each(width, &word[self.check_cell + 1..], |level| level & mask);
            status
        };
        cells.chunks_exact_mut(self.row.len()).map(decode).collect()
    }
}
