//! `bt merge`.

use bt_render::protocol::{self, Cut, Ending, Extras, SHARD_VERSION, Trailer, Work};
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::fs::File;
use std::io::{BufRead, BufReader, BufWriter, Seek, SeekFrom, Write};
use std::path::Path;

use bt_core::BigUint;
use serde_json::Value as Json;

use crate::args::{Format, MergeArgs};
use crate::failure::{Exit, Failure, Status, cannot};

/// One shard's result. Its file is open only while it is read, since there may be thousands.
struct Part<'a> {
    path: &'a Path,
    trailer: Trailer,
    /// Lines read ahead, last first, and where reading goes on.
    ahead: Vec<String>,
    offset: u64,
}

impl<'a> Part<'a> {
    fn check(path: &'a Path) -> Result<Self, Failure> {
        let refusal = |reason: &str| Failure::usage(format!("{} {reason}", path.display()));
        let mut count = 0;
        let mut last = Json::Null;
        for line in
            BufReader::new(File::open(path).map_err(|error| cannot("read", path, error))?).lines()
        {
            count += 1;
            last = line
                .ok()
                .and_then(|line| serde_json::from_str(&line).ok())
                .ok_or_else(|| {
                    refusal(&format!(
                        "is truncated or damaged: line {count} is not JSON"
                    ))
                })?;
        }
        if last["version"]
            .as_u64()
            .is_some_and(|version| version > SHARD_VERSION.into())
        {
            return Err(refusal("is a shard of a later version of bt"));
        }
        let trailer = serde_json::from_str::<Trailer>(&last.to_string())
            .ok()
            .filter(|trailer| (1..=trailer.of).contains(&trailer.shard));
        match trailer.ok_or_else(|| {
            refusal("is truncated, or is not the result of `--shard K/N --format json`")
        })? {
            Trailer {
                finished: false,
                shard,
                of,
                ..
            } => Err(refusal(&format!(
                "is unfinished: shard {shard}/{of} was stopped"
            ))),
            trailer if trailer.lines + 1 != count => Err(refusal(
                "is truncated or damaged: it has lost or gained lines",
            )),
            Trailer {
                cut: Cut::Search,
                status: 2..,
                shard,
                of,
                ..
            } => Err(refusal(&format!(
                "is unfinished: shard {shard}/{of} ended in an error"
            ))),
            trailer => Ok(Self {
                path,
                trailer,
                ahead: Vec::new(),
                offset: 0,
            }),
        }
    }

    /// The next line before the trailer, as text and as an object.
    fn next(&mut self) -> Result<Option<(String, Json)>, Failure> {
        if self.ahead.is_empty() {
            let mut read = || {
                let mut reader = BufReader::new(File::open(self.path)?);
                let end = reader.seek(SeekFrom::Start(self.offset))? + (1 << 14);
                while self.offset < end {
                    let mut line = String::new();
                    match reader.read_line(&mut line)? {
                        0 => break,
                        length => self.offset += length as u64,
                    }
                    self.ahead.push(line);
                }
                Ok::<_, std::io::Error>(())
            };
            read().map_err(|error| cannot("read", self.path, error))?;
            self.ahead.reverse();
        }
        let Some(line) = self.ahead.pop() else {
            return Ok(None);
        };
        let object = serde_json::from_str::<Json>(&line)
            .ok()
            .filter(|object| object["type"] != "shard");
        Ok(object.map(|object| (line, object)))
    }
}

