use cellcode_golden::{BigUint, Code, Level, Status};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, SeedableRng};

pub fn code(spec: &str) -> Code {
    spec.parse().unwrap_or_else(|error| panic!("{spec}: {error}"))
}

pub fn refusal(spec: &str) -> String {
    spec.parse::<Code>().expect_err(spec).to_string()
}

pub fn seeded(seed: u64) -> Xoshiro256PlusPlus {
    Xoshiro256PlusPlus::seed_from_u64(seed)
}

pub fn encode(code: &Code, number: impl Into<BigUint>) -> Vec<Level> {
    let mut cells = vec![0; code.cells()];
    assert_eq!(code.encode(&code.message(&number.into()).unwrap(), &mut cells), Ok(Status::Ok));
    cells
}

pub fn correct(code: &Code, cells: &[Level]) -> (Vec<Level>, Status) {
    let mut cells = cells.to_vec();
    let status = code.correct(&mut cells).unwrap();
    (cells, status)
}

pub fn decode(code: &Code, cells: &[Level]) -> (BigUint, Status) {
    let mut message = vec![0xff; code.message_bytes()];
    let status = code.decode(&mut cells.to_vec(), &mut message).unwrap();
    (BigUint::from_bytes_be(&message), status)
}

pub fn random_message(code: &Code, rng: &mut impl Rng) -> BigUint {
    let mut bytes = vec![0; code.message_bytes() + 8];
    rng.fill_bytes(&mut bytes);
    BigUint::from_bytes_be(&bytes) % code.messages()
}

/// Every word of `cells` cells with `levels` levels.
pub fn all_words(cells: usize, levels: usize) -> impl Iterator<Item = Vec<Level>> {
    (0..levels.pow(cells as u32)).map(move |index| {
        (0..cells).map(|cell| (index / levels.pow(cell as u32) % levels) as Level).collect()
    })
}

/// A digest of the codewords of 64 messages spread over the code. It pins the spec's mapping.
pub fn mapping_digest(code: &Code) -> u64 {
    let messages = (1..=64_u32)
        .map(|index| BigUint::from(0x9e37_79b9_u32).modpow(&(index * 9973).into(), code.messages()));
    let cells =
        messages.enumerate().flat_map(|(index, message)| encode(code, (message + index) % code.messages()));
    cells.fold(0xcbf2_9ce4_8422_2325, |digest, level| {
        (digest ^ u64::from(level)).wrapping_mul(0x100_0000_01b3)
    })
}

/// Stored data depends on these digests: a change here breaks the users' cell images.
pub fn assert_pinned(pins: &[(&str, u64)]) {
    let found: Vec<_> = pins.iter().map(|&(spec, _)| (spec, mapping_digest(&code(spec)))).collect();
    assert_eq!(found, pins, "{found:#x?}");
}
