//! The LLRUN cores on the bench. Their codes are the values, 1 to 16.

use super::huffman::{BUILD_BOUND, builder_probes, codebook_probes, tally_channel};
use super::{Channel, CoreSpec, Cores, Corner, Direction, Probes, ViewGroup};
use lzwsim_golden::{Event, Log, Model, llrun};

pub(super) struct Llrun;

impl Cores for Llrun {
    fn model(&self, core: &CoreSpec, _log: &mut Log) -> Box<dyn Model> {
        match core.direction {
            Direction::Encode => Box::new(llrun::Encoder::default()),
            Direction::Decode => Box::new(llrun::Decoder::default()),
        }
    }

    fn probes(&self, core: &CoreSpec) -> Probes {
        match core.direction {
            Direction::Encode => encoder_probes().with(builder_probes()),
            Direction::Decode => codebook_probes().with(decoder_probes()),
        }
    }
}

fn values_of_each_class(when: &str, value: &str) -> Vec<Corner> {
    let corner = |class: u32| {
        Corner::new(&format!("a value of class {class}"), when, [value], move |[value]| value >> class == 1)
    };
    (0..5).map(corner).collect()
}

fn encoder_probes() -> Probes {
    let values = [".up_tdata'h", ".lists", ".value", "model.value.value", ".item_class"];
    let writer = [".state", ".activity", ".zeros", ".emits_code", ".code_value'h", ".code_width", "model.code.width"];
    Probes {
        channels: vec![
            Channel::new(Event::Value, "value", "lister", "lists", &[("value", "value")]),
            Channel::new(
                Event::Code,
                "code",
                "",
                "writer.emits_code",
                &[("value", "lister.value"), ("width", "writer.code_width")],
            ),
            Channel::new(
                Event::WriteLength,
                "write_length",
                "writer",
                "assigns",
                &[("class", "assigned_symbol"), ("length", "assigned_length")],
            ),
            tally_channel(),
        ],
        activity: Some("writer.activity".to_owned()),
        reads: vec!["tally.counts.read_enable".to_owned()],
        writes: vec!["tally.counts.write_enable".to_owned()],
        corners: values_of_each_class("lister.lists", "lister.value"),
        view: vec![ViewGroup::new("Values", "lister", &values), ViewGroup::new("Writing", "writer", &writer)],
        progress_bound: BUILD_BOUND,
        ..Probes::default()
    }
}

fn decoder_probes() -> Probes {
    let view =
        [".state", ".activity", ".octets", ".values", ".has_value", ".new_value", "model.code.value", ".octet'h"];
    Probes {
        channels: vec![
            Channel::new(
                Event::Class,
                "class",
                "parser",
                "book_takes",
                &[("code", "book_code"), ("length", "book_length")],
            ),
            Channel::new(
                Event::Code,
                "code",
                "parser",
                "has_value",
                &[("value", "new_value"), ("width", "value_width")],
            ),
        ],
        corners: values_of_each_class("parser.has_value", "parser.new_value"),
        view: vec![ViewGroup::new("Values", "parser", &view)],
        ..Probes::default()
    }
}
