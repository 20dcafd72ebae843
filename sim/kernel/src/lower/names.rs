//! Resolves the names in an `#[hdl_gen]` body: signals, loop variables, enum values and match patterns.

use super::Lowering;
use super::expression::Value;
use crate::Error;
use crate::design::SignalId;
use evalexpr::{ContextWithMutableVariables, HashMapContext};

impl Lowering<'_> {
    pub(super) fn name(&mut self, name: &str) -> Result<Value, Error> {
        if let Some((_, index)) = self.indices.iter().rfind(|(variable, _)| variable == name) {
            return Ok(Value::Literal(*index));
        }
        match self.signal(name) {
            Ok(signal) => Ok(Value::Net(self.read(signal))),
            Err(unknown) => self.variant(name)?.ok_or(unknown),
        }
    }

    pub(super) fn pattern(&mut self, pattern: &str) -> Result<Value, Error> {
        let digits = pattern.replace('_', "");
        let number = match digits.split_at_checked(2) {
            _ if pattern == "true" || pattern == "false" => Some((pattern == "true").into()),
            Some(("0x", rest)) => u64::from_str_radix(rest, 16).ok(),
            Some(("0b", rest)) => u64::from_str_radix(rest, 2).ok(),
            _ => digits.parse().ok(),
        };
        match number {
            Some(number) => Ok(Value::Literal(number)),
            None => self.variant(pattern)?.ok_or_else(|| self.refuse(format!("the match pattern `{pattern}`"))),
        }
    }

    /// A signal of this module or a port of a child, such as `ways[i]$read_data`.
    pub(super) fn signal(&self, written: &str) -> Result<SignalId, Error> {
        let name = self.without_brackets(&written.split_whitespace().collect::<String>())?;
        let design = &*self.design;
        let in_child = |&child: &usize| {
            let port = name.strip_prefix(&design.modules[child].name)?.strip_prefix('$')?;
            // A list that holds at most one block may present it without its index.
            design.member(child, port).or_else(|| design.member(child, port.strip_prefix("0$")?))
        };
        design
            .member(self.module, &name)
            .or_else(|| design.modules[self.module].children.iter().find_map(in_child))
            .ok_or_else(|| {
                let name = written.replace('$', ".");
                self.refuse(format!("`{name}`, which is no signal, Constant or port of a child,"))
            })
    }

    /// Turns `ways[i+1]` into `ways$3`.
    fn without_brackets(&self, name: &str) -> Result<String, Error> {
        let Some((head, (index, tail))) = name.split_once('[').and_then(|(h, rest)| Some((h, rest.split_once(']')?)))
        else {
            return Ok(name.to_owned());
        };
        let mut context = HashMapContext::new();
        let value = (self.indices.iter())
            .try_for_each(|(variable, value)| context.set_value(variable.clone(), (*value as i64).into()))
            .and_then(|()| evalexpr::eval_int_with_context(index, &context))
            .map_err(|_| self.refuse(format!("the array index `{index}`, which is not constant,")))?;
        Ok(format!("{head}${value}{}", self.without_brackets(tail)?))
    }

    /// A value such as `State$Idle` of an enum that some signal in sight has as its type.
    fn variant(&mut self, name: &str) -> Result<Option<Value>, Error> {
        let mut parts = name.rsplit('$').map(str::trim);
        let (Some(variant), Some(type_name)) = (parts.next(), parts.next()) else { return Ok(None) };
        let design = &*self.design;
        let mut meanings = (design.modules[self.module].children.iter().chain([&self.module]))
            .flat_map(|&module| &design.modules[module].signals)
            .map(|&signal| &design.signals[signal])
            .filter(|signal| signal.type_name == type_name)
            .filter_map(|signal| Some((signal.variants.iter().position(|v| v == variant)?, signal.width)));
        let Some((value, width)) = meanings.next() else { return Ok(None) };
        if { meanings }.any(|other| other != (value, width)) {
            return Err(self.refuse(format!("a second enum named `{type_name}`")));
        }
        Ok(Some(Value::Net(self.design.graph.constant(value as u64, width))))
    }
}
