//! The signals of a core that the bench checks, counts and shows.

use lzwsim_golden::Event;
use std::rc::Rc;

/// A step of the hardware that the model predicts: in each cycle with `when` set, the `fields`
/// must equal those of the model's next `event`.
#[derive(Debug, Clone)]
pub(crate) struct Channel {
    pub event: Event,
    /// The lane in whose log the model notes it.
    pub lane: Option<usize>,
    /// One word, which names the stage in messages and the model's signals in the waves.
    pub name: String,
    pub when: String,
    /// (label, signal)
    pub fields: Vec<(&'static str, String)>,
}

fn within(scope: &str, path: &str) -> String {
    if scope.is_empty() || path.starts_with("model.") { path.to_owned() } else { format!("{scope}.{path}") }
}

impl Channel {
    /// The signals are relative to the block `scope`.
    pub fn new(event: Event, name: &str, scope: &str, when: &str, fields: &[(&'static str, &str)]) -> Self {
        Self {
            event,
            lane: None,
            name: name.to_owned(),
            when: within(scope, when),
            fields: fields.iter().map(|(label, signal)| (*label, within(scope, signal))).collect(),
        }
    }

    /// The write port of a RAM.
    pub fn writes(event: Event, name: &str, ram: &str) -> Self {
        Self::new(event, name, ram, "write_enable", &[("address", "write_address"), ("data", "write_data")])
    }
}

/// A case that the stimulus must reach: a cycle with `when` set, whose `fields` pass a test.
#[derive(Clone)]
pub(crate) struct Corner {
    pub name: String,
    pub when: String,
    pub fields: Vec<String>,
    pub holds: Rc<Test>,
}

type Test = dyn Fn(&[u64]) -> bool;

impl Corner {
    pub fn new<const N: usize>(
        name: &str,
        when: &str,
        fields: [&str; N],
        holds: impl Fn([u64; N]) -> bool + 'static,
    ) -> Self {
        Self {
            name: name.to_owned(),
            when: when.to_owned(),
            fields: fields.map(str::to_owned).into(),
            holds: Rc::new(move |values| values.try_into().is_ok_and(&holds)),
        }
    }

    /// Any cycle with `when` set.
    pub fn strobe(name: &str, when: &str) -> Self {
        Self::new(name, when, [], |[]| true)
    }

    /// A cycle with `when` set and `signal` at this value.
    pub fn value(name: &str, when: &str, signal: &str, value: u64) -> Self {
        Self::new(name, when, [signal], move |[found]| found == value)
    }
}

/// How GTKWave shows a vector. An enum is always shown by name.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Radix {
    Decimal,
    Hex,
    Characters,
}

/// Signals that are shown together. Those under `model.` are what the model expects.
#[derive(Debug, Clone)]
pub(crate) struct ViewGroup {
    pub title: String,
    pub signals: Vec<(String, Radix)>,
}

impl ViewGroup {
    pub fn reversal() -> Self {
        Self::new("Reversal", "reverser", &[".top", ".floor", ".cursor", ".down_tvalid", ".down_tdata'c"])
    }

    /// A signal is decimal, unless its name ends in `'c` (characters) or `'h` (hex). One that
    /// starts with a dot is relative to `scope`.
    pub fn new(title: &str, scope: &str, signals: &[&str]) -> Self {
        let parse = |signal: &&str| {
            let (path, radix) = match signal.split_once('\'') {
                Some((path, "c")) => (path, Radix::Characters),
                Some((path, _)) => (path, Radix::Hex),
                None => (*signal, Radix::Decimal),
            };
            (if path.starts_with('.') { format!("{scope}{path}") } else { path.to_owned() }, radix)
        };
        Self { title: title.to_owned(), signals: signals.iter().map(parse).collect() }
    }
}

#[derive(Clone, Default)]
pub(crate) struct Probes {
    /// The `Event::Code` channel gives `--codes`, and its second field sums to `payload_bits`.
    pub channels: Vec<Channel>,
    /// An enum that says what each cycle is spent on.
    pub activity: Option<String>,
    /// The same for each lane.
    pub lane_activities: Vec<String>,
    /// Strobes that count as reads and as writes of the table.
    pub reads: Vec<String>,
    pub writes: Vec<String>,
    /// Strobes that count as table resets.
    pub resets: Vec<String>,
    pub corners: Vec<Corner>,
    /// The data path between the two streams.
    pub view: Vec<ViewGroup>,
    /// The most cycles that may pass with no beat on either side, when neither side stalls.
    pub progress_bound: u64,
}

impl Probes {
    /// The same, for a block that is `scope` in the core.
    pub(super) fn within(mut self, scope: &str) -> Self {
        let checked = self
            .channels
            .iter_mut()
            .flat_map(|channel| channel.fields.iter_mut().map(|(_, path)| path).chain([&mut channel.when]));
        let shown = self.view.iter_mut().flat_map(|group| group.signals.iter_mut().map(|(path, _)| path));
        let counted =
            [&mut self.reads, &mut self.writes, &mut self.resets].into_iter().flatten().chain(&mut self.activity);
        let covered = self.corners.iter_mut().flat_map(|corner| corner.fields.iter_mut().chain([&mut corner.when]));
        checked.chain(covered).chain(shown).chain(counted).for_each(|path| *path = within(scope, path));
        self
    }

    /// These and the probes of another part of the same core. Activities and the bound stay as they are.
    pub(super) fn with(mut self, other: Self) -> Self {
        self.channels.extend(other.channels);
        self.reads.extend(other.reads);
        self.writes.extend(other.writes);
        self.resets.extend(other.resets);
        self.corners.extend(other.corners);
        self.view.extend(other.view);
        self
    }
}
