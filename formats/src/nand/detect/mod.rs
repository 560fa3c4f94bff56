//! Finds a dump's sizes and layout from the dump alone.
//!
//! ```text
//! sample -> geometries -> named layouts, or else the solver -> choice among equals -> other regions
//! ```

mod choice;
mod evidence;
mod generator;
mod named;
mod regions;
mod sample;
mod sieve;
mod solve;

use std::ops::{Range, RangeInclusive};

use cellcode_golden::text::plural;
use cellcode_golden::{Error, ErrorKind};
use serde_json::{Value, json};

use super::description::whole_number;
use super::report::joined;
use super::{Description, Dump, Layout, Plan, layout};
use crate::engine::Pool;
use evidence::Fit;
use sample::{Geometry, Sample};

const MOST_LAYOUTS: usize = 4;
/// With this many different sectors for it, and this much evidence, a layout is certain.
const CERTAIN: (usize, f64) = (8, 128.0);

/// What the user knows already.
#[derive(Clone, Copy, Debug, Default)]
pub struct Hints {
    /// Data bytes in a page.
    pub page_size: Option<usize>,
    /// The bytes after them.
    pub spare_size: Option<usize>,
    /// Pages in a block.
    pub block_pages: Option<usize>,
    /// Data bytes in a sector.
    pub sector_size: Option<usize>,
    /// The bits that a sector can lose.
    pub strength: Option<usize>,
}

struct Search<'a> {
    sample: Sample,
    geometries: Vec<Geometry>,
    hints: Hints,
    is_stopped: &'a (dyn Fn() -> bool + Sync),
}

/// Pages that have one layout, or none that was found.
#[derive(Clone, Debug)]
pub struct Part {
    /// Their numbers.
    pub pages: Range<u64>,
    /// Their layout.
    pub layout: Option<Layout>,
}

/// A dump's layout, and why it is believed.
#[derive(Clone, Debug)]
pub struct Detection {
    /// That of the most pages.
    pub layout: Layout,
    /// Every region, if they differ.
    pub parts: Vec<Part>,
    /// What else the user should know.
    pub notes: Vec<String>,
    is_certain: bool,
    bits: f64,
    /// Of the sampled sectors: those that were read, those of them that were clean, and the lost ones.
    sectors: [usize; 3],
    /// The flags that select the whole pages of the region.
    region: Vec<String>,
    /// The bytes before page 0, such as a programmer's header.
    header: u64,
}

/// Fails with [`ErrorKind::Lost`] if nothing fits. Once `is_stopped` it gives up soon, and its answer means nothing.
pub fn detect(
    dump: &mut Dump,
    hints: Hints,
    threads: usize,
    is_stopped: &(dyn Fn() -> bool + Sync),
) -> Result<Detection, Error> {
    for (key, size, limits) in hints.each() {
        size.map(|size| whole_number(key, &size.to_string(), &limits)).transpose()?;
    }
    let sample = Sample::of(dump)?;
    let search = Search {
        geometries: sample.geometries(hints.page_size, hints.spare_size),
        sample,
        hints,
        is_stopped,
    };
    let pool = Pool::new(threads)?;
    let (main, other_sizes) =
        pool.install(|| search.main_layout()).ok_or_else(|| search.failure(&dump.name))?;
    let (fits, has_strangers) = pool.install(|| search.with_other_layouts(main));

    let runs = if has_strangers { regions::runs(dump, &fits)? } else { Vec::new() };
    let written = |index: usize| {
        runs.iter().filter(|run| run.layout == Some(index)).map(|run| run.written).sum::<u64>()
    };
    let main = &fits[(0..fits.len()).rev().max_by_key(|&index| written(index)).unwrap_or(0)];
    let part = |run: &regions::Run| Part {
        pages: run.pages.clone(),
        layout: run.layout.map(|index| fits[index].layout().clone()),
    };
    let (raw, offset) = (main.layout().raw_size() as u64, dump.region.offset);
    let cut = dump.length().filter(|length| !length.is_multiple_of(raw));
    let region = [
        ("--offset", Some(offset).filter(|&offset| offset > 0)),
        ("--length", cut.map(|length| length / raw * raw).or(dump.region.length)),
    ];

    let mut notes: Vec<String> = cut
        .iter()
        .map(|length| {
            format!("the dump ends in the middle of a page, {} into it", plural(length % raw, "byte"))
        })
        .collect();
    notes.extend(other_sizes.iter().map(|sizes| {
        format!("pages of {}+{} fit as well; the chip's datasheet can tell", sizes.page, sizes.spare)
    }));
    if main.layout().swap_byte.is_some() && main.swap.shows_swap(1).is_none() {
        notes.push(
            "the pages do not show whether the controller swaps a byte with the bad-block marker".to_owned(),
        );
    }
    if dump.length().is_none_or(|length| length > dump.visible()) {
        notes.push(format!("only the first {} of the stream were looked at", plural(dump.visible(), "byte")));
    }
    Ok(Detection {
        layout: main.layout().clone(),
        parts: if runs.len() > 1 { runs.iter().map(part).collect() } else { Vec::new() },
        notes,
        is_certain: is_certain(main),
        bits: main.bits,
        sectors: [main.read, main.clean, main.lost],
        region: region
            .into_iter()
            .filter_map(|(flag, bytes)| Some([flag.to_owned(), bytes?.to_string()]))
            .flatten()
            .collect(),
        header: offset % raw,
    })
}

