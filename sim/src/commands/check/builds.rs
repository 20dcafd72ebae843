//! The kinds of core, as far as their logic differs.

use crate::coders::{Coder, Engine, Request};
use lzwsim_bench::report::flag_name;

/// A coder's encoder and decoder.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Kind {
    pub coder: Coder,
    pub hardware: Request,
}

impl Kind {
    /// Together they have every engine, stride and option, of encoders and of decoders.
    pub fn all() -> Vec<Self> {
        let plain = Request::default();
        let hash = Request { engine: Engine::Hash, ..plain };
        let of = |coder: Coder| {
            let mut all = vec![plain];
            if coder.facts().has_strings() {
                all.extend([Request { engine: Engine::Wide, fifo_depth: 4, ..plain }, hash]);
            }
            if coder.facts().has_strides {
                all.extend([2, 4].map(|stride| Request { stride, ..hash }));
                all.extend([1, 2, 8].map(|stride| Request { stride, line_rate: true, ..hash }));
                all.extend([Request { link: true, ..plain }, Request { link: true, guard: true, stride: 4, ..hash }]);
                all.push(Request { lanes: 2, lane_buffer: 256, stride: 2, ..hash });
            }
            all.into_iter().map(move |hardware| Self { coder, hardware })
        };
        Coder::all().flat_map(of).collect()
    }

    /// The flags that build it.
    pub fn flags(self) -> String {
        let coder = (self.coder != Coder::default()).then(|| format!("--coder {}", flag_name(&self.coder)));
        let is_tree = self.coder.facts().has_strings() && self.hardware.engine == Engine::Tree;
        let given = self.hardware.given().into_iter().map(|(typed, ..)| typed);
        Vec::from_iter(coder.into_iter().chain(is_tree.then(|| "--engine tree".to_owned())).chain(given)).join(" ")
    }

    /// Its encoder and its decoder: what each is, and which variety of that.
    fn parts(self) -> [(String, String); 2] {
        let (Request { engine, stride, line_rate, .. }, coder) = (self.hardware, flag_name(&self.coder));
        let search = match stride.min(4) {
            _ if !self.coder.facts().has_strings() => String::new(),
            stride @ 2.. if engine == Engine::Hash => format!("stride {stride}"),
            _ => flag_name(&engine),
        };
        let stride = if self.coder.facts().has_strides { format!("stride {stride}") } else { String::new() };
        [
            (format!("{coder} encoder"), search + if line_rate { " at line rate" } else { "" }),
            (format!("{coder} decoder"), stride),
        ]
    }
}

/// The kinds of core that none of these has, such as `lzw decoder (stride 2, stride 8)`.
pub(super) fn not_built(built: &[Kind]) -> Vec<String> {
    let (mut seen, mut cores) =
        (Vec::from_iter(built.iter().flat_map(|kind| kind.parts())), Vec::<(String, Vec<String>)>::new());
    for (core, variety) in Kind::all().into_iter().flat_map(Kind::parts) {
        if !seen.contains(&(core.clone(), variety.clone())) {
            seen.push((core.clone(), variety.clone()));
            match cores.iter_mut().find(|(other, _)| *other == core) {
                Some((_, varieties)) => varieties.push(variety),
                None => cores.push((core, vec![variety])),
            }
        }
    }
    let in_words = |(core, varieties): (String, Vec<String>)| {
        if varieties[0].is_empty() { core } else { format!("{core} ({})", varieties.join(", ")) }
    };
    let fifo = built.iter().all(|kind| kind.hardware.fifo_depth == 0).then(|| "output FIFO".to_owned());
    let link = built.iter().all(|kind| !kind.hardware.link).then(|| "link".to_owned());
    let lanes = built.iter().all(|kind| kind.hardware.lane_buffer == 0);
    let lanes = lanes.then(|| "lanes of whole packets, of .Z or with a stride".to_owned());
    cores.into_iter().map(in_words).chain(fifo).chain(link).chain(lanes).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::coders::Packet;
    use crate::coders::payloads::{Random, stutter};
    use lzwsim_bench::files::Output;
    use lzwsim_bench::run::{Ledger, Options, Outputs, run};
    use lzwsim_bench::waves::WaveOptions;
    use lzwsim_bench::{Direction, tools};
    use lzwsim_golden::Settings;
    use lzwsim_golden::lzw::Dialect;
    use rand::SeedableRng;
    use rayon::prelude::*;

    /// A run with coverage, waves and a table uses them all.
    #[test]
    fn each_name_of_a_probe_a_view_and_a_table_resolves_in_every_kind_of_core() {
        let (plain, folder) = (Dialect::native(512, false, false).into(), tools::work_folder().unwrap());
        let forms = |kind: Kind| {
            let (facts, is_plain) =
                (kind.coder.facts(), !kind.hardware.link && kind.hardware.stride <= 2 && !kind.hardware.line_rate);
            let slots = [(facts.has_lanes(), false), (facts.can_share_table, true)]
                .into_iter()
                .filter(move |(has, _)| *has && is_plain);
            [plain]
                .into_iter()
                .chain(slots.map(move |(_, shares)| Settings::in_slots(plain, 64, shares)))
                .map(move |settings| (kind, settings))
        };
        Vec::from_iter(Kind::all().into_iter().flat_map(forms)).into_par_iter().enumerate().for_each(
            |(number, (kind, settings))| {
                let waves = Some(WaveOptions {
                    vcd: Some(folder.path().join(format!("{number}.vcd"))),
                    cycles: Some(1),
                    ..WaveOptions::default()
                });
                let keeps_table =
                    kind.coder.facts().has_strings() && settings.slots.is_none() && kind.hardware.lane_buffer == 0;
                let options = Options {
                    waves,
                    keeps_table,
                    ledger: Some(Ledger::without(Some(|_| true)).into()),
                    ..Options::default()
                };
                let mut data = stutter(300, &mut Random::seed_from_u64(1)).into();
                for direction in [Direction::Encode, Direction::Decode] {
                    let (job, output) = (
                        kind.coder.job(direction, kind.hardware, vec![Packet::new("", settings, data)]),
                        &mut Output::scratch().unwrap(),
                    );
                    let outcome = run(&job, &options, Outputs { bytes: Some(output), codes: None })
                        .unwrap_or_else(|error| panic!("{}: {error}", kind.flags()));
                    assert_eq!(outcome.table.lines().count() > 50, keeps_table, "{}", kind.flags());
                    data = output.contents().unwrap();
                }
            },
        );
    }
}
