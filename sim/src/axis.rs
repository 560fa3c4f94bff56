//! An axis of a plot, linear or logarithmic.

use std::ops::Range;

use plotters::coord::ranged1d::{DefaultFormatting, KeyPointHint, Ranged};
use plotters::coord::types::RangedCoordf64;

/// Points that span this many decades get a logarithmic axis across.
const MANY_DECADES: f64 = 2.0;
/// The smallest power of ten that a float holds in full.
const LEAST_EXPONENT: f64 = -307.0;

#[derive(Clone)]
pub(crate) struct Axis {
    /// On a logarithmic axis, the exponents of ten.
    ends: Range<f64>,
    is_log: bool,
}

impl Axis {
    pub(crate) fn linear(values: impl Iterator<Item = f64>) -> Self {
        Self { ends: padded(span(values)), is_log: false }
    }

    /// Whole decades around the positive values.
    pub(crate) fn logarithmic(values: impl Iterator<Item = f64>) -> Self {
        let Range { start, end } = span(values.map(f64::log10));
        let bottom = (start - 0.05).floor().max(LEAST_EXPONENT);
        Self { ends: bottom..end.ceil().max(start.floor() + 1.0).max(bottom + 1.0), is_log: true }
    }

    /// Logarithmic if the values are positive and span decades.
    pub(crate) fn fitting(values: impl Iterator<Item = f64> + Clone) -> Self {
        let exponents = span(values.clone().map(f64::log10));
        if values.clone().all(|value| value > 0.0) && exponents.end - exponents.start >= MANY_DECADES - 1e-9 {
            return Self { ends: padded(exponents), is_log: true };
        }
        Self::linear(values)
    }

    pub(crate) fn label(&self, value: f64) -> String {
        if self.is_log {
            return format!("{value:.0e}");
        }
        // Ticks are sums of steps, so the one at 0 may be a little off.
        let value = if value.abs() < 1e-12 * (self.ends.end - self.ends.start) { 0.0 } else { value };
        let rounded = format!("{value:.6e}").parse::<f64>().unwrap_or(0.0) + 0.0;
        if rounded != 0.0 && rounded.abs() < 1e-5 { format!("{rounded:e}") } else { rounded.to_string() }
    }
}

impl Ranged for Axis {
    type FormatOption = DefaultFormatting;
    type ValueType = f64;

    fn map(&self, &value: &f64, pixels: (i32, i32)) -> i32 {
        let place = if self.is_log { value.log10().max(self.ends.start) } else { value };
        RangedCoordf64::from(self.ends.clone()).map(&place, pixels)
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        if !self.is_log {
            return RangedCoordf64::from(self.ends.clone()).key_points(hint);
        }
        let (decades, most) = (self.ends.end - self.ends.start, hint.max_num_points() as f64);
        let Some(step) =
            [1, 2, 5, 10, 20, 50, 100].into_iter().find(|&step| decades <= most * f64::from(step))
        else {
            return Vec::new();
        };
        let digits = if hint.weight().allow_light_points() && 9.0 * decades <= most { 1..=9 } else { 1..=1 };
        let exponents =
            (self.ends.start.floor() as i32..=self.ends.end as i32).filter(|power| power % step == 0);
        let points = exponents.flat_map(|power| digits.clone().map(move |digit| (digit, power)));
        points
            .map(|(digit, power)| f64::from(digit).log10() + f64::from(power))
            .filter(|exponent| (self.ends.start..=self.ends.end).contains(exponent))
            .map(|exponent| 10_f64.powf(exponent))
            .collect()
    }

    fn range(&self) -> Range<f64> {
        let Range { start, end } = self.ends;
        if self.is_log { 10_f64.powf(start)..10_f64.powf(end) } else { start..end }
    }
}

fn span(values: impl Iterator<Item = f64>) -> Range<f64> {
    values
        .filter(|value| value.is_finite())
        .map(|value| value..value)
        .reduce(|a, b| a.start.min(b.start)..a.end.max(b.end))
        .unwrap_or(0.0..0.0)
}

fn padded(Range { start, end }: Range<f64>) -> Range<f64> {
    let margin = if end > start {
        (end - start) * 0.04
    } else if start == 0.0 {
        1.0
    } else {
        start.abs() * 0.2
    };
    start - margin..end + margin
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tick_at_zero_is_labelled_zero() {
        assert_eq!(Axis::linear([-0.3, 0.3].into_iter()).label(0.1 + 0.2 - 0.3), "0");
        assert_eq!(Axis::linear([0.0, 1e-15].into_iter()).label(2e-16), "2e-16");
    }
}
