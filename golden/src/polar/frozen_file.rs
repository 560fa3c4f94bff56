//! The user's own frozen set: a list of positions, a mask, or a reliability order.

use std::fs::File;
use std::io::Read;

use super::frozen::mask;
use crate::Error;

const MOST_BYTES: u64 = 1 << 21;
const FORMS: &str = "the file holds the frozen positions counted from 0, or a 0 or 1 for each position with 1 for frozen, or every position with the least reliable first";

/// `free` is how many positions the spec wants unfrozen, if it says.
pub(super) fn read(path: &str, length: usize, free: Option<usize>) -> Result<Vec<bool>, Error> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(MOST_BYTES + 1).read_to_end(&mut bytes))
        .map_err(|error| Error::new(format!("cannot read the frozen set {path:?}: {error}")))?;
    let set = if bytes.len() as u64 > MOST_BYTES {
        Err(format!("it is longer than {MOST_BYTES} bytes"))
    } else {
        numbers(&bytes, length).and_then(|numbers| interpret(&numbers, length, free))
    };
    set.map_err(|cause| {
        Error::new(format!("{path:?} is no frozen set for n={length}: {cause}")).with_help(FORMS)
    })
}

/// Each number, with its line.
fn numbers(bytes: &[u8], length: usize) -> Result<Vec<(usize, usize)>, String> {
    let encoding = crate::text::utf16_of(bytes).unwrap_or(encoding_rs::UTF_8);
    let text = encoding.decode(bytes).0.replace("\r\n", "\n");
    let mut numbers = Vec::new();
    for (line, text) in (1..).zip(text.split(['\n', '\r'])) {
        let fields = text
            .split('#')
            .next()
            .unwrap_or_default()
            .split(|letter| crate::text::is_gap(letter) || ",;".contains(letter));
        let fields: Vec<&str> = fields.filter(|field| !field.is_empty()).collect();
        let is_heading =
            line == 1 && !fields.iter().any(|field| field.contains(|letter: char| letter.is_ascii_digit()));
        for field in fields.into_iter().filter(|_| !is_heading) {
            if length > 2 && field.len() == length && field.bytes().all(|bit| b"01".contains(&bit)) {
                numbers.extend(field.bytes().map(|bit| (usize::from(bit == b'1'), line)));
                continue;
            }
            let number = field
                .parse::<f64>()
                .ok()
                .filter(|number| number.fract() == 0.0 && (0.0..1e9).contains(number));
            let shown: String = field.chars().take(40).collect();
            numbers.push((
                number.ok_or(format!("line {line} has {shown:?}, which is not a position"))? as usize,
                line,
            ));
        }
    }
    Ok(numbers)
}

fn interpret(numbers: &[(usize, usize)], length: usize, free: Option<usize>) -> Result<Vec<bool>, String> {
    let count = numbers.len();
    if count == 0 {
        return Err("it has no numbers".to_owned());
    }
    if (count > 2 || (count, length, free) == (2, 2, None)) && numbers.iter().all(|&(number, _)| number < 2) {
        return match (numbers[0].0, numbers[count - 1].0) {
            _ if count != length => Err(format!("its mask has {count} entries")),
            (0, 1) => {
                Err("its mask freezes the best position and not the worst, so 1 seems to mean data"
                    .to_owned())
            }
            _ => Ok(numbers.iter().map(|&(number, _)| number == 1).collect()),
        };
    }
    // The order of a longer code serves too, as in 5G.
    let mut lines = vec![0; length.max(count)];
    for &(position, line) in numbers {
        let last = lines.len() - 1;
        match lines.get_mut(position) {
            None => return Err(format!("line {line} has position {position}, and the last is {last}")),
            Some(first @ 0) => *first = line,
            Some(first) => {
                return Err(format!("position {position} is on line {first}, and again on line {line}"));
            }
        }
    }
    let positions: Vec<usize> =
        numbers.iter().map(|&(position, _)| position).filter(|&position| position < length).collect();
    match free {
        _ if count < length && lines[0] == 0 => {
            Err("it does not freeze position 0, the worst, so it seems to count from 1 or to list the data"
                .to_owned())
        }
        _ if count < length => Ok(mask(length, &positions)),
        _ if positions[length - 1] == 0 => {
            Err("its order ends with position 0, so it seems to have the most reliable first".to_owned())
        }
        Some(free) => Ok(mask(length, &positions[..length - free])),
        None => Err("it orders every position, so the spec must give k".to_owned()),
    }
}
