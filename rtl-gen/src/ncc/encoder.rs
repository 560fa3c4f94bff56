//! Message to codeword, by Section IV-B's divisions.

use cellcode_golden::bits::width_of;
use cellcode_golden::ncc::level_sets;

use super::Tables;
use crate::Format;
use crate::hdl::{Module, Signal};
use crate::parts::{Beats, Pipeline, divide, minus, spread, take_digit, try_subtract};

pub(super) fn encode(m: &Module, tables: &Tables, messages: &Beats, format: Format) -> Beats {
    let (pipe, [offset, used, minus_partitions, flagged]) = classify(m, tables, messages);
    pipe.comment(
        "Divide by the number of partitions: the quotient chooses the levels, the remainder the partition.",
    );
    let (choice, partition) = divide(&pipe.scope("divide"), &offset, &minus_partitions, tables.choice_bits());
    let blocks = unrank_partition(&pipe.scope("partition"), tables, &partition, &used);
    let (ranks, level_set) = unrank_order(&pipe.scope("order"), tables, &choice, &used);
    let levels = unrank_level_set(&pipe.scope("set"), tables, &level_set, &used);

    pipe.comment("The level of each block.");
    let block_levels = Signal::concat(ranks.iter().map(|rank| rank.select(&levels)));
    let (blocks, block_levels) =
        spread(&m.scope("send"), &pipe, format, &blocks, &flagged, ("block_levels", &block_levels));

    m.comment("Each cell takes the level of its block.");
    let m = m.scope("cell");
    let (pipe, _) = blocks.each_beat(&m);
    let block_levels = pipe.enter(&block_levels).split(tables.level_bits());
    let cells = blocks
        .data
        .split(tables.block_bits())
        .into_iter()
        .map(|block| tables.mirror(&block.select(&block_levels)));
    blocks.leaving(&pipe, 1, &pipe.register("levels", Signal::concat(cells)))
}

/// Finds the class of a message: how many levels its codeword uses. Returns the message's offset
/// in its class, that count, minus the class's number of partitions, and the word's flag.
fn classify(m: &Module, tables: &Tables, messages: &Beats) -> (Pipeline, [Signal; 4]) {
    m.comment(
        "Messages are in classes by how many levels they use. Past the last class, none can be written.",
    );
    let pipe = messages.each_word(&m.scope("class"));
    let message = pipe.enter(&messages.data);
    let too_large = pipe.register("too_large", message.at_least(tables.0.counts.size().clone()));
    let mut used = Signal::constant(width_of(tables.most_used()), 1_u8);
    for class in 2..=tables.most_used() {
        let reached = pipe.register(&format!("reached{class}"), message.at_least(tables.first(class)));
        used = reached.choose(&used.like(class), &used);
    }
    let used = pipe.register("used", used);
    let minus_first = pipe.register(
        "minus_first",
        used.lookup(message.width(), |used| minus(&tables.first(used), message.width())),
    );
    let (cells, width) = (tables.0.cells, tables.partition_bits(tables.0.cells) + 1);
    let minus_partitions = used.lookup(width, |used| minus(&tables.partitions(cells, used), width));
    let values = [
        ("offset", message + minus_first),
        ("levels_used", used),
        ("minus_partitions", minus_partitions),
        ("flagged", too_large | &messages.flagged),
    ];
    pipe.fall_in_step(&m.scope("word"), values)
}

