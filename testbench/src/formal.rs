//! Proves things of a core with yosys's SAT solver.

use std::fs;

use cellcode_rtl_gen::tops::proofs;
use cellcode_rtl_gen::{Core, Design};
use cellcode_toolchain::YOSYS;

use crate::{Error, Mismatch};

/// Framing is checked for cores whose word passes in this many clocks.
const MOST_FRAMED_CLOCKS: usize = 40;
const INDUCTION_STEPS: usize = 4;
const SOLVER_SECONDS: usize = 300;

/// What was shown of one property.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// It holds on every clock, from any state.
    Induction,
    /// It holds for every input, for this many clocks.
    Bounded(usize),
    /// It holds for every word, which is over in this many clocks.
    EveryWord(usize),
    /// Why it was not tried, or not decided.
    Open(String),
}

/// Each property and its verdict. A property that fails is a mismatch, and so is one with no witness.
pub fn prove(core: &Core) -> Result<Vec<(&'static str, Verdict)>, Error> {
    let stalls = Proof {
        core,
        property: "a stalled beat holds, and a reset leaves none",
        design: proofs::stalls(core)?,
        keeps_memories: false,
    };
    let log = stalls.solve(&format!("-tempinduct -maxsteps {INDUCTION_STEPS}"), 2)?;
    let verdict = if log.contains("Induction step proven: SUCCESS") {
        Verdict::Induction
    } else {
        Verdict::Bounded(INDUCTION_STEPS)
    };
    let mut verdicts = vec![(stalls.property, decided(&log, verdict))];

    let (property, clocks) = (
        "each word is of one packet, with tlast in its place",
        core.latency() + core.output.beats() + core.clocks_per_word() + 4,
    );
    verdicts.push((
        property,
        match clocks {
            ..=MOST_FRAMED_CLOCKS => decided(
                &Proof { core, property, design: proofs::framing(core, clocks)?, keeps_memories: true }
                    .solve(&format!("-seq {clocks}"), clocks)?,
                Verdict::Bounded(clocks),
            ),
            _ => {
                Verdict::Open(format!("it needs {clocks} clocks, and the check goes to {MOST_FRAMED_CLOCKS}"))
            }
        },
    ));

    let property = "every promised error is corrected";
    verdicts.push((
        property,
        match proofs::beyond_proof(core) {
            Some(reason) => Verdict::Open(reason),
            None => {
                let (design, clocks) = proofs::correction(core)?;
                decided(
                    &Proof { core, property, design, keeps_memories: true }
                        .solve(&format!("-seq {clocks} -show written -show read"), clocks)?,
                    Verdict::EveryWord(clocks),
                )
            }
        },
    ));
    Ok(verdicts)
}

fn decided(log: &str, verdict: Verdict) -> Verdict {
    if log.contains("TIMEOUT") {
        Verdict::Open(format!("the solver had no answer in {SOLVER_SECONDS} s"))
    } else {
        verdict
    }
}

struct Proof<'a> {
    core: &'a Core,
    property: &'static str,
    design: Design,
    /// If not, a memory may give anything, which only makes the claim stronger.
    keeps_memories: bool,
}

impl Proof<'_> {
    /// Runs the proof with these options, then looks for a witness in `clocks` clocks. Returns the proof's log.
    fn solve(&self, options: &str, clocks: usize) -> Result<String, Error> {
        let folder = tempfile::tempdir().map_err(Error::file("a temporary folder"))?;
        fs::write(folder.path().join("design.v"), &self.design.verilog)
            .map_err(Error::file(folder.path()))?;
        let (top, sat) = (&self.design.name, format!("sat -timeout {SOLVER_SECONDS} -set assumed 1"));
        let memories = if self.keeps_memories { "memory_map" } else { "cutpoint t:$mem_v2" };
        let script = format!(
            "read_verilog design.v; hierarchy -top {top}; proc; flatten; memory_collect; {memories}; opt -keepdc -fast; wreduce -keepdc; opt_clean; \
             tee -o proof.log {sat} {options} -prove holds 1; tee -o witness.log {sat} -seq {clocks} -prove witness 0"
        );
        YOSYS.run(folder.path(), ["-q", "-p", &script])?;
        let [log, witness] = ["proof.log", "witness.log"]
            .map(|name| fs::read_to_string(folder.path().join(name)).unwrap_or_default());
        let mismatch = |problem: String| {
            Err(Error::Mismatch(Mismatch { place: self.core.name().to_owned(), problem, replay: None }))
        };
        if log.contains("FAIL!") {
            return mismatch(format!("it is false that {}{}", self.property, self.counterexample(&log)));
        }
        if !["SUCCESS!", "Reached maximum number of time steps", "TIMEOUT"]
            .iter()
            .any(|end| log.contains(end))
        {
            return Err(YOSYS.failed("it left no verdict").into());
        }
        if !witness.contains("FAIL!") && !witness.contains("TIMEOUT") {
            return mismatch(format!("nothing ever happens to test that {}", self.property));
        }
        Ok(log + if witness.contains("TIMEOUT") { "TIMEOUT" } else { "" })
    }

    /// The words of the first clock, if the log has them.
    fn counterexample(&self, log: &str) -> String {
        let word = |name: &str| {
            let line =
                log.lines().find(|line| line.split_whitespace().take(2).eq(["1", &format!("\\{name}")]))?;
            let cells = line.split_whitespace().last()?.as_bytes().chunks(self.core.input.symbol.width());
            let levels: Vec<String> = cells
                .map(|bits| bits.iter().fold(0, |level, bit| 2 * level + u16::from(bit & 1)).to_string())
                .collect();
            Some(format!("\n  {:9}{}", format!("{name}:"), levels.join(" ")))
        };
        ["written", "read"].into_iter().filter_map(word).collect()
    }
}
