//! Reads `family:key=value,...`, and writes it back in one canonical form.

use std::ops::RangeInclusive;

use crate::{Error, FAMILIES, Family};

const LONGEST_SPEC: usize = 1 << 14;
/// The key that every family takes.
pub(crate) const OUTER: &str = "outer";

/// A key with the value that it ended up with.
#[derive(Clone, Debug)]
struct Setting {
    key: &'static str,
    value: String,
    /// Options at their defaults stay out of the short form.
    shown: bool,
}

/// A spec as its family understood it. It holds none of the user's own text.
#[derive(Clone, Debug)]
pub(crate) struct Spec {
    family: &'static str,
    settings: Vec<Setting>,
    /// How many of them decide the cells, if some only choose a decoder.
    mapping_keys: Option<usize>,
}

impl Spec {
    pub(crate) fn family(&self) -> &'static str {
        self.family
    }

    pub(crate) fn mapping(&self) -> String {
        let settings = self.settings[..self.mapping_keys.unwrap_or(self.settings.len())].to_vec();
        Self { settings, ..*self }.text(true)
    }

    pub(crate) fn with_mapping_key(&self, key: &'static str, value: String) -> Self {
        let mut settings = self.settings.clone();
        settings.insert(self.mapping_keys.unwrap_or(settings.len()), Setting { key, value, shown: true });
        Self { settings, mapping_keys: self.mapping_keys.map(|count| count + 1), family: self.family }
    }

    pub(crate) fn text(&self, with_defaults: bool) -> String {
        let shown = self.settings.iter().filter(|setting| with_defaults || setting.shown);
        let pairs: Vec<String> = shown.map(|s| format!("{}={}", s.key, s.value)).collect();
        format!("{}:{}", self.family, pairs.join(","))
    }
}