/// Algorithm 3. Returns each cell's block, the first cell on top. A word's blocks are the last of `most_used`.
fn unrank_partition(pipe: &Pipeline, tables: &Tables, index: &Signal, used: &Signal) -> Signal {
    let (cells, block_bits) = (tables.0.cells, tables.block_bits());
    pipe.comment(
        "From the last cell to the first: each opens a block of its own, or joins one of those left.",
    );
    let state =
        [("rest", index.clone()), ("blocks", used.clone()), ("placed", Signal::zero(cells * block_bits))];
    let [_, _, placed] = pipe.repeat(cells, state, |pipe, step, [whole_rest, blocks, placed]| {
        let width = tables.partition_bits(cells - step.range.start).min(index.width());
        let each = |step: usize, blocks| tables.partitions(cells - step - 1, blocks);
        let minus_each = pipe.register(
            "minus_each",
            step.lookup_with(&blocks, width, |step, blocks| minus(&each(step, blocks), width)),
        );
        let minus_joining =
            step.lookup_with(&blocks, width, |step, blocks| minus(&(each(step, blocks) * blocks), width));
        let minus_joining = pipe.register("minus_joining", minus_joining);
        // Once there is a block for every cell left, the cells take them in order.
        let first_block = step.lookup_with(&blocks, block_bits, |step, blocks| {
            match tables.most_used().checked_sub(blocks) {
                Some(taken) if blocks >= cells - step => taken + cells - step - 1,
                Some(taken) if blocks > 0 => taken,
                _ => 0,
            }
        });
        let first_block = pipe.register("first_block", first_block);

        let (opens, rest) = try_subtract(pipe, "trial_open", &whole_rest.resize(width), &minus_joining, 0);
        let (opens, rest) = (pipe.register("opens", opens), pipe.register("rest_open", rest));
        let minus_each = pipe.wire("minus_each_joining", minus_each.only_if(&!&opens));
        let (block, rest) = take_digit(pipe, &rest, &minus_each, block_bits);
        [
            rest.resize(index.width()),
            &blocks - opens.resize(blocks.width()),
            placed.push_high(&(first_block + block)),
        ]
    });
    placed
}

/// Undoes the selection sort. Returns the rank of each block's level, 0 for the highest, and the
/// index of the level set.
fn unrank_order(pipe: &Pipeline, tables: &Tables, choice: &Signal, used: &Signal) -> (Vec<Signal>, Signal) {
    let (most, bits, width) = (tables.most_used(), tables.block_bits(), choice.width());
    pipe.comment("From the second highest level down: put it before the first block, and swap it as far as its digit says.");
    let state = [("rest", choice.clone()), ("used", used.clone()), ("ranks", Signal::zero(most * bits))];
    let [rest, _, ranks] = pipe.repeat(most - 1, state, |pipe, step, [rest, used, ranks]| {
        let weight = |step: usize, used: usize| {
            used.checked_sub(step + 2).map(|lower| tables.choices(used, lower)).unwrap_or_default()
        };
        let minus_weight = pipe.register(
            "minus_weight",
            step.lookup_with(&used, width, |step, used| minus(&weight(step, used), width)),
        );
        let (distance, rest) = take_digit(pipe, &rest, &minus_weight, width_of(step.range.end));
        let rank = pipe.wire("rank", step.lookup(bits, |step| step + 1));
        let list = ranks.push_high(&rank).split(bits);
        let front = distance.select(&list[..=step.range.end]);
        let others = (1..most).map(|place| distance.is(place).choose(&rank, &list[place]));
        [rest, used, Signal::concat([front].into_iter().chain(others))]
    });
    (ranks.split(bits), rest.resize(tables.widest(|used| tables.choices(used, 0))))
}

/// The levels of a set, the highest first.
fn unrank_level_set(pipe: &Pipeline, tables: &Tables, index: &Signal, used: &Signal) -> Vec<Signal> {
    let (levels, bits) = (tables.0.levels, tables.level_bits());
    pipe.comment("From level 0 up: take a level if the index is among the sets that go on with it, else skip those sets.");
    let state = [
        ("rest", index.clone()),
        ("left", used.clone()),
        ("level", Signal::zero(bits)),
        ("taken", Signal::zero(tables.most_used() * bits)),
    ];
    let [.., taken] = pipe.repeat(levels, state, |pipe, _, [rest, left, level, taken]| {
        let sets = |level: usize, left: usize| {
            let possible = level < levels && left <= tables.most_used() && left > 0;
            if possible { level_sets(levels.saturating_sub(level + 2), left - 1) } else { 0 }
        };
        let sets = pipe.register("sets", level.lookup_with(&left, rest.width(), sets));
        let trial = pipe.register("trial", rest.resize(rest.width() + 1) - sets.resize(rest.width() + 1));
        let take = trial.top_bit();
        [
            take.choose(&rest, &trial.resize(rest.width())),
            &left - take.resize(left.width()),
            &level + take.then(&!&take).resize(bits),
            take.choose(&taken.push_high(&level), &taken),
        ]
    });
    taken.split(bits)
}
