//! The flags that choose hardware, as the table of axes declares them.

use crate::coders::{Axis, Request};
use clap::builder::{BoolValueParser, TypedValueParser};
use clap::{Arg, ArgAction, ArgGroup, ArgMatches, Command};
use serde_json::{Map, Value};

/// For one run.
#[derive(Debug, Clone, Default, PartialEq)]
pub(super) struct HardwareFlags(pub Request);

impl clap::Args for HardwareFlags {
    fn augment_args(command: Command) -> Command {
        let usual = Request::default().fields();
        let argument = |(field, flag): (&'static str, &crate::coders::Flag)| {
            let argument = Arg::new(field).long(flag.name).help_heading("Hardware");
            match flag.value {
                None => argument.help(flag.help).action(ArgAction::SetTrue),
                Some((name, parser)) => {
                    let help = format!("{} [default: {}]", flag.help, usual[field]).replace('"', "");
                    argument.help(help).value_name(name).value_parser(parser())
                }
            }
        };
        let group = ArgGroup::new("HardwareFlags").multiple(true).args(Axis::flags().map(|(field, _)| field));
        command.args(Axis::flags().map(argument)).group(group)
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl clap::FromArgMatches for HardwareFlags {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let usual = Request::default().fields();
        let given = Axis::flags().filter_map(|(field, flag)| {
            let value = match flag.value {
                None => matches.get_flag(field).then(|| (usual[field] == false).into()),
                Some(_) => matches.get_one::<Value>(field).cloned(),
            };
            Some((field.to_owned(), value?))
        });
        Ok(Self(Request::default().with(&Map::from_iter(given).into()).unwrap_or_default()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|flags| *self = flags)
    }
}

/// For a sweep: each field, with the values of its comma list.
#[derive(Debug, Clone, Default, PartialEq)]
pub(super) struct HardwareGrid(pub Vec<(&'static str, Vec<Value>)>);

impl clap::Args for HardwareGrid {
    fn augment_args(command: Command) -> Command {
        let arguments = Axis::flags().filter_map(|(field, flag)| {
            let argument = Arg::new(field).long(flag.name).help(flag.in_grid?).conflicts_with("merge");
            let argument = argument.action(ArgAction::Append).value_delimiter(',');
            Some(match flag.value {
                Some((name, parser)) => argument.value_name(name).value_parser(parser()),
                None => (argument.value_name("BOOL").value_parser(BoolValueParser::new().map(Value::from)))
                    .num_args(0..)
                    .require_equals(true)
                    .default_missing_value("true"),
            })
        });
        let shared =
            clap::ArgGroup::new("for_lanes").args(["slot_size", "lane_buffer", "packet_size", "packets", "image"]);
        command.args(arguments).group(shared.multiple(true)).mut_arg("lanes", |lanes| lanes.requires("for_lanes"))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl clap::FromArgMatches for HardwareGrid {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let swept = Axis::flags().filter(|(_, flag)| flag.in_grid.is_some());
        let values = |field| matches.get_many::<Value>(field).into_iter().flatten().cloned().collect();
        Ok(Self(swept.map(|(field, _)| (field, values(field))).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|grid| *self = grid)
    }
}