/// The keys of a spec, for its family to take one by one.
pub(crate) struct Keys {
    given: Vec<(&'static str, String)>,
    spec: Spec,
}

impl Keys {
    pub(crate) fn parse(text: &str) -> Result<(&'static Family, Self), Error> {
        if text.len() > LONGEST_SPEC {
            return Err(Error::new(format!("a spec has at most {LONGEST_SPEC} bytes, not {}", text.len())));
        }
        let (name, pairs) = text.split_once(':').unwrap_or((text, ""));
        let family = find_family(name.trim())?;
        let mut given: Vec<(&'static str, String)> = Vec::new();
        for pair in pairs.split(',').map(str::trim).filter(|pair| !pair.is_empty()) {
            let Some((key, value)) = pair.split_once('=').filter(|(_, value)| !value.is_empty()) else {
                return Err(Error::new(format!("{pair:?} is not of the form key=value")).with_help(format!(
                    "write it like {}{}",
                    family.example,
                    if parse_integer(pair).is_some() {
                        ", with slashes between the numbers of a list"
                    } else {
                        ""
                    }
                )));
            };
            let key = find_key(family, key.trim())?;
            if given.iter().any(|(earlier, _)| *earlier == key) {
                return Err(Error::new(format!("{key} is given twice")).with_help("keep one of them"));
            }
            given.push((key, value.trim().to_owned()));
        }
        Ok((
            family,
            Self { given, spec: Spec { family: family.name, settings: Vec::new(), mapping_keys: None } },
        ))
    }

    /// A whole number that always shows in the spec.
    pub(crate) fn size(
        &mut self,
        key: &'static str,
        default: usize,
        range: RangeInclusive<usize>,
    ) -> Result<usize, Error> {
        let value = self.number(key, range)?.unwrap_or(default);
        self.record(key, value, true);
        Ok(value)
    }

    /// A whole number, decimal or `0x` hex, if it is given. The caller records it.
    pub(crate) fn number(
        &mut self,
        key: &'static str,
        range: RangeInclusive<usize>,
    ) -> Result<Option<usize>, Error> {
        let Some(text) = self.take(key) else { return Ok(None) };
        let (low, high) = (*range.start(), *range.end());
        let Some(value) = parse_integer(&text) else {
            return Err(Error::new(format!("{key}={text:?} is not a whole number"))
                .with_help(format!("{key} goes from {low} to {high}, and commas separate the keys")));
        };
        let nearest = value.clamp(low as i128, high as i128);
        if nearest != value {
            let family = self.spec.family;
            return Err(Error::new(format!(
                "{key}={text} is out of range: {family} takes {key} from {low} to {high}"
            ))
            .with_help(format!("the nearest is {key}={nearest}")));
        }
        Ok(Some(value as usize))
    }

    /// A whole number that shows unless it is at its default.
    pub(crate) fn option(
        &mut self,
        key: &'static str,
        default: usize,
        range: RangeInclusive<usize>,
    ) -> Result<usize, Error> {
        let value = self.number(key, range)?.unwrap_or(default);
        self.record(key, value, value != default);
        Ok(value)
    }

    /// A power of two, if it is given. The caller records it.
    pub(crate) fn power_of_two(
        &mut self,
        key: &'static str,
        range: RangeInclusive<usize>,
    ) -> Result<Option<usize>, Error> {
        match self.number(key, range)? {
            Some(value) if !value.is_power_of_two() => {
                Err(Error::new(format!("{key}={value} is not a power of two")).with_help(format!(
                    "the nearest are {key}={} and {key}={}",
                    1 << value.ilog2(),
                    value.next_power_of_two()
                )))
            }
            value => Ok(value),
        }
    }

    /// A real number that always shows in the spec.
    pub(crate) fn real_size(
        &mut self,
        key: &'static str,
        default: f64,
        range: RangeInclusive<f64>,
    ) -> Result<f64, Error> {
        let value = self.real(key, range)?.unwrap_or(default);
        self.record(key, value, true);
        Ok(value)
    }

    /// A real number, if it is given. The caller records it.
    pub(crate) fn real(
        &mut self,
        key: &'static str,
        range: RangeInclusive<f64>,
    ) -> Result<Option<f64>, Error> {
        self.take(key).map(|text| parse_real(key, &text, &range)).transpose()
    }

    /// Several, with slashes between them.
    pub(crate) fn reals(
        &mut self,
        key: &'static str,
        range: RangeInclusive<f64>,
    ) -> Result<Option<Vec<f64>>, Error> {
        self.take(key)
            .map(|text| text.split('/').map(|item| parse_real(key, item, &range)).collect())
            .transpose()
    }

    /// Whole numbers with slashes between them, if they are given. The caller records them.
    pub(crate) fn list(
        &mut self,
        key: &'static str,
        range: RangeInclusive<i32>,
    ) -> Result<Option<Vec<i32>>, Error> {
        let read = |item: &str| {
            let value = parse_integer(item.trim()).and_then(|value| i32::try_from(value).ok());
            value.filter(|value| range.contains(value)).ok_or_else(|| {
                Error::new(format!(
                    "{key} has {item:?}, which is not a whole number from {} to {}",
                    range.start(),
                    range.end()
                ))
                .with_help(format!("put slashes between the numbers, as in {key}=1/3"))
            })
        };
        self.take(key).map(|text| text.split('/').map(read).collect()).transpose()
    }

    pub(crate) fn record_list(&mut self, key: &'static str, values: &[impl ToString], shown: bool) {
        self.record(key, values.iter().map(ToString::to_string).collect::<Vec<_>>().join("/"), shown);
    }

    /// One of a list of words. The first is the default.
    pub(crate) fn choice<T: Copy>(
        &mut self,
        key: &'static str,
        choices: &[(&'static str, T)],
    ) -> Result<T, Error> {
        let index = match self.take(key) {
            None => 0,
            Some(text) => {
                choices.iter().position(|(word, _)| word.eq_ignore_ascii_case(&text)).ok_or_else(|| {
                    let words: Vec<&str> = choices.iter().map(|(word, _)| *word).collect();
                    Error::new(format!("{key}={text:?} is not known")).with_help(suggest(&text, &words))
                })?
            }
        };
        self.record(key, choices[index].0, index != 0);
        Ok(choices[index].1)
    }

    /// The same, but it shows in the spec even at its default.
    pub(crate) fn shown_choice<T: Copy>(
        &mut self,
        key: &'static str,
        choices: &[(&'static str, T)],
    ) -> Result<T, Error> {
        let value = self.choice(key, choices)?;
        self.spec.settings.iter_mut().for_each(|setting| setting.shown |= setting.key == key);
        Ok(value)
    }

    /// An option that is off by default.
    pub(crate) fn flag(&mut self, key: &'static str) -> Result<bool, Error> {
        self.choice(key, &[("false", false), ("true", true)])
    }

    /// The user's text for a key.
    pub(crate) fn take(&mut self, key: &str) -> Option<String> {
        self.take_if(key, |_| true)
    }

    pub(crate) fn take_if(&mut self, key: &str, is_wanted: impl Fn(&str) -> bool) -> Option<String> {
        let index = self.given.iter().position(|(given, text)| *given == key && is_wanted(text))?;
        Some(self.given.remove(index).1)
    }

    /// Adds a key to the canonical spec.
    pub(crate) fn record(&mut self, key: &'static str, value: impl ToString, shown: bool) {
        self.spec.settings.push(Setting { key, value: value.to_string(), shown });
    }

    /// The keys that are recorded from now on choose a decoder, and do not change the cells.
    pub(crate) fn end_mapping(&mut self) {
        self.spec.mapping_keys = Some(self.spec.settings.len());
    }

    /// Puts the keys so far in the order of the family's list.
    pub(crate) fn sort_like(&mut self, family: &Family) {
        self.spec.settings.sort_by_key(|setting| family.keys.iter().position(|&key| key == setting.key));
    }

    pub(crate) fn finish(self) -> Result<Spec, Error> {
        match self.given.first() {
            None => Ok(self.spec),
            Some((key, _)) => Err(Error::new(format!("{key} has no meaning for {}", self.spec.text(false)))
                .with_help(format!("leave {key} out"))),
        }
    }
}

fn parse_real(key: &str, text: &str, range: &RangeInclusive<f64>) -> Result<f64, Error> {
    let value = text.trim().parse::<f64>().ok().filter(|value| range.contains(value));
    value.map(|value| value + 0.0).ok_or_else(|| {
        Error::new(format!(
            "{key} has {text:?}, which is not a number from {:?} to {:?}",
            range.start(),
            range.end()
        ))
        .with_help("write it like 0.001 or 1e-3")
    })
}

/// Saturates, so that a huge number is reported as out of range.
pub(crate) fn parse_integer(text: &str) -> Option<i128> {
    use std::num::IntErrorKind::{NegOverflow, PosOverflow};
    let hex = text.strip_prefix("0x").or_else(|| text.strip_prefix("0X"));
    match hex.map_or_else(|| text.parse(), |digits| i128::from_str_radix(digits, 16)) {
        Ok(value) => Some(value),
        Err(error) if *error.kind() == PosOverflow => Some(i128::MAX),
        Err(error) if *error.kind() == NegOverflow => Some(i128::MIN),
        Err(_) => None,
    }
}

fn find_family(name: &str) -> Result<&'static Family, Error> {
    FAMILIES.iter().find(|family| family.name.eq_ignore_ascii_case(name)).ok_or_else(|| {
        let names: Vec<&str> = FAMILIES.iter().map(|family| family.name).collect();
        Error::new(format!("{name:?} is not a family of codes")).with_help(format!(
            "{}; a spec looks like {}",
            suggest(name, &names),
            FAMILIES[0].example
        ))
    })
}

fn find_key(family: &Family, key: &str) -> Result<&'static str, Error> {
    family.keys.iter().copied().chain([OUTER]).find(|known| known.eq_ignore_ascii_case(key)).ok_or_else(
        || Error::new(format!("{} has no key {key:?}", family.name)).with_help(suggest(key, family.keys)),
    )
}

fn suggest(typed: &str, known: &[&str]) -> String {
    let choices = format!("the choices are {}", known.join(", "));
    let scored = known.iter().map(|word| (strsim::jaro_winkler(typed, word), word));
    match scored.max_by(|a, b| a.0.total_cmp(&b.0)) {
        Some((likeness, word)) if likeness > 0.75 => format!("did you mean {word}? ({choices})"),
        _ => choices,
    }
}
