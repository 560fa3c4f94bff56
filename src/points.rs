//! Numbers, lists and ranges on the command line.

const MOST_POINTS: usize = 10_000;
/// The noise of dividing binary fractions.
const NOISE: f64 = 1e-9;

#[derive(Clone)]
pub struct Points(pub Vec<f64>);

pub fn number(text: &str) -> Result<f64, String> {
    text.trim()
        .parse()
        .ok()
        .filter(|value: &f64| value.is_finite())
        .ok_or(format!("{text:?} is not a number"))
}

pub fn number_in(text: &str, range: std::ops::RangeInclusive<f64>) -> Result<f64, String> {
    let value = Some(number(text)? + 0.0).filter(|value| range.contains(value));
    value.ok_or(format!("give a number from {:?} to {:?}", range.start(), range.end()))
}

/// Refuses a comma that is a decimal mark, or may be one.
fn check_commas(text: &str) -> Result<(), String> {
    let is_digit = |letter: char| letter.is_ascii_digit();
    let with_points = text.replace(',', ".");
    let is_fraction = |item: &str| item.strip_prefix('0').is_some_and(|rest| rest.starts_with(is_digit));
    let items: Vec<&str> = text.split(',').collect();
    if !text.contains('.') && (items[1..].iter().any(|item| is_fraction(item))) {
        return Err(format!("a comma separates points, and is no decimal mark: write {with_points}"));
    }
    if let [whole, fraction] = items[..]
        && fraction.starts_with(is_digit)
        && number(&with_points).is_ok()
        && (whole == "0"
            || ["5", "25", "75"].contains(&fraction)
            || (fraction.contains('e') && !whole.contains('e')))
    {
        return Err(format!(
            "{text} may be one point or two: for one, write {with_points}; for two, write {whole}.0,{fraction}"
        ));
    }
    Ok(())
}

/// The range as MATLAB reads it, which is FROM:STEP:TO.
struct MatlabRange {
    steps: f64,
    /// How to write it here.
    hint: String,
}

/// None, unless that reading has several points.
fn in_matlabs_order(item: &str) -> Option<MatlabRange> {
    let [from, step, to] = item.split(':').collect::<Vec<_>>()[..] else { return None };
    let steps = (number(to).ok()? - number(from).ok()?) / number(step).ok()?;
    let hint = format!("a range is FROM:TO:STEP, so MATLAB's {item} is written {from}:{to}:{step}");
    (steps.is_finite() && steps > 1.0).then_some(MatlabRange { steps, hint })
}

pub fn parse_points(text: &str) -> Result<Points, String> {
    check_commas(text).and_then(|()| list(text))
}

fn list(text: &str) -> Result<Points, String> {
    let mut points = Vec::new();
    for item in text.split(',') {
        let (from, to, step) = match item.split(':').map(number).collect::<Result<Vec<_>, _>>()?[..] {
            [only] => (only, only, 1.0),
            [from, to] if from.fract() == 0.0 && to.fract() == 0.0 => (from, to, 1.0),
            [from, to, step] => (from, to, step),
            _ => return Err("a range is FROM:TO:STEP".to_owned()),
        };
        let exact_steps = (to - from) / step;
        let steps = (exact_steps + NOISE).floor();
        if !(0.0..(MOST_POINTS - points.len()) as f64).contains(&steps) {
            let hint = if text.contains(',') && !text.contains('.') {
                Some("a decimal mark is a point".to_owned())
            } else {
                in_matlabs_order(item).map(|matlab| matlab.hint)
            };
            let hint = hint.map(|hint| format!("; {hint}")).unwrap_or_default();
            return Err(format!(
                "the step of {item} must lead from its start to its end, in at most {MOST_POINTS} points{hint}"
            ));
        }
        let is_odd = steps < 2.0 || exact_steps - steps > NOISE;
        if let Some(matlab) = in_matlabs_order(item).filter(|matlab| is_odd && matlab.steps > exact_steps) {
            return Err(format!("{}; if {step} is the step, list the points with commas", matlab.hint));
        }
        // Twelve digits of the step drop the noise of binary fractions.
        let digits = (12.0 - step.abs().log10()).max(0.0) as usize;
        let rounded =
            |index: usize| format!("{:.digits$}", from + index as f64 * step).parse().unwrap_or(from);
        points
            .extend(std::iter::once(from).chain((1..=steps as usize).map(rounded)).map(|point| point + 0.0));
    }
    Ok(Points(points))
}

pub fn parse_counts(text: &str) -> Result<Points, String> {
    Some(list(text)?)
        .filter(|points| points.0.iter().all(|count| *count >= 0.0 && count.fract() == 0.0))
        .ok_or("a count is a whole number from 0 up".to_owned())
}
