//! The signals of a core that the bench checks, counts and shows.

use lzwsim_golden::Event;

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

#[derive(Debug, Clone, Default)]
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
        checked.chain(shown).chain(counted).for_each(|path| *path = within(scope, path));
        self
    }

    /// These and the probes of another part of the same core. Activities and the bound stay as they are.
    pub(super) fn with(mut self, other: Self) -> Self {
        self.channels.extend(other.channels);
        self.reads.extend(other.reads);
        self.writes.extend(other.writes);
        self.resets.extend(other.resets);
        self.view.extend(other.view);
        self
    }
}
