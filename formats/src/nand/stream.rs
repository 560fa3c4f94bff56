//! Whole dumps and images, in memory that does not grow with them.

use std::io::Write;

use cellcode_golden::Error;

use super::dump::{check_whole_pages, past_the_end};
use super::page::{Outcome, Pages, Signs, Word};
use super::{BLANK, Dump, Layout, Region, Report};
use crate::engine::Pool;
use crate::{Chunks, malformed, put};

/// About the bytes of a job. It stays in a core's own cache.
const JOB_BYTES: usize = 1 << 17;

/// How a dump is read, or an image written.
#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// Whether each page's data is followed by its other bytes, in the order of the chip.
    pub keeps_spare: bool,
    /// 0 is one for each core.
    pub threads: usize,
}

/// The layouts of a dump. They have the same sizes.
#[derive(Clone, Debug)]
pub struct Plan {
    /// That of every page that has no other.
    pub main: Layout,
    /// The others, each with its pages.
    pub(super) others: Vec<(std::ops::Range<u64>, Layout)>,
}

impl From<Layout> for Plan {
    fn from(main: Layout) -> Self {
        Self { main, others: Vec::new() }
    }
}

fn page_bytes(layout: &Layout, options: Options) -> usize {
    if options.keeps_spare { layout.raw_size() } else { layout.page_size }
}

/// Writes the data of every page, lost sectors too. [`Report::verdict`] says whether there were any.
pub fn read(plan: &Plan, dump: Dump, output: &mut dyn Write, options: Options) -> Result<Report, Error> {
    dump.check_pages(&plan.main)?;
    let main = Pages::new(plan.main.clone())?;
    let others = plan.others.iter().map(|(numbers, layout)| Ok((numbers, Pages::new(layout.clone())?)));
    let others = others.collect::<Result<Vec<_>, Error>>()?;
    let pages_at = |number: u64| {
        others.iter().find(|(numbers, _)| numbers.contains(&number)).map_or(&main, |(_, pages)| pages)
    };

    let (raw, size, name, region) =
        (plan.main.raw_size(), page_bytes(&plan.main, options), dump.name.clone(), dump.region);
    let first = region.offset / raw as u64;
    let correct = |(offset, mut bytes): (u64, Vec<u8>)| {
        check_whole_pages(&name, offset + bytes.len() as u64, &plan.main)?;
        let (mut outcomes, mut signs, mut word) = (Vec::new(), Vec::new(), Word::default());
        // A page's data is never longer than the page, so it can close up in the same buffer.
        let (mut page, count) = (vec![0; raw], bytes.len() / raw);
        for (index, number) in (0..count).zip(first + offset / raw as u64..) {
            let pages = pages_at(number);
            page.copy_from_slice(&bytes[index * raw..][..raw]);
            signs.push(pages.correct(&mut page, number, &mut word, options.keeps_spare, |outcome, _| {
                outcomes.push(outcome)
            }));
            pages.unpack(&page, &mut bytes[index * size..][..size]);
        }
        bytes.truncate(count * size);
        Ok((bytes, outcomes, signs))
    };
    let mut report = Report::new(plan.main.clone(), first, size);
    let note = |(data, outcomes, signs): (Vec<u8>, Vec<Outcome>, Vec<Signs>)| {
        let mut rest = &outcomes[..];
        for signs in signs {
            let (layout, own);
            layout = &pages_at(first + report.pages).layout;
            (own, rest) = rest.split_at(layout.sectors.len());
            report.add(layout, own, signs);
        }
        put(output, &data)
    };
    let mut chunks = Chunks::new(dump.into_input()?, JOB_BYTES.div_ceil(raw) * raw);
    Pool::new(options.threads)?.pump(&mut chunks, correct, note)?;
    check_length(&name, chunks.offset, region).map(|()| report)
}

/// A stream's length is known only at its end.
fn check_length(name: &str, read: u64, region: Region) -> Result<(), Error> {
    if region.length.is_some_and(|length| read < length) {
        Err(past_the_end(name, region.offset + read, region))
    } else {
        Ok(())
    }
}

/// What [`write`] has made.
#[derive(Clone, Copy, Debug, Default)]
pub struct Written {
    /// All the pages.
    pub pages: u64,
    /// Those that were left blank.
    pub blank_pages: u64,
    /// The bytes of 0xff that fill the last.
    pub padding: usize,
}

/// Writes the raw pages of some data. The region's offset also numbers the first page, which a scrambler goes by.
pub fn write(
    layout: &Layout,
    data: Dump,
    output: &mut dyn Write,
    options: Options,
) -> Result<Written, Error> {
    let (pages, raw, size) = (Pages::new(layout.clone())?, layout.raw_size(), page_bytes(layout, options));
    let (name, region) = (data.name.clone(), data.region);
    if options.keeps_spare {
        data.check_pages(layout)?;
    } else if data.length() == Some(0) {
        return Err(malformed(format!("{name} is empty"), "give the data to write"));
    }
    let encode = |(offset, mut bytes): (u64, Vec<u8>)| {
        if options.keeps_spare {
            check_whole_pages(&name, offset + bytes.len() as u64, layout)?;
        }
        bytes.resize(bytes.len().next_multiple_of(size), BLANK);
        let (mut image, mut word) = (vec![BLANK; bytes.len() / size * raw], Word::default());
        for ((from, page), number) in
            bytes.chunks(size).zip(image.chunks_mut(raw)).zip((region.offset + offset) / size as u64..)
        {
            pages.encode(from, number, page, &mut word);
        }
        Ok(image)
    };
    let mut written = Written::default();
    let note = |image: Vec<u8>| {
        written.pages += (image.len() / raw) as u64;
        written.blank_pages +=
            image.chunks(raw).filter(|page| super::count_zeros(page, 0).is_some()).count() as u64;
        put(output, &image)
    };
    let mut chunks = Chunks::new(data.into_input()?, JOB_BYTES.div_ceil(size) * size);
    Pool::new(options.threads)?.pump(&mut chunks, encode, note)?;
    check_length(&name, chunks.offset, region)?;
    Ok(Written { padding: (written.pages * size as u64 - chunks.offset) as usize, ..written })
}
