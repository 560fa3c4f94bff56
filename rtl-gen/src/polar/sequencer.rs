//! Holds the folded decoder's programs, and steps through one.

use cellcode_golden::bits::width_of;

use super::schedule::{Instruction, Program};
use crate::hdl::{Module, Signal};
use crate::parts::read_columns;

/// Clocks from the start pulse to the first instruction.
pub(super) const STARTUP: usize = 3;

/// The instruction under way.
pub(super) struct Current {
    /// High in each of its steps.
    pub stepping: Signal,
    /// The step's word, and the last one's.
    pub index: Signal,
    pub last_index: Signal,
    /// High in its last clock, if another follows.
    pub ending: Signal,
    /// High as the first is fetched, when the fields below still hold noise.
    pub is_first: Signal,
    /// The partial sums of a step are at `base | index`.
    pub base: Signal,
    /// One bit or none. Where the index lacks it, the sums that much further on are added.
    pub pair: Signal,
    /// There, the first of the two is taken as zero.
    pub skips: Signal,
    /// The sums go back where they came from.
    pub writes_back: Signal,
    /// The LLRs come from the channel, not from the parent node.
    pub reads_channel: Signal,
    /// It makes the LLRs of a right child, not of a left one.
    pub merges: Signal,
    /// They are kept for that child's children.
    pub stores: Signal,
    /// Their signs are the child's codeword.
    pub hardens: Signal,
    /// The node has a parity check. A single bit is decided the same way.
    pub checks_parity: Signal,
    /// It mends the weakest bit of the latest such node.
    pub flips: Signal,
    /// It sends the codeword, and ends the program.
    pub emits: Signal,
    /// It decides a node within a word: the node's first lane, and one less than its size.
    pub decides: Signal,
    pub path: Signal,
    pub span: Signal,
    /// That node is the word's last.
    pub closes: Signal,
}

/// Runs program `choice` after `start`. Words have `word_bits` address bits, and lanes `lane_bits`.
pub(super) fn sequence(
    m: &Module,
    programs: &[Program],
    choice: &Signal,
    start: &Signal,
    [word_bits, lane_bits]: [usize; 2],
) -> Current {
    let all: Vec<Instruction> = programs.iter().flat_map(|program| program.instructions.clone()).collect();
    let (fetch, counter) =
        (m.control("fetch", Signal::flag(false)), m.state("counter", width_of(all.len() - 1)));
    let entries: Vec<Signal> = (0..programs.len())
        .map(|program| {
            counter.like(programs[..program].iter().map(|program| program.instructions.len()).sum::<usize>())
        })
        .collect();
    m.comment(format!("The program: {} instructions.", all.len()));
    m.gated(&(start | &fetch))
        .update(&counter, start.choose(&choice.select(&entries), &(&counter + counter.like(1_u8))));

    // A power of two is stored as its bit length, which is 0 for none.
    fn length(power: usize) -> usize {
        (usize::BITS - power.leading_zeros()) as usize
    }
    let fields: [fn(&Instruction) -> usize; 16] = [
        |it| it.clocks - 2,
        |it| length(it.words),
        |it| it.base,
        |it| length(it.pair),
        |it| it.path,
        |it| length(it.span / 2),
        |it| it.skips.into(),
        |it| it.writes_back.into(),
        |it| it.reads_channel.into(),
        |it| it.merges.into(),
        |it| it.stores.into(),
        |it| it.hardens.into(),
        |it| it.checks_parity.into(),
        |it| it.flips.into(),
        |it| it.emits.into(),
        |it| it.closes.into(),
    ];
    let row = read_columns(m, "next", &counter, &fields.map(|field| all.iter().map(field).collect()));
    let [
        clocks,
        words,
        base,
        pair,
        path,
        span,
        skips,
        writes_back,
        reads_channel,
        merges,
        stores,
        hardens,
        checks_parity,
        flips,
        emits,
        closes,
    ] = std::array::from_fn(|field| &row[field]);
    let keep = |name: &str, value: Signal| {
        if value.as_constant().is_some() { value } else { m.gated(&fetch).register(name, value) }
    };
    let ones = |count: usize, width: usize| (1_usize << count.min(width)) - 1;
    let last_index =
        keep("last_index", words.lookup(word_bits, |length| ones(length.saturating_sub(1), word_bits)));
    let emits = keep("emits", emits.clone());

    m.comment("An instruction steps through its words, and then waits out its clocks.");
    let (left, busy) = (m.state("clocks_left", clocks.width()), m.control("busy", Signal::flag(false)));
    m.update(&left, fetch.choose(clocks, &(&left - left.like(1_u8))));
    m.update(&busy, &fetch | (&busy & left.is_nonzero()));
    let starting = m.pulse("starting", start.clone());
    m.update(&fetch, &starting | (&busy & !left.is_nonzero() & !&emits));
    let (index, stepping) = (m.state("index", word_bits), m.control("stepping", Signal::flag(false)));
    m.update(&index, (&index + index.like(1_u8)).only_if(&!&fetch));
    m.update(
        &stepping,
        fetch.choose(&words.is_nonzero(), &(&stepping & (&last_index & !&index).is_nonzero())),
    );
    Current {
        base: keep("base", base.resize(word_bits)),
        pair: keep("pair", pair.lookup(word_bits, |length| ones(length, word_bits).div_ceil(2))),
        skips: keep("skips", skips.clone()),
        writes_back: keep("writes_back", writes_back.clone()),
        reads_channel: keep("reads_channel", reads_channel.clone()),
        merges: keep("merges", merges.clone()),
        stores: keep("stores", stores.clone()),
        hardens: keep("hardens", hardens.clone()),
        checks_parity: keep("checks_parity", checks_parity.clone()),
        flips: keep("flips", flips.clone()),
        decides: keep("decides", !words.is_nonzero()),
        path: keep("path", path.resize(lane_bits)),
        span: keep("span", span.lookup(lane_bits, |length| ones(length, lane_bits))),
        closes: keep("closes", closes.clone()),
        ending: fetch,
        is_first: m.register("is_first", starting),
        stepping,
        index,
        last_index,
        emits,
    }
}