/// Refuses parts that are not each shard of one piece of work once. They are in order.
fn check_whole(parts: &[Part]) -> Result<(), Failure> {
    let first = &parts[0];
    let own = &parts[0].trailer;
    let differs = |Part { trailer, .. }: &&Part| {
        (
            trailer.of,
            &trailer.fingerprint,
            trailer.command,
            trailer.cut,
        ) != (own.of, &own.fingerprint, own.command, own.cut)
    };
    if let Some(odd) = parts.iter().find(differs) {
        let message = format!(
            "{} and {} are mismatched: they are shards of different work",
            first.path.display(),
            odd.path.display()
        );
        return Err(Failure::Usage(
            message,
            Some(
                "every shard needs the same spec, parameters, input, flags, N and version of bt"
                    .into(),
            ),
        ));
    }
    if let Some([a, b]) = parts
        .windows(2)
        .find(|pair| pair[0].trailer.shard == pair[1].trailer.shard)
    {
        return Err(Failure::usage(format!(
            "shard {}/{} is repeated, in {} and {}",
            a.trailer.shard,
            own.of,
            a.path.display(),
            b.path.display()
        )));
    }
    let missing = (1..=own.of).filter(|shard| {
        parts
            .binary_search_by_key(shard, |part| part.trailer.shard)
            .is_err()
    });
    match missing
        .take(50)
        .map(|shard| format!("{shard}/{}", own.of))
        .collect::<Vec<_>>()
        .join(", ")
    {
        none if none.is_empty() => Ok(()),
        missing => Err(Failure::usage(format!("missing shards: {missing}"))),
    }
}

/// Each puzzle's lines, from the shards in turn.
fn by_puzzle(parts: &mut [Part], as_number: bool, out: &mut impl Write) -> Exit {
    'puzzles: for at in (0..parts.len()).cycle() {
        loop {
            let Some((line, object)) = parts[at].next()? else {
                break 'puzzles;
            };
            match as_number {
                true if object["status"] == "error" => writeln!(out, "error")?,
                true => writeln!(out, "{}", object["solutions"])?,
                false => out.write_all(line.as_bytes())?,
            }
            if object["type"] != "solution" {
                break;
            }
        }
    }
    Ok(match parts.iter().map(|part| part.trailer.status).max() {
        None | Some(0) => Status::Done,
        Some(1) => Status::Negative,
        Some(_) => Status::Bad,
    })
}

/// The solutions of each piece in order, and then the total.
fn by_search(parts: &mut [Part], as_number: bool, out: &mut impl Write) -> Exit {
    let mut total = BigUint::ZERO;
    let mut verified_parts = 0;
    let mut waiting: BinaryHeap<_> = (0..parts.len()).map(|at| Reverse((None, at))).collect();
    while let Some(Reverse((_, at))) = waiting.pop() {
        while let Some((line, object)) = parts[at].next()? {
            match object["type"].as_str() {
                Some("piece") => {
                    waiting.push(Reverse((object["piece"].as_u64(), at)));
                    break;
                }
                Some("result") => {
                    verified_parts += usize::from(object["verified"] == true);
                    total += object["solutions"]
                        .to_string()
                        .parse::<BigUint>()
                        .map_err(|error| cannot("read", parts[at].path, error))?
                }
                _ => out.write_all(line.as_bytes())?,
            }
        }
    }
    if let Some(limit) = parts[0].trailer.limit {
        total = total.min(limit.into());
    }
    let is_none = total == BigUint::ZERO;
    let ending = if is_none {
        Ending::None
    } else {
        Ending::Solved
    };
    let line = if as_number {
        format!("{total}\n")
    } else {
        let extras = Extras {
            verified: (verified_parts == parts.len()).then_some(true),
            ..Extras::default()
        };
        protocol::result(ending, &total, extras)
    };
    out.write_all(line.as_bytes())?;
    Ok(if is_none && parts[0].trailer.command == Work::Run {
        Status::Negative
    } else {
        Status::Done
    })
}

pub fn merge(args: &MergeArgs) -> Exit {
    let mut parts: Vec<_> = args
        .files
        .iter()
        .map(|path| Part::check(path))
        .collect::<Result<_, _>>()?;
    parts.sort_by_key(|part| part.trailer.shard);
    check_whole(&parts)?;
    let Trailer { command, cut, .. } = parts[0].trailer;
    let as_number = command == Work::Count && args.format != Some(Format::Json);
    if !as_number && args.format.is_some_and(|format| format != Format::Json) {
        return Err(Failure::usage(
            "solutions and puzzles are merged as JSON only",
        ));
    }
    let mut out = BufWriter::new(std::io::stdout().lock());
    let status = if cut == Cut::Puzzle {
        by_puzzle(&mut parts, as_number, &mut out)
    } else {
        by_search(&mut parts, as_number, &mut out)
    }?;
    out.flush()?;
    Ok(status)
}
