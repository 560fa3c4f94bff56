use cellcode_golden::{Code, Level};
use cellcode_rtl_gen::Block;
use crc32fast::Hasher;

use crate::engine::Engine;
use crate::failure::{Failure, Outcome};
use crate::files::packing::{bytes_to_cells, from_messages, word_bytes};
use crate::files::raw::Raw;
use crate::files::{Input, Output, image};
use crate::options::{Form, Outer, Pages, Spec, Streams, Workers};
use crate::progress::{plural, say};
use crate::tally::{LostBytes, Tally};
use crate::text;

/// Turn a cell image back into its file, or words into messages
#[derive(clap::Args)]
#[command(after_help = "Examples:
  cellcode decode ncc:n=13,q=8 photo.cells -o photo.jpg
  echo 1 0 0 0 4 | cellcode decode ncc:n=5,q=8 --words
  cellcode decode bch:m=13,t=8,k=4096,erased=true dump.bin --raw --page-size 2048 --spare-size 64 -o data.bin

An image gives back the exact bytes, or the command exits with 1 and says which were lost.")]
pub struct Arguments {
    #[command(flatten)]
    spec: Spec,
    #[command(flatten)]
    streams: Streams,
    #[command(flatten)]
    form: Form,
    /// Text: binary cells as log-likelihood ratios, positive for 0
    #[arg(long, conflicts_with_all = ["raw", "salvage"])]
    llr: bool,
    /// Write OUT even if parts of the image are lost
    #[arg(long, conflicts_with_all = ["raw", "words"])]
    salvage: bool,
    #[command(flatten)]
    outer: Outer,
    #[command(flatten)]
    workers: Workers,
    #[command(flatten)]
    pages: Pages,
}

pub fn run(arguments: &Arguments) -> Outcome {
    let (code, streams) = (arguments.outer.around(arguments.spec.code()?)?, &arguments.streams);
    let engine = |code: &Code| Engine::new(code.clone(), &[Block::Decoder], &arguments.workers);
    if arguments.llr {
        code.check_binary()?;
        let engine = engine(&code)?;
        return text::transform(&engine, streams, |llrs: Vec<f32>| {
            Ok(text::format_messages(&code, engine.coder.decode_llrs(&llrs)?))
        });
    }
    if arguments.form.words {
        let engine = engine(&code)?;
        return text::transform(&engine, streams, |cells: Vec<Level>| {
            Ok(text::format_messages(&code, engine.coder.decode(cells)?))
        });
    }
    let (mut input, output) =
        (Input::open(streams.input.as_deref())?, Output::create(streams.output.as_deref())?);
    if arguments.form.raw {
        let written = latest_write(&code, &mut input)?;
        return decode_raw(&engine(&code)?, &written, &Raw::new(&written, &arguments.pages)?, input, output);
    }
    let reader = image::Reader::open(input, &code)?;
    decode_image(&engine(&reader.code.for_write(0).unwrap_or(code))?, reader, output, arguments.salvage)
}

fn decode_image(engine: &Engine, mut reader: image::Reader, mut output: Output, salvage: bool) -> Outcome {
    let code = &reader.code.clone();
    let (mut tally, mut lost, mut whole) = (Tally::default(), LostBytes::default(), Hasher::new());
    let decode = |block: image::Block| {
        let (messages, mut statuses) = engine.coder.decode(block.cells(code))?;
        let mut data = from_messages(code, &messages, &mut statuses);
        data.truncate(block.record.length);
        let is_right = block.record_is_whole && crc32fast::hash(&data) == block.record.checksum;
        Ok((block.record.offset, data, statuses, is_right))
    };
    engine.pump(&mut reader, decode, |(offset, data, statuses, is_right)| {
        tally.add(&statuses);
        if !is_right {
            lost.add(offset..offset + data.len() as u64);
        }
        whole.update(&data);
        output.write(&data)
    })?;
    say(format!("{} from {}", plural(reader.offset, "byte"), tally.summary("word")));

    // Blocks without a whole record cannot be checked alone, but the file's checksum covers them too.
    if reader.end.is_some_and(|end| end.checksum == whole.finalize()) {
        return output.commit();
    }
    let mut problems: Vec<String> = (!lost.is_empty()).then(|| lost.to_string()).into_iter().collect();
    if reader.end.is_none() {
        problems.push(format!(
            "the image is cut short or its end is damaged, so any bytes from {} on are missing",
            reader.offset
        ));
    } else if lost.is_empty() {
        problems.push("the checksum of the whole file is wrong, so none of it can be trusted".to_owned());
    }
    let advice = if output.draft_path().is_some() && !salvage {
        format!("help: {} was not written; --salvage writes it with the damage in place", output.name)
    } else {
        let advice = format!("note: {} has the damage in place", output.name);
        output.commit()?;
        advice
    };
    Err(Failure::Result(format!("data was lost: {}\n  {advice}", problems.join("; "))))
}

/// With no checksum to go by, the output is always written, and lost words are in it as they were read.
fn decode_raw(engine: &Engine, code: &Code, raw: &Raw, input: Input, mut output: Output) -> Outcome {
    let (mut tally, mut lost, mut erased) = (Tally::default(), LostBytes::default(), 0);
    let decode = |(offset, bytes): (u64, Vec<u8>)| {
        if let Some(sectors) = engine.coder.sectors() {
            return raw.decode_sectors(sectors, offset, &bytes);
        }
        let cells = raw.read(offset, &bytes)?;
        let looks_erased: Vec<bool> = cells.chunks(code.cells()).map(|word| raw.looks_erased(word)).collect();
        let (messages, mut statuses) = engine.coder.decode(cells)?;
        let data = from_messages(code, &messages, &mut statuses);
        let erased = statuses
            .iter()
            .zip(looks_erased)
            .filter(|(status, looks_erased)| status.is_failure() && *looks_erased)
            .count();
        Ok(((data, statuses), erased))
    };
    engine.pump(&mut raw.chunks(input)?, decode, |((data, statuses), look_erased)| {
        erased += look_erased;
        let bits = code.data_bits() as u64;
        for (index, _) in statuses.iter().enumerate().filter(|(_, status)| status.is_failure()) {
            let word = tally.words + index as u64;
            lost.add(word * bits / 8..((word + 1) * bits).div_ceil(8));
        }
        tally.add(&statuses);
        output.write(&data)
    })?;
    output.commit()?;
    say(tally.summary(raw.noun()));
    let help = format!(
        "\n  help: {erased} of the lost sectors look erased; if Linux's NAND layer wrote the others, add erased=true"
    );
    if lost.is_empty() {
        Ok(())
    } else {
        Err(Failure::Result(format!("data was lost: {lost}{}", if erased > 0 { &help } else { "" })))
    }
}

/// Bare words of a rewritable code are taken to have had as many writes as the first.
fn latest_write(code: &Code, input: &mut Input) -> Outcome<Code> {
    let done = if code.is_rewritable() {
        code.writes_done(&bytes_to_cells(code, &input.peek(word_bytes(code))?)).unwrap_or(0)
    } else {
        0
    };
    Ok(code.for_write(done.saturating_sub(1)).unwrap_or_else(|| code.clone()))
}
