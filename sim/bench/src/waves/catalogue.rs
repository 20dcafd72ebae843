//! The variables of a trace: the design's hierarchy, the model's expectations and the bench's counts.

use super::WaveOptions;
use crate::circuit::{CLOCK_NAMES, Circuit, Wire};
use crate::error::{Error, Result};
use crate::probes::Probes;
use lzwsim_kernel::{Role, SignalId};
use wildmatch::WildMatch;

/// Columns that every trace has. The design's come next, and then the model's.
pub(super) const CLOCK: usize = 0;
pub(super) const CYCLE: usize = 1;
pub(super) const INPUT_OFFSET: usize = 2;
pub(super) const MISMATCH: usize = 3;
pub(super) const FIRST_SIGNAL: usize = 4;
/// In the waves of a mismatch: the value that its signal should have had, in that cycle alone.
pub(super) const DUE: &str = "model.due";

#[derive(Debug, Clone)]
pub(super) struct Variable {
    /// With its top scope: `encoder.sequencer.prefix`.
    pub path: String,
    pub width: u32,
    /// Variables that always agree share a column.
    pub column: usize,
    pub is_register: bool,
    pub variants: Vec<String>,
}

impl Variable {
    /// The name as VCD and GTKWave write it, with the range of a vector.
    pub fn with_range(&self, name: &str, separator: &str) -> String {
        if self.width == 1 { name.to_owned() } else { format!("{name}{separator}[{}:0]", self.width - 1) }
    }
}

/// One step of a walk through the hierarchy.
pub(super) enum Declaration<'a> {
    Enter(&'a str),
    Leave,
    Variable(&'a str, &'a Variable),
}

pub(super) struct Catalogue {
    pub variables: Vec<Variable>,
    /// The design's signal behind each column from `FIRST_SIGNAL` on.
    pub signals: Vec<SignalId>,
    pub columns: usize,
    /// The place of [`DUE`] among the model's columns.
    pub due: Option<usize>,
}

impl Catalogue {
    pub fn new(top: &str, circuit: &Circuit, probes: &Probes, has_model: bool, options: &WaveOptions) -> Result<Self> {
        let patterns = &options.signals;
        let plain =
            |path: String, width, column| Variable { path, width, column, is_register: false, variants: vec![] };
        let like = |path, wire: &Wire, column| Variable {
            is_register: wire.role == Role::Register,
            variants: wire.variants.clone(),
            ..plain(path, wire.width, column)
        };
        let filter = Filter::new(patterns);
        let mut variables = Vec::from(CLOCK_NAMES.map(|name| plain(format!("{top}.{name}"), 1, CLOCK)));
        let mut signals = vec![];
        for (path, id) in circuit.paths() {
            let (wire, path) = (&circuit.wires[id], format!("{top}.{path}"));
            if !matches!(wire.role, Role::Clock | Role::Constant | Role::RegisterInput) && filter.keeps(&path) {
                let index = signals.iter().position(|&signal| signal == wire.same_as).unwrap_or_else(|| {
                    signals.push(wire.same_as);
                    signals.len() - 1
                });
                variables.push(like(path, wire, FIRST_SIGNAL + index));
            }
        }

        // `Differ` compares eight signals at a time. The extra columns belong to no variable.
        signals.resize(signals.len().next_multiple_of(8), circuit.ports.reset);
        let mut columns = FIRST_SIGNAL + signals.len();
        if has_model {
            let fields = (probes.channels.iter()).flat_map(|channel| {
                channel.fields.iter().map(|(label, path)| (format!("{}.{label}", channel.name), path.as_str()))
            });
            let ports = ["m_axis_tdata", "m_axis_tkeep", "m_axis_tlast", "error"].map(|port| (port.to_owned(), port));
            for (name, actual) in fields.chain(ports) {
                let variable = like(format!("model.{name}"), &circuit.wires[circuit.find(actual)?], columns);
                if filter.keeps(&variable.path) || filter.keeps(&format!("{top}.{actual}")) {
                    variables.push(Variable { is_register: false, ..variable });
                }
                columns += 1;
            }
            variables.push(plain("model.mismatch".to_owned(), 1, MISMATCH));
        }
        let wrong = options
            .fault
            .iter()
            .filter(|fault| fault.expected != fault.actual)
            .find_map(|fault| circuit.find(&fault.signal).ok());
        let due = wrong.map(|signal| {
            variables.push(Variable { is_register: false, ..like(DUE.to_owned(), &circuit.wires[signal], columns) });
            columns += 1;
            columns - 1 - FIRST_SIGNAL - signals.len()
        });
        variables.extend([
            plain("bench.cycle".to_owned(), 48, CYCLE),
            plain("bench.input_offset".to_owned(), 48, INPUT_OFFSET),
        ]);

        for pattern in patterns {
            let alone = Filter::new(std::slice::from_ref(pattern));
            if !variables.iter().any(|variable| alone.keeps(&variable.path)) {
                return Err(Error::usage(format!(
                    "--trace-signals: no signal matches `{pattern}`; try `sequencer.*` or `m_axis_*`"
                )));
            }
        }
        Ok(Self { variables, signals, columns, due })
    }

    pub fn declarations(&self) -> Vec<Declaration<'_>> {
        let (mut steps, mut open): (_, Vec<&str>) = (vec![], vec![]);
        // Sorting by scope alone keeps each scope whole and its variables in the order of the RTL.
        let mut sorted: Vec<(Vec<&str>, &Variable)> =
            self.variables.iter().map(|v| (v.path.split('.').collect(), v)).collect();
        sorted.sort_by(|(a, _), (b, _)| a[..a.len() - 1].cmp(&b[..b.len() - 1]));
        for (parts, variable) in sorted {
            let Some((name, scopes)) = parts.split_last() else { continue };
            let shared = open.iter().zip(scopes).take_while(|(a, b)| a == b).count();
            steps.extend(open.drain(shared..).map(|_| Declaration::Leave));
            steps.extend(scopes[shared..].iter().map(|scope| Declaration::Enter(scope)));
            open.extend(&scopes[shared..]);
            steps.push(Declaration::Variable(name, variable));
        }
        steps.extend(open.iter().map(|_| Declaration::Leave));
        steps
    }
}

/// A pattern may leave out leading scopes, and one that names a scope keeps all that is in it.
struct Filter(Vec<WildMatch>);

impl Filter {
    fn new(patterns: &[String]) -> Self {
        Self(patterns.iter().map(|pattern| WildMatch::new(&format!("*.{pattern}.*"))).collect())
    }

    fn keeps(&self, path: &str) -> bool {
        self.0.is_empty() || self.0.iter().any(|pattern| pattern.matches(&format!(".{path}.")))
    }
}
