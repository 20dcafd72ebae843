//! The signals of a core that the bench checks, counts and shows.

use std::rc::Rc;

/// Names one of a model's lists of steps.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct StepKind {
    /// The model chooses these numbers.
    pub number: usize,
    pub lane: Option<usize>,
}

impl StepKind {
    pub fn new(number: impl Into<usize>) -> Self {
        Self { number: number.into(), lane: None }
    }
}

/// A step of the hardware that the model predicts: in each cycle with `when` set, the `fields`
/// must equal those of the model's next step of this kind.
#[derive(Debug, Clone)]
pub struct Channel {
    pub kind: StepKind,
    /// Whether its fields are a code and its width, which `--codes` lists and the report sums.
    pub is_code: bool,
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
    pub fn new(kind: impl Into<usize>, name: &str, scope: &str, when: &str, fields: &[(&'static str, &str)]) -> Self {
        Self {
            kind: StepKind::new(kind),
            is_code: false,
            name: name.to_owned(),
            when: within(scope, when),
            fields: fields.iter().map(|(label, signal)| (*label, within(scope, signal))).collect(),
        }
    }

    /// The codes that a core writes or reads.
    pub fn codes(kind: impl Into<usize>, scope: &str, when: &str, value: &str, width: &str) -> Self {
        Self { is_code: true, ..Self::new(kind, "code", scope, when, &[("value", value), ("width", width)]) }
    }

    /// The write port of a RAM.
    pub fn writes(kind: impl Into<usize>, name: &str, ram: &str) -> Self {
        Self::new(kind, name, ram, "write_enable", &[("address", "write_address"), ("data", "write_data")])
    }
}

/// The bits at the bottom of a *due*: the number by which a model says when something must have happened.
/// They tell [`Timing::explain`] what the time went on. Above them is the clock, which counts from the
/// packet's first beat as if no port ever stalled.
pub const REASON_BITS: u32 = 24;

/// Something that the core must do in time: the nth cycle with `when` set, by the model's nth due of this kind.
#[derive(Debug, Clone)]
pub struct Pace {
    pub kind: StepKind,
    /// For messages: `the end of a look-up`.
    pub name: &'static str,
    pub when: String,
    /// The most clocks that the core may have in hand afterwards, from stalls that it did not feel.
    pub most_in_hand: u64,
}

/// How a core is held to the clocks of its datasheet.
#[derive(Debug, Clone)]
pub struct Timing {
    pub paces: Vec<Pace>,
    /// The dues of each packet's last beat out.
    pub end: StepKind,
    pub explain: fn(u64) -> String,
}

/// A case that the stimulus must reach: a cycle with `when` set, whose `fields` pass a test.
#[derive(Clone)]
pub struct Corner {
    pub name: String,
    pub when: String,
    pub fields: Vec<String>,
    /// Counts the rows of a batch that pass. Each is a stamp and then the fields.
    pub count: Rc<Count>,
}

type Count = dyn Fn(&[u64]) -> u64;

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
            // This is compiled in the caller's crate, where an iterator's adapters are not inlined.
            count: Rc::new(move |mut rows| {
                let mut count = 0;
                while let [_stamp, row @ ..] = rows
                    && let Some((&values, rest)) = row.split_first_chunk()
                {
                    (count, rows) = (count + holds(values) as u64, rest);
                }
                count
            }),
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

/// Transitions of a state machine that the logic of one clock allows, but that no input can reach.
/// Coverage leaves them out, and a checked run fails if one occurs.
#[derive(Clone, Copy)]
pub struct Waiver {
    /// The instance that has the `state` register.
    pub block: &'static str,
    /// Given the names of two states, from and to.
    pub covers: fn(&str, &str) -> bool,
    pub reason: &'static str,
}

/// How GTKWave shows a vector. An enum is always shown by name.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Radix {
    Decimal,
    Hex,
    Characters,
}

/// Signals that are shown together. Those under `model.` are what the model expects.
#[derive(Debug, Clone)]
pub struct ViewGroup {
    pub title: String,
    pub signals: Vec<(String, Radix)>,
}

impl ViewGroup {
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
pub struct Probes {
    pub channels: Vec<Channel>,
    pub timing: Option<Timing>,
    /// For a core that takes a packet before the last has left: the strobe of a packet's first beat.
    pub opens_early: Option<String>,
    /// If there are any, coverage is of the blocks whose paths have one of these words, and of no others.
    pub covered: &'static [&'static str],
    /// An enum that says what each cycle is spent on.
    pub activity: Option<String>,
    /// The same for each lane.
    pub lane_activities: Vec<String>,
    /// Strobes that count as reads and as writes of the table.
    pub reads: Vec<String>,
    pub writes: Vec<String>,
    /// Strobes that count as table resets.
    pub resets: Vec<String>,
    /// Strobes that count as entries that took a code and were not stored.
    pub drops: Vec<String>,
    /// The name of the array of lanes. For coverage, a block in a lane counts as it does alone.
    pub lane_array: Option<&'static str>,
    pub corners: Vec<Corner>,
    pub waivers: Vec<Waiver>,
    /// The data path between the two streams.
    pub view: Vec<ViewGroup>,
    /// The most cycles that may pass with no beat on either side, when neither side stalls.
    pub progress_bound: u64,
}

impl Probes {
    pub(crate) fn covers(&self, path: &str) -> bool {
        self.covered.is_empty() || self.covered.iter().any(|word| path.contains(word))
    }

    /// The same, for a block that is `scope` in the core.
    pub fn within(mut self, scope: &str) -> Self {
        let checked = self
            .channels
            .iter_mut()
            .flat_map(|channel| channel.fields.iter_mut().map(|(_, path)| path).chain([&mut channel.when]));
        let shown = self.view.iter_mut().flat_map(|group| group.signals.iter_mut().map(|(path, _)| path));
        let counted = [&mut self.reads, &mut self.writes, &mut self.resets, &mut self.drops]
            .into_iter()
            .flatten()
            .chain(&mut self.activity);
        let covered = self.corners.iter_mut().flat_map(|corner| corner.fields.iter_mut().chain([&mut corner.when]));
        checked.chain(covered).chain(shown).chain(counted).for_each(|path| *path = within(scope, path));
        self
    }

    /// These and the probes of another part of the same core. Activities, timing and the bound stay as they are.
    pub fn with(mut self, other: Self) -> Self {
        self.channels.extend(other.channels);
        self.reads.extend(other.reads);
        self.writes.extend(other.writes);
        self.resets.extend(other.resets);
        self.drops.extend(other.drops);
        self.corners.extend(other.corners);
        self.waivers.extend(other.waivers);
        self.view.extend(other.view);
        self
    }
}
