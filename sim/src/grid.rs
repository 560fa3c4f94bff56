//! Draws a long row of coloured squares, folded like text.

use cellcode_golden::Error;
use plotters::coord::Shift;
use plotters::prelude::*;

use crate::picture::{Drawing, FONT, LINE_HEIGHT, failed, printable};

/// The squares' top left corner, and the width of a row of them.
const CORNER: (i32, i32) = (108, 44);
const ROW_WIDTH: usize = 768;
const LEGEND_STEP: i32 = 108;

/// Red, green and blue.
pub type Colour = [u8; 3];

/// A picture.
#[derive(Clone, Debug)]
pub struct Grid {
    /// It stands on top.
    pub title: String,
    /// In reading order.
    pub squares: Vec<Colour>,
    /// The number of the first square. Rows are labelled with theirs.
    pub first: u64,
    /// What that rises by from each square to the next.
    pub step: u64,
    /// What each colour means.
    pub legend: Vec<(Colour, String)>,
    /// What made it.
    pub command: String,
}

impl Grid {
    fn columns(&self) -> usize {
        if self.squares.len() <= 64 * 64 { 64 } else { 128 }
    }

    fn side(&self) -> i32 {
        (ROW_WIDTH / self.columns()) as i32
    }

    fn bottom(&self) -> i32 {
        CORNER.1 + self.side() * self.squares.len().div_ceil(self.columns()) as i32
    }
}

impl Drawing for Grid {
    fn command(&self) -> &str {
        &self.command
    }

    fn height(&self) -> u32 {
        self.bottom() as u32 + 2 * LINE_HEIGHT
    }

    fn draw<B: DrawingBackend>(&self, area: &DrawingArea<B, Shift>) -> Result<(), Error> {
        let write = |text: &str, place, size| {
            area.draw(&Text::new(printable(text).collect::<String>(), place, (FONT, size))).map_err(failed)
        };
        let fill = |corners, [red, green, blue]: Colour| {
            area.draw(&Rectangle::new(corners, RGBColor(red, green, blue).filled())).map_err(failed)
        };
        let side = self.side();
        write(&self.title, (12, 14), 16)?;
        for (row, squares) in (0..).zip(self.squares.chunks(self.columns())) {
            let (mut left, top) = (CORNER.0, CORNER.1 + row * side);
            if row * side % 24 == 0 {
                write(
                    &(self.first + self.step * row as u64 * self.columns() as u64).to_string(),
                    (12, top),
                    13,
                )?;
            }
            for run in squares.chunk_by(|one, next| one == next) {
                let right = left + side * run.len() as i32;
                fill([(left, top), (right, top + side - 1)], run[0])?;
                left = right;
            }
        }
        for ((colour, name), left) in self.legend.iter().zip((12..).step_by(LEGEND_STEP as usize)) {
            let top = self.bottom() + 16;
            fill([(left, top), (left + 12, top + 12)], *colour)?;
            write(name, (left + 18, top), 13)?;
        }
        Ok(())
    }
}
