//! The levels of the decoding tree that lie within one word.
//!
//! They run freely from the result register, a clock a level, along the path of the instruction.

use cellcode_golden::polar::Fixed;

use super::element::{elements, signs};
use super::sequencer::Current;
use super::transform::transformed;
use crate::hdl::{Module, Signal};

/// What the tree finds.
pub(super) struct Tree {
    /// The codeword of the word's decisions so far.
    pub codeword: Signal,
    /// On the leftmost path: the parity of the word's signs, then its smallest magnitude; and that one's lane.
    pub root: Signal,
    pub weakest: Signal,
}

pub(super) fn tree(m: &Module, fixed: Fixed, result: &Signal, now: &Current) -> Tree {
    let lanes = result.width() / fixed.bits;
    let m = &m.stage(
        "leaf_tree",
        format!("Decodes a node of {lanes} LLRs: the levels of the tree that lie within one word."),
    );
    m.timing("Each level takes a clock. leaf_codeword is valid in the clock after the instruction that closes the word.");
    let decided = m.state("decided", lanes);
    let mut levels = vec![result.clone()];
    let mut weakest: Vec<Signal> = Vec::new();
    for level in (0..lanes.ilog2() as usize).rev() {
        let size = 1 << level;
        let m = m.stage(&format!("level{level}"), format!("The LLRs of the node of {size} on the path, from its parent's and from the codeword of its left sibling."));
        m.timing("llrs follows the level above by a clock, and the decided bits by two.");
        let siblings: Vec<Signal> = decided.split(size).into_iter().step_by(2).collect();
        let sibling = if siblings.len() == 1 {
            siblings[0].clone()
        } else {
            now.path.slice(level + 1, siblings.len().ilog2() as usize).select(&siblings)
        };
        let sums = m.register("sums", transformed(&m.wire("sibling", sibling)));
        let row = elements(
            &m,
            fixed,
            levels[0].fields([size * fixed.bits; 2]).each_ref(),
            &now.path.bit(level),
            &sums,
        );
        levels.insert(0, m.register("llrs", row.llrs));
        let lane_of = |(lane, second): (usize, &Signal)| {
            if weakest.is_empty() {
                second.clone()
            } else {
                second.choose(&weakest[lane + size], &weakest[lane]).append(second)
            }
        };
        let found: Vec<Signal> = row.second_is_smaller.iter().enumerate().map(lane_of).collect();
        weakest = m.register("weakest", Signal::concat(found.clone())).split(found[0].width());
    }

    m.comment(
        "A node's bits of u are the transform of its signs, with the weakest flipped if the parity is odd.",
    );
    let hard = levels.iter().enumerate().skip(1).map(|(level, llrs)| {
        let bits = m.wire(&format!("hard{level}"), transformed(&signs(llrs, fixed)));
        Signal::concat(vec![bits; lanes >> level])
            .only_if(&(now.span.bit(level - 1) & !now.span.resize(level + 1).top_bit()))
    });
    let hard = m.register("hard", Signal::or_all(lanes, hard));
    let lane_bits = now.span.width();
    let of_lanes = |flag: &dyn Fn(Signal) -> Signal| {
        Signal::concat((0..lanes).map(|lane| flag(Signal::constant(lane_bits, lane))))
    };
    let flipped = of_lanes(&|lane| !(lane & &now.span & !&weakest[0]).is_nonzero())
        .only_if(&(levels[0].top_bit() & &now.is_spc));
    let covered = m.register("covered", of_lanes(&|lane| !((lane ^ &now.path) & !&now.span).is_nonzero()));
    m.update(&decided, (&decided | ((hard ^ flipped) & covered).only_if(&now.ending)).only_if(&now.decides));
    Tree {
        codeword: m.export("leaf_codeword", &transformed(&decided)),
        root: m.export("leaf_least_llr", &levels[0]),
        weakest: m.export("leaf_weakest_lane", &weakest[0]),
    }
}

/// The weakest bit of an SPC node of several words.
pub(super) struct Weakest {
    pub word: Signal,
    /// A bit for its lane, if the parity is odd.
    pub flip: Signal,
}

/// Follows the tree's findings while `arriving` is high. Nodes are at least a clock apart.
pub(super) fn weakest_of_words(m: &Module, tree: &Tree, arriving: &Signal, word_bits: usize) -> Weakest {
    let m = &m.stage(
        "spc_search",
        "Finds the weakest bit of an SPC node of several words. \
         A tie goes where bit-by-bit decoding sends it: to the lowest position, read backwards.",
    );
    m.timing("The outputs are valid from the clock after the node's last word has arrived.");
    let arriving = &m.import("arriving", arriving);
    let reversed = |bits: &Signal| Signal::concat(bits.split(1).into_iter().rev());
    let word = m.state("word", word_bits);
    m.update(&word, (&word + word.like(1_u8)).only_if(arriving));
    let is_first = !m.register("continues", arriving.clone());
    let [sign, size] = tree.root.fields([1, tree.root.width() - 1]);
    let key = Signal::concat([size.clone(), reversed(&tree.weakest), reversed(&word)]);
    let (least, is_odd) = (m.state("least", key.width()), m.state("is_odd", 1));
    m.gated(&(arriving & (&is_first | key.less_than(&least)))).update(&least, key);
    m.gated(arriving).update(&is_odd, sign ^ (&is_odd & !is_first));
    let [_, lane, word] =
        least.fields([size.width(), tree.weakest.width(), word_bits]).map(|field| reversed(&field));
    let flip = Signal::concat((0..1_usize << lane.width()).map(|index| lane.is(index) & &is_odd));
    Weakest { word: m.export("weakest_word", &word), flip: m.export("weakest_flip", &flip) }
}
