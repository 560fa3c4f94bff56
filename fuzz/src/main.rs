//! Runs the target that `CELLCODE_FUZZ` names. `scripts/fuzz` builds and starts it.
#![cfg_attr(fuzzing, no_main)]

#[cfg(fuzzing)]
mod guided {
    use std::sync::LazyLock;

    use cellcode_fuzz::{TARGETS, Target};

    static TARGET: LazyLock<&Target> = LazyLock::new(|| {
        let name = std::env::var("CELLCODE_FUZZ").unwrap_or_default();
        TARGETS.iter().find(|target| target.name == name).expect("CELLCODE_FUZZ names a target")
    });

    /// libFuzzer's first argument is the corpus, which starts from the examples.
    fn seed() {
        let corpus = std::path::PathBuf::from(std::env::args().nth(1).unwrap_or_default());
        for (index, example) in (TARGET.examples)().iter().enumerate().filter(|_| corpus.is_dir()) {
            std::fs::write(corpus.join(format!("example-{index}")), example).expect("a corpus to write in");
        }
    }

    libfuzzer_sys::fuzz_target!(init: seed(), |bytes: &[u8]| {
        (TARGET.run)(bytes);
    });
}

#[cfg(not(fuzzing))]
fn main() -> std::process::ExitCode {
    eprintln!("error: this build has no coverage counters\n  help: run `make fuzz`");
    std::process::ExitCode::from(2)
}
