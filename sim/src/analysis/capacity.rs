//! Capacity and dispersion of a discrete memoryless channel, by Blahut and Arimoto's iteration.

/// It stops when its two bounds are this close, or after this many terms.
const TOLERANCE: f64 = 1e-10;
const MOST_TERMS: usize = 1 << 24;

pub(crate) struct Capacity {
    pub bits: f64,
    /// The variance of the information density, given the input.
    pub dispersion: f64,
    pub input: Vec<f64>,
}

/// The mutual information in bits, if each row is written with its chance in `input`.
pub(super) fn information(rows: &[Vec<(usize, f64)>], input: &[f64]) -> f64 {
    let output = output_chances(rows, input);
    let gain = |row: &Vec<(usize, f64)>| -> f64 {
        row.iter().map(|&(read, chance)| chance * (chance / output[read]).log2()).sum()
    };
    rows.iter().zip(input).map(|(row, share)| share * gain(row)).sum()
}

/// None is quite 0, so that each has a logarithm.
fn output_chances(rows: &[Vec<(usize, f64)>], input: &[f64]) -> Vec<f64> {
    let outputs = rows.iter().flatten().map(|&(read, _)| read + 1).max().unwrap_or(0);
    let mut output = vec![f64::MIN_POSITIVE; outputs];
    for (row, share) in rows.iter().zip(input) {
        row.iter().for_each(|&(read, chance)| output[read] += share * chance);
    }
    output
}

impl Capacity {
    /// Each row has the outputs of one input, with their chances.
    pub(crate) fn of(rows: &[Vec<(usize, f64)>]) -> Self {
        let mut input = vec![1.0 / rows.len() as f64; rows.len()];
        let mut rounds_left = (MOST_TERMS / rows.iter().map(Vec::len).sum::<usize>()).max(200);
        loop {
            let output = output_chances(rows, &input);
            let moment = |row: &Vec<(usize, f64)>, power: i32| {
                row.iter()
                    .map(|&(read, chance)| chance * (chance / output[read]).log2().powi(power))
                    .sum::<f64>()
            };
            let gains: Vec<f64> = rows.iter().map(|row| moment(row, 1)).collect();
            let bits: f64 = gains.iter().zip(&input).map(|(gain, share)| gain * share).sum();
            if rounds_left == 0 || gains.iter().all(|gain| gain - bits < TOLERANCE) {
                let dispersion = rows
                    .iter()
                    .zip(gains)
                    .zip(&input)
                    .map(|((row, gain), share)| share * (moment(row, 2) - gain * gain))
                    .sum::<f64>()
                    .max(0.0);
                return Self { bits: bits.max(0.0), dispersion, input };
            }
            input
                .iter_mut()
                .zip(gains)
                .for_each(|(share, gain)| *share = (*share * (gain - bits).exp2()).max(1e-100));
            let total: f64 = input.iter().sum();
            input.iter_mut().for_each(|share| *share /= total);
            rounds_left -= 1;
        }
    }

    /// nC - sqrt(nV) Q^-1(error rate) + log(n) / 2, which leaves out a term that does not grow with n.
    /// On a nearly noiseless channel that passes what the cells hold with no code, so it stops there.
    pub(crate) fn most_bits(&self, cells: usize, error_rate: f64) -> f64 {
        let deviations = normal_deviations(error_rate);
        let cells = cells as f64;
        let uncoded = cells * (self.input.len() as f64).log2();
        let bits = cells * self.bits - (cells * self.dispersion).sqrt() * deviations + cells.log2() / 2.0;
        bits.clamp(0.0, uncoded)
    }
}

/// The standard deviations above its mean that a normal variable passes with this chance: Q^-1, by bisection.
pub(crate) fn normal_deviations(chance: f64) -> f64 {
    let mut range = -40.0_f64..40.0;
    for _ in 0..80 {
        let middle = range.start.midpoint(range.end);
        if libm::erfc(middle / std::f64::consts::SQRT_2) / 2.0 > chance {
            range.start = middle;
        } else {
            range.end = middle;
        }
    }
    range.start
}