fn is_certain(fit: &Fit) -> bool {
    fit.witnesses() >= CERTAIN.0 && fit.bits >= CERTAIN.1
}

impl Hints {
    /// Each size with its key and its limits.
    pub(super) fn each(self) -> [(&'static str, Option<usize>, RangeInclusive<usize>); 5] {
        [
            ("page-size", self.page_size, layout::PAGE_SIZES),
            ("spare-size", self.spare_size, layout::SPARE_SIZES),
            ("block-pages", self.block_pages, layout::BLOCK_PAGES),
            ("sector-size", self.sector_size, layout::SECTOR_SIZES),
            ("strength", self.strength, layout::STRENGTHS),
        ]
    }
}

impl Search<'_> {
    fn sized(&self, description: Description, geometry: Geometry) -> Description {
        let description = description.with("page-size", geometry.page).with("spare-size", geometry.spare);
        self.hints
            .block_pages
            .into_iter()
            .fold(description, |description, pages| description.with("block-pages", pages))
    }

    fn allows(&self, layout: &Layout) -> bool {
        self.hints.sector_size.is_none_or(|size| size == layout.sector_size)
            && self.hints.strength.is_none_or(|strength| strength == layout.strength)
    }

    fn main_layout(&self) -> Option<(Fit, Vec<Geometry>)> {
        let pages = self.geometries.iter().map(|&geometry| (geometry, self.sample.written(geometry)));
        let (whole, cut): (Vec<_>, Vec<_>) = pages.partition(|&(geometry, _)| self.sample.divides(geometry));
        // The solver is slow, so a named layout that is certain comes before it, even in a dump that was cut short.
        let fits = (self.best_named(&whole))
            .or_else(|| self.best_named(&cut).filter(|fits| fits.iter().any(is_certain)))
            .or_else(|| choice::best(solve::fits(self, whole)))
            .or_else(|| self.best(cut))?;
        Some(choice::choose(self, choice::with_other_sizes(self, fits)))
    }

    /// The best named layouts of the first of these geometries that has any.
    fn best_named(&self, cases: &[(Geometry, Vec<sample::Page>)]) -> Option<Vec<Fit>> {
        cases.iter().find_map(|(geometry, pages)| choice::best(named::fits(self, *geometry, pages)))
    }

    fn best(&self, cases: Vec<(Geometry, Vec<sample::Page>)>) -> Option<Vec<Fit>> {
        self.best_named(&cases).or_else(|| choice::best(solve::fits(self, cases)))
    }

