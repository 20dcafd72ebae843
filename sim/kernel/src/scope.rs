//! Resolves the names in an `#[hdl_gen]` body: signals, loop variables, enum values and match patterns.

use crate::Error;
use crate::design::{Design, SignalId};
use evalexpr::{ContextWithMutableVariables, HashMapContext};
use rust_hdl::prelude::ast::{VerilogExpression as Expression, VerilogLink as Link};

/// What a name stands for.
pub(crate) enum Meaning {
    Signal(SignalId),
    Number(u64),
    /// A value of the enum that this signal has as its type.
    Variant(SignalId, u64),
}

/// A place in a body.
#[derive(Clone, Copy)]
pub(crate) struct Scope<'a> {
    pub design: &'a Design,
    pub module: usize,
    /// The variables of the enclosing loops.
    pub indices: &'a [(String, u64)],
}

impl Scope<'_> {
    pub fn refuse(&self, construct: impl Into<String>) -> Error {
        Error::unsupported(self.design.modules[self.module].place(), construct)
    }

    pub fn name(&self, name: &str) -> Result<Meaning, Error> {
        if let Some((_, index)) = self.indices.iter().rfind(|(variable, _)| variable == name) {
            return Ok(Meaning::Number(*index));
        }
        match self.signal(name) {
            Ok(signal) => Ok(Meaning::Signal(signal)),
            Err(unknown) => self.variant(name)?.ok_or(unknown),
        }
    }

    pub fn pattern(&self, pattern: &str) -> Result<Meaning, Error> {
        let digits = pattern.replace('_', "");
        let number = match digits.split_at_checked(2) {
            _ if pattern == "true" || pattern == "false" => Some((pattern == "true").into()),
            Some(("0x", rest)) => u64::from_str_radix(rest, 16).ok(),
            Some(("0b", rest)) => u64::from_str_radix(rest, 2).ok(),
            _ => digits.parse().ok(),
        };
        match number {
            Some(number) => Ok(Meaning::Number(number)),
            None => self.variant(pattern)?.ok_or_else(|| self.refuse(format!("the match pattern `{pattern}`"))),
        }
    }

    /// The signal that an assignment sets.
    pub fn target(&self, expression: &Expression) -> Result<SignalId, Error> {
        match expression {
            Expression::Signal(name) => self.signal(name.trim_end_matches("$next")),
            _ => Err(self.refuse("an assignment to an expression")),
        }
    }

    /// The signal that one wire of a `link` or `join` reads, and the one that it sets.
    pub fn link(&self, link: &Link) -> Result<(SignalId, SignalId), Error> {
        let (field, from, to) = match link {
            Link::Forward(ends) => (&ends.my_name, &ends.owner_name, &ends.other_name),
            Link::Backward(ends) => (&ends.my_name, &ends.other_name, &ends.owner_name),
            Link::Bidirectional(_) => return Err(self.refuse("a bidirectional link")),
        };
        let field = field.replace('.', "$");
        Ok((self.signal(&format!("{from}{field}"))?, self.signal(&format!("{to}{field}"))?))
    }

    /// A signal of this module or a port of a child, such as `ways[i]$read_data`.
    fn signal(&self, written: &str) -> Result<SignalId, Error> {
        let name = self.without_brackets(&written.split_whitespace().collect::<String>())?;
        let design = self.design;
        // A list that holds at most one block or bus may present it without its index.
        let member = |module, name: &str| {
            design
                .member(module, name)
                .or_else(|| design.member(module, &name.replacen("$0$", "$", 1)))
                .or_else(|| design.member(module, name.strip_suffix("$0")?))
        };
        let in_child = |&child: &usize| {
            let port = name.strip_prefix(&design.modules[child].name)?.strip_prefix('$')?;
            member(child, port).or_else(|| member(child, port.strip_prefix("0$")?))
        };
        member(self.module, &name)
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
    fn variant(&self, name: &str) -> Result<Option<Meaning>, Error> {
        let mut parts = name.rsplit('$').map(str::trim);
        let (Some(variant), Some(type_name)) = (parts.next(), parts.next()) else { return Ok(None) };
        let Design { modules, signals, .. } = self.design;
        let mut meanings = (modules[self.module].children.iter().chain([&self.module]))
            .flat_map(|&module| &modules[module].signals)
            .filter(|&&id| signals[id].type_name == type_name)
            .filter_map(|&id| Some((id, signals[id].variants.iter().position(|v| v == variant)?)));
        let Some((signal, value)) = meanings.next() else { return Ok(None) };
        if { meanings }.any(|(other, number)| (number, signals[other].width) != (value, signals[signal].width)) {
            return Err(self.refuse(format!("a second enum named `{type_name}`")));
        }
        Ok(Some(Meaning::Variant(signal, value as u64)))
    }
}
