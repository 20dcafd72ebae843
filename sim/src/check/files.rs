//! The check of one file.

use super::{Suite, Totals, for_core, passes};
use crate::bench::Options;
use crate::coder::{CoreSpec, Direction};
use crate::container::{Container, Encoding};
use crate::error::{During, Error, Result};
use crate::files::{Data, Output};
use crate::transcode::{Input, Transcoder};
use std::path::{Path, PathBuf};
use walkdir::WalkDir;

/// The paths themselves, with each folder replaced by the files in it and below it.
pub(super) fn find(inputs: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let mut files = vec![];
    for input in inputs {
        if !input.is_dir() {
            files.push(input.clone());
            continue;
        }
        let before = files.len();
        for entry in WalkDir::new(input).sort_by_file_name() {
            files.extend(Some(entry.on("list", input)?.into_path()).filter(|path| path.is_file()));
        }
        if files.len() == before {
            return Err(Error::usage(format!("{}: the folder holds no files", input.display())));
        }
    }
    Ok(files)
}

/// A plain file is encoded and decoded again. A compressed one is decoded first.
pub(super) fn check(suite: &Suite, path: &Path, options: &Options) -> Result<Totals> {
    let input = Input::open(path)?;
    let mut runner = Runner { suite, options, totals: Totals::default() };
    match Container::open(&input)? {
        None => runner.round_trip(&input, &suite.encoding)?,
        Some(container) => {
            let decoded = Input { name: input.name.clone(), data: runner.decode(&input, &container)? };
            runner.round_trip(
                &decoded,
                &Encoding { format: container.format, settings: container.packets[0].settings },
            )?;
        }
    }
    Ok(runner.totals)
}

struct Runner<'a> {
    suite: &'a Suite,
    options: &'a Options,
    totals: Totals,
}

fn require_same(name: &str, what: &str, a: &Data, b: &Data) -> Result<()> {
    a.first_difference(b)?
        .map_or(Ok(()), |offset| Err(Error::Failed(format!("{name}: {what}, first at offset {offset}"))))
}

impl Runner<'_> {
    /// Runs both passes, and returns what they agree on.
    fn twice(&mut self, name: &str, core: &CoreSpec, run: impl Fn(Transcoder) -> Result<u64>) -> Result<Data> {
        let mut outputs = vec![];
        for options in passes(&for_core(self.options, core)?) {
            let mut output = Output::scratch()?;
            self.totals.add(run(Transcoder {
                hardware: self.suite.hardware,
                options: &options,
                output: &mut output,
                codes: None,
            })?);
            outputs.push(output.contents()?);
        }
        require_same(name, "stalls change the output", &outputs[0], &outputs[1])?;
        Ok(outputs.swap_remove(0))
    }

    fn decode(&mut self, input: &Input, container: &Container) -> Result<Data> {
        let core = CoreSpec::fitting(Direction::Decode, &container.packets[0].settings, self.suite.hardware);
        self.twice(&input.name, &core, |transcoder| Ok(transcoder.decode(input, container)?.cycles))
    }

    fn round_trip(&mut self, input: &Input, encoding: &Encoding) -> Result<()> {
        let core = CoreSpec::fitting(Direction::Encode, &encoding.settings, self.suite.hardware);
        let data = self.twice(&input.name, &core, |transcoder| Ok(transcoder.encode(input, encoding)?.cycles))?;
        let encoded = Input { name: format!("{} (encoded)", input.name), data };
        let container = Container::open(&encoded)?.ok_or_else(|| Container::unknown(&encoded))?;
        require_same(
            &input.name,
            "decoding does not give the input back",
            &input.data,
            &self.decode(&encoded, &container)?,
        )
    }
}
