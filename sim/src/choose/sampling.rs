//! How the answer moves if a matrix's counts are off by their sampling error.

use cellcode_golden::{Demand, Error, Matrix};

use super::{Candidate, Choice, Filter};

/// The way that counts are moved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shift {
    /// More errors.
    Worse,
    /// Fewer.
    Better,
}

/// Moves every count of a wrong reading by its standard error, the square root, and takes the difference from the
/// right readings. For the worse, a wrong reading that was never seen counts once if its neighbour was seen.
pub fn shifted(counts: &[Vec<f64>], shift: Shift) -> Result<Vec<Vec<f64>>, Error> {
    let decisions = Matrix::new(counts.to_vec())?.hard_decisions();
    let of_level = |(level, row): (usize, &Vec<f64>)| {
        let is_right = |reading: usize| decisions[reading] == level;
        let is_near_a_count = |reading: usize| {
            row[reading.saturating_sub(1)..row.len().min(reading + 2)].iter().any(|&count| count > 0.0)
        };
        let moved = |(reading, &count): (usize, &f64)| match shift {
            _ if is_right(reading) => count,
            Shift::Worse if count == 0.0 => f64::from(is_near_a_count(reading)),
            Shift::Worse => count + count.sqrt(),
            Shift::Better => (count - count.sqrt()).max(0.0),
        };
        let mut moved: Vec<f64> = row.iter().enumerate().map(moved).collect();
        let right: f64 =
            (0..row.len()).filter(|&reading| is_right(reading)).map(|reading| row[reading]).sum();
        let added = moved.iter().sum::<f64>() - row.iter().sum::<f64>();
        let scale = (1.0 - added / right).max(0.5);
        moved
            .iter_mut()
            .enumerate()
            .filter(|(reading, count)| is_right(*reading) && **count > 0.0)
            .for_each(|(_, count)| *count *= scale);
        // Four digits are more than a count knows, and keep a spec short.
        moved.iter_mut().for_each(|count| *count = format!("{count:.3e}").parse().unwrap_or(*count));
        if moved.iter().any(|&count| count > 0.0) { moved } else { row.clone() }
    };
    Ok(counts.iter().enumerate().map(of_level).collect())
}

/// The same search on worse counts and on better ones.
pub struct Spread {
    worse_matrix: Matrix,
    /// With the worse.
    pub worse: Choice,
    /// With the better.
    pub better: Choice,
}

impl Spread {
    /// `demand` gives all but the matrix.
    pub fn of(counts: &[Vec<f64>], demand: &Demand, filter: Filter) -> Result<Self, Error> {
        let on = |shift: Shift| {
            let mut other =
                Demand::new(&shifted(counts, shift)?, demand.floor, demand.cells, demand.error_rate)?;
            other.is_stopped = demand.is_stopped.clone();
            Ok::<_, Error>(other)
        };
        let (worse_demand, better_demand) = (on(Shift::Worse)?, on(Shift::Better)?);
        let (worse, better) =
            rayon::join(|| Choice::of(&worse_demand, filter), || Choice::of(&better_demand, filter));
        Ok(Self { worse_matrix: worse_demand.matrix, worse, better })
    }

    /// The word error rate of this very code on the worse counts.
    pub fn rate_if_worse(&self, candidate: &Candidate) -> f64 {
        candidate.scheme.rate(&self.worse_matrix).map_or(1.0, |rate| rate.value)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wrong_readings_move_by_their_square_roots() {
        let counts = [
            vec![84.0, 16.0, 0.0, 0.0],
            vec![0.0, 100.0, 0.0, 0.0],
            vec![0.0, 1.0, 99.0, 0.0],
            vec![0.0, 0.0, 0.0, 100.0],
        ];
        let [worse, better] = [Shift::Worse, Shift::Better].map(|shift| shifted(&counts, shift).unwrap());
        assert_eq!(worse[..2], [[79.0, 20.0, 1.0, 0.0], [1.0, 98.0, 1.0, 0.0]]);
        assert_eq!([&better[0][..], &better[2]], [[88.0, 12.0, 0.0, 0.0], [0.0, 0.0, 100.0, 0.0]]);
    }
}
