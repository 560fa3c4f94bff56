//! Times each model on a batch of words. `copy` moves the same cells with memcpy, as a yardstick.

use std::hint::black_box;

use cellcode_golden::{BigUint, Code, Level};
use criterion::{Criterion, Throughput};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, RngExt, SeedableRng};

/// Specs, with the errors put into each word that is corrected or decoded.
const CASES: &[(&str, usize)] = &[
    ("ncc:n=13,q=8", 1),
    ("ncc:n=30,q=16", 2),
    ("ncc:n=64,q=64", 2),
    ("bch:m=13,t=8,k=4096", 8),
    ("bch:m=14,t=40,k=8192", 40),
    ("hamming:k=64,secded=true", 1),
    ("integer:q=16", 1),
    ("integer:q=256", 1),
    ("polar:n=1024,k=512", 30),
    ("polar:n=1024,k=512,list=8", 30),
    ("polar:n=1024,k=512,decoder=bp", 30),
    ("wom:n=1024,writes=3,p=0.001", 1),
    ("barrier:q=3,m=7,r=3,list=32", 12),
    ("alm:q=8,l=1,base=bch,n=15,t=3", 3),
    ("alm:q=16,l=3,base=hamming,n=21", 1),
];
const WORDS: usize = 256;

fn random_messages(code: &Code, rng: &mut impl Rng) -> Vec<u8> {
    let mut message = || {
        let mut bytes = vec![0; code.message_bytes() + 8];
        rng.fill_bytes(&mut bytes);
        code.message(&(BigUint::from_bytes_be(&bytes) % code.messages())).expect("a message")
    };
    (0..WORDS).flat_map(|_| message()).collect()
}

fn encode_all(code: &Code, messages: &[u8], words: &mut [Level]) {
    for (message, word) in messages.chunks(code.message_bytes()).zip(words.chunks_mut(code.cells())) {
        code.encode(message, word).expect("a message");
    }
}

fn add_errors(code: &Code, words: &mut [Level], errors: usize, rng: &mut impl Rng) {
    let faults = code.faults();
    for word in words.chunks_mut(code.cells()) {
        for cell in rand::seq::index::sample(rng, word.len(), errors) {
            let step = faults.steps[rng.random_range(..faults.steps.len())];
            word[cell] = faults.apply(word[cell], step, code.levels());
        }
    }
}

fn bench_code(criterion: &mut Criterion, spec: &str, errors: usize) {
    let code: Code = spec.parse().expect("a spec");
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    let messages = random_messages(&code, &mut rng);
    let mut read = vec![0; WORDS * code.cells()];
    encode_all(&code, &messages, &mut read);
    add_errors(&code, &mut read, errors, &mut rng);
    let (mut words, mut message) = (read.clone(), vec![0; code.message_bytes()]);

    let mut group = criterion.benchmark_group(spec);
    group.throughput(Throughput::Elements(read.len() as u64));
    group.bench_function("copy", |b| b.iter(|| black_box(&mut words).copy_from_slice(black_box(&read))));
    group.bench_function("encode", |b| b.iter(|| encode_all(&code, black_box(&messages), &mut words)));
    if code.is_rewritable() {
        let blank = vec![0; code.message_bytes()];
        group.bench_function("rewrite", |b| {
            b.iter(|| {
                words.copy_from_slice(&read);
                words.chunks_mut(code.cells()).for_each(|word| drop(black_box(code.rewrite(&blank, word))));
            })
        });
    }
    group.bench_function("correct", |b| {
        b.iter(|| {
            words.copy_from_slice(&read);
            words.chunks_mut(code.cells()).for_each(|word| drop(black_box(code.correct(word))));
        })
    });
    group.bench_function("decode", |b| {
        b.iter(|| {
            words.copy_from_slice(&read);
            words.chunks_mut(code.cells()).for_each(|word| drop(black_box(code.decode(word, &mut message))));
        })
    });
    group.finish();
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    for &(spec, errors) in CASES {
        bench_code(&mut criterion, spec, errors);
    }
    criterion.final_summary();
}