    /// Adds the layouts of the pages that do not fit `main`, and says whether there are such pages.
    fn with_other_layouts(&self, main: Fit) -> (Vec<Fit>, bool) {
        let geometry = choice::geometry_of(&main);
        let (mut fits, mut pages, mut has_strangers) = (vec![main], self.sample.written(geometry), false);
        while fits.len() < MOST_LAYOUTS {
            pages.retain(|&page| regions::classify(&fits[fits.len() - 1..], page) == Some(None));
            has_strangers |= !pages.is_empty();
            let Some(found) =
                (!pages.is_empty()).then(|| self.best(vec![(geometry, pages.clone())])).flatten()
            else {
                break;
            };
            fits.push(choice::choose(self, found).0);
        }
        (fits, has_strangers)
    }

    fn failure(&self, name: &str) -> Error {
        let (cause, help) = match self.sample.is_blank() {
            true => (
                format!("{name} has no written page, and blank ones fit every layout"),
                "check the dump, and its region",
            ),
            false => (
                format!("no layout fits {name}"),
                "a dump needs its spare bytes, in the chip's own order, and some sectors with no errors; give --page-size and \
                 --spare-size if it is cut short, or --offset if it has a header. An unknown scrambler hides any layout",
            ),
        };
        Error::new(cause).with_help(help).of_kind(ErrorKind::Lost)
    }
}

impl Detection {
    /// The flags that make `read` work.
    pub fn arguments(&self) -> Vec<String> {
        [self.layout.arguments(), self.region.clone()].concat()
    }

    /// Those for one part, if it has a layout.
    pub fn arguments_of(&self, part: &Part) -> Option<Vec<String>> {
        let [offset, length] = self.bytes_of(part).map(|bytes| bytes.to_string());
        Some(
            [
                part.layout.as_ref()?.arguments(),
                vec!["--offset".to_owned(), offset, "--length".to_owned(), length],
            ]
            .concat(),
        )
    }

    fn bytes_of(&self, part: &Part) -> [u64; 2] {
        let raw = self.layout.raw_size() as u64;
        [self.header + part.pages.start * raw, (part.pages.end - part.pages.start) * raw]
    }

    /// Reads each part by its own layout.
    pub fn plan(&self) -> Plan {
        let others = self.parts.iter().filter_map(|part| Some((part.pages.clone(), part.layout.clone()?)));
        Plan {
            main: self.layout.clone(),
            others: others.filter(|(_, layout)| layout.arguments() != self.layout.arguments()).collect(),
        }
    }

    fn confidence(&self) -> &'static str {
        if self.is_certain { "certain" } else { "likely" }
    }

    /// How sure it is, in a line.
    pub fn reason(&self) -> String {
        let [read, clean, lost] = self.sectors;
        format!(
            "{}: {read} of {} decode, {clean} of them with no error; that is {:.0} bits of evidence against noise",
            self.confidence(),
            plural(read + lost, "sampled sector"),
            self.bits
        )
    }

    /// The layout's keys, then how sure it is, and the regions.
    pub fn to_json(&self) -> Value {
        let region = |part: &Part| {
            let ([offset, length], layout) =
                (self.bytes_of(part), part.layout.as_ref().map_or(json!({"layout": null}), Layout::to_json));
            let pages = part.pages.end - part.pages.start;
            joined(
                layout,
                json!({"arguments": self.arguments_of(part), "first_page": part.pages.start, "pages": pages, "offset": offset, "length": length}),
            )
        };
        let [read, clean, lost] = self.sectors;
        joined(
            self.layout.to_json(),
            json!({
                "arguments": self.arguments(),
                "confidence": self.confidence(),
                "evidence_bits": self.bits.round(),
                "sampled_sectors": {"read": read, "clean": clean, "lost": lost},
                "regions": self.parts.iter().map(region).collect::<Value>(),
                "notes": self.notes,
            }),
        )
    }
}
