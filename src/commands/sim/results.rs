//! The live table, and the files that a simulation leaves.

use std::path::{Path, PathBuf};

use cellcode_formats::Engine;
use cellcode_formats::facts::{to_csv, to_json};
use cellcode_formats::text::{format_llrs, format_word};
use cellcode_golden::{Code, Fact};
use cellcode_sim::plot::{self, Plot};
use cellcode_sim::{Counts, Estimate, Experiment, Run};
use indicatif::ProgressBar;
use serde_json::json;

use super::Arguments;
use crate::failure::{Failure, Outcome};
use crate::files::{Output, print};
use crate::progress::{live_line, say};
use crate::report::{Picture, command_line};

const MOST_SAVED_WORDS: usize = 1000;
const WIDEST_SPEC: usize = 60;

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Rate {
    Word,
    Cell,
    Bit,
}

impl Rate {
    fn of(self, counts: &Counts) -> (&'static str, Estimate) {
        match self {
            Self::Word => ("word error rate", counts.word_rate()),
            Self::Cell => ("cell error rate after decoding", counts.cell_rate()),
            Self::Bit => ("bit error rate", counts.bit_rate()),
        }
    }
}

pub(super) struct Results {
    json: Option<Output>,
    csv: Option<Output>,
    picture: Option<(Picture, Rate)>,
    /// With how many words of this point it has.
    failures: Option<(Output, usize)>,
    /// If not, standard output has data, and the table goes to standard error.
    prints_table: bool,
    live: ProgressBar,
    spec_width: usize,
    rows: Vec<Vec<Fact>>,
    plot: Plot,
}

impl Results {
    pub(super) fn open<'a>(
        arguments: &Arguments,
        codes: impl Iterator<Item = &'a Code>,
        axis: &str,
    ) -> Outcome<Self> {
        let paths = arguments.outputs();
        if let Some(twice) =
            paths.iter().flatten().find(|path| paths.iter().filter(|other| **other == Some(path)).count() > 1)
        {
            return Err(Failure::usage(
                format!("two outputs are both {}", twice.display()),
                "give each a file of its own",
            ));
        }
        let create =
            |path: &Option<PathBuf>| path.as_deref().map(|path| Output::create(Some(path))).transpose();
        let axes = [axis, arguments.plot_rate.of(&Counts::default()).0].map(str::to_owned);
        let results = Self {
            json: create(&arguments.json)?,
            csv: create(&arguments.csv)?,
            picture: arguments
                .plot
                .as_deref()
                .map(Picture::create)
                .transpose()?
                .map(|picture| (picture, arguments.plot_rate)),
            failures: create(&arguments.save_failures)?.map(|output| (output, 0)),
            prints_table: !paths.contains(&Some(Path::new("-"))),
            live: live_line(),
            spec_width: codes.map(|code| code.to_string().len()).fold(4, usize::max).min(WIDEST_SPEC),
            rows: Vec::new(),
            plot: Plot { axes, is_log: true, curves: Vec::new(), command: command_line() },
        };
        results.show(&format!("# {}", results.plot.command.replace(['\n', '\r'], " ")))?;
        results.show(
            &results.line(
                [
                    "spec",
                    "at",
                    "words",
                    "detected",
                    "silent",
                    "word rate (95%)",
                    "cell rate",
                    "bit rate",
                    "words/s",
                ]
                .map(str::to_owned),
            ),
        )?;
        Ok(results)
    }

    fn line(&self, [spec, at, words, detected, silent, word, cell, bit, speed]: [String; 9]) -> String {
        let width = self.spec_width;
        format!(
            "{spec:width$.width$} {at:>7} {words:>11} {detected:>8} {silent:>8} {word:>15} {cell:>15} {bit:>15} {speed:>8}"
        )
    }

    fn line_of(
        &self,
        Experiment { code, amount, .. }: &Experiment,
        Run { counts, seconds, .. }: &Run,
    ) -> String {
        let rate = |Estimate { rate, high, .. }: Estimate| {
            if rate == 0.0 {
                format!("< {high:.2e}")
            } else {
                format!("{rate:.2e} ±{:3.0}%", 100.0 * (high / rate - 1.0))
            }
        };
        let [words, detected, silent] =
            [counts.words, counts.detected, counts.silent].map(|count| count.to_string());
        self.line([
            code.to_string(),
            amount.to_string(),
            words,
            detected,
            silent,
            rate(counts.word_rate()),
            rate(counts.cell_rate()),
            rate(counts.bit_rate()),
            format!("{:.1e}", counts.words as f64 / seconds),
        ])
    }

    fn show(&self, line: &str) -> Outcome {
        if self.prints_table {
            return print(&format!("{line}\n"));
        }
        say(line);
        Ok(())
    }

    /// After each round.
    pub(super) fn progress(&mut self, engine: &Engine, point: &Experiment, run: &Run) -> Outcome {
        self.live.set_message(self.line_of(point, run));
        let Some((output, saved)) = &mut self.failures else { return Ok(()) };
        for word in run.failed_words(point, &*engine.coder, MOST_SAVED_WORDS - *saved)? {
            let mut line = String::new();
            match &word.llrs {
                Some(llrs) => format_llrs(llrs, &mut line),
                None => format_word(&engine.code, &word.cells, &mut line),
            }
            let line = format!("{line} # at {}: message {}, {}\n", point.amount, word.message, word.status);
            despite_closed_pipe(output.write(line.as_bytes()))?;
            *saved += 1;
        }
        Ok(())
    }

    /// After each point.
    pub(super) fn add(&mut self, point: &Experiment, run: &Run) -> Outcome {
        let Experiment { code, amount, .. } = point;
        self.live.set_message("");
        self.failures.iter_mut().for_each(|(_, saved)| *saved = 0);
        self.show(&self.line_of(point, run))?;
        self.rows.push(run.facts(point));
        if self.plot.curves.last().is_none_or(|(label, _)| *label != code.to_string()) {
            self.plot.curves.push((code.to_string(), Vec::new()));
        }
        if let Some(((_, rate), (_, points))) = self.picture.as_ref().zip(self.plot.curves.last_mut()) {
            let (_, Estimate { rate, low, high, .. }) = rate.of(&run.counts);
            points.push(plot::Point { x: amount.value(), y: rate, bar: (low, high) });
        }
        Ok(())
    }

    pub(super) fn close(self) -> Outcome {
        self.live.finish_and_clear();
        let points: Vec<_> = self.rows.iter().map(|row| to_json(row)).collect();
        let json = format!(
            "{:#}\n",
            json!({ "command": self.plot.command, "version": env!("CARGO_PKG_VERSION"), "points": points })
        );
        let rows: Vec<Vec<Fact>> = self
            .rows
            .into_iter()
            .map(|row| [row, vec![Fact::text("command", &self.plot.command)]].concat())
            .collect();
        let csv = to_csv(&rows[0].iter().map(|fact| fact.key).collect::<Vec<_>>(), &rows);
        for (output, text) in
            [(self.json, json), (self.csv, csv), (self.failures.map(|(output, _)| output), String::new())]
        {
            let Some(mut output) = output else { continue };
            despite_closed_pipe(output.write(text.as_bytes()).and_then(|()| output.commit()))?;
        }
        self.picture.map_or(Ok(()), |(picture, _)| picture.draw(&self.plot))
    }
}

/// An output that nobody reads is no reason to drop the others.
fn despite_closed_pipe(outcome: Outcome) -> Outcome {
    if matches!(outcome, Err(Failure::ClosedPipe)) { Ok(()) } else { outcome }
}
