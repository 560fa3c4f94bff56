//! The upper confidence limit on a weighted sum of counted events.
//!
//! With equal weights it is the exact Poisson limit: the gamma quantile for one event more than was seen. M. Fay and
//! E. Feuer (Statistics in Medicine 16(7), 1997) extend that to unequal weights. The quantile is taken in Wilson and
//! Hilferty's cube-root form, so a limit is so many standard deviations up.

/// Events that were seen, each with a weight.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Events {
    sum: f64,
    sum_of_squares: f64,
    /// The weight of the one further event that the limit allows for.
    heaviest: f64,
}

impl Events {
    pub(super) fn add(&mut self, count: f64, weight: f64) {
        self.sum += count * weight;
        self.sum_of_squares += count * weight * weight;
        if count > 0.0 {
            self.allow_for(weight);
        }
    }

    /// Says that an event of this weight can happen, even if none was seen.
    pub(super) fn allow_for(&mut self, weight: f64) {
        self.heaviest = self.heaviest.max(weight);
    }

    /// The sum of the weights, with that of the further event.
    pub(super) fn mean(&self) -> f64 {
        self.sum + self.heaviest
    }

    /// The sum that is expected, at most, when the sample lies `deviations` below it.
    pub(super) fn limit(&self, deviations: f64) -> f64 {
        let variance = self.variance_of_cube_root();
        self.mean() * (1.0 - variance + deviations * variance.sqrt()).powi(3)
    }

    /// The inverse.
    pub(super) fn deviations_below(&self, expected: f64) -> f64 {
        let variance = self.variance_of_cube_root();
        ((expected / self.mean()).cbrt() - 1.0 + variance) / variance.sqrt()
    }

    fn variance_of_cube_root(&self) -> f64 {
        (self.sum_of_squares + self.heaviest.powi(2)) / (9.0 * self.mean().powi(2))
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;

    /// Half of the chi-squared tables' 95% points, for 2, 4, 12 and 36 degrees of freedom.
    #[test]
    fn equal_weights_give_the_tabulated_poisson_limits() {
        for (count, tabulated) in [(0.0, 2.996), (1.0, 4.744), (5.0, 10.513), (17.0, 25.499)] {
            let mut events = Events::default();
            events.allow_for(1.0);
            events.add(count, 1.0);
            assert_relative_eq!(events.limit(1.645), tabulated, max_relative = 0.01);
            assert_relative_eq!(events.deviations_below(events.limit(1.645)), 1.645, max_relative = 1e-9);
        }
    }
}
