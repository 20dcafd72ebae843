//! Runs one `#[hdl_gen]` body symbolically, leaving one driving expression for each signal it assigns.

mod expression;

use crate::Error;
use crate::design::{Assignment, Design, SignalId, Site, count};
use crate::graph::{BinaryOp, Net, Op, mask};
use crate::scope::{Meaning, Scope};
use expression::Value;
pub(crate) use expression::operation;
use rust_hdl::prelude::AtomKind;
use rust_hdl::prelude::ast::{
    VerilogBlockOrConditional as Else, VerilogCase, VerilogExpression as Expression, VerilogStatement as Statement,
};
use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;

pub(crate) fn module(design: &mut Design, module: usize, statements: &[Statement]) -> Result<(), Error> {
    let mut lowering = Lowering {
        design,
        module,
        assigned: BTreeMap::new(),
        indices: vec![],
        statement: 0,
        conditions: vec![],
        reads: vec![],
    };
    lowering.block(statements, 0)?;
    for (signal, net) in lowering.assigned {
        if can_hold(design, signal, net) {
            return Err(Error::Latch(design.signals[signal].path.clone()));
        }
        design.drivers[signal] = Some(net);
    }
    Ok(())
}

/// Whether some choice of conditions leaves `signal` driven by itself.
fn can_hold(design: &Design, signal: SignalId, driver: Net) -> bool {
    let (mut pending, mut seen) = (vec![driver], HashSet::new());
    while let Some(net) = pending.pop() {
        match design.graph.op(net) {
            Op::Leaf(leaf) if leaf == signal => return true,
            Op::Mux(_, set, clear) if seen.insert(net) => pending.extend([set, clear]),
            _ => {}
        }
    }
    false
}

struct Lowering<'a> {
    design: &'a mut Design,
    module: usize,
    /// What each signal has been assigned so far on this path.
    assigned: BTreeMap<SignalId, Net>,
    /// The variables of the enclosing loops.
    indices: Vec<(String, u64)>,
    /// The number of the present statement.
    statement: usize,
    conditions: Vec<(Net, bool)>,
    /// The signals that those conditions and the present statement have read.
    reads: Vec<SignalId>,
}

impl Lowering<'_> {
    fn scope(&self) -> Scope<'_> {
        Scope { design: self.design, module: self.module, indices: &self.indices }
    }

    fn refuse(&self, construct: impl Into<String>) -> Error {
        self.scope().refuse(construct)
    }

    fn value(&mut self, meaning: Meaning) -> Value {
        match meaning {
            Meaning::Signal(signal) => Value::Net(self.read(signal)),
            Meaning::Number(number) => Value::Literal(number),
            Meaning::Variant(of, value) => Value::Net(self.design.graph.constant(value, self.design.signals[of].width)),
        }
    }

    fn settled(&mut self, signal: SignalId) -> Net {
        self.design.graph.intern(Op::Leaf(signal), self.design.signals[signal].width)
    }

    /// `val()` in rust-hdl: the latest assignment for an output or a local, the settled value for an input.
    fn read(&mut self, signal: SignalId) -> Net {
        self.reads.push(signal);
        let info = &self.design.signals[signal];
        match (info.kind, self.assigned.get(&signal)) {
            (AtomKind::Constant, _) => self.design.graph.constant(info.initial, info.width),
            (AtomKind::OutputParameter | AtomKind::LocalSignal, Some(&net)) => net,
            _ => self.settled(signal),
        }
    }

    fn assign(&mut self, signal: SignalId, value: Value) -> Result<(), Error> {
        let info = &self.design.signals[signal];
        if (info.module == self.module) == (info.kind == AtomKind::InputParameter) {
            return Err(self.refuse(format!("an assignment to {}, which another module drives,", info.path)));
        }
        let net = self.sized(value, info.width)?;
        self.assigned.insert(signal, net);
        let (site, reads) = (self.claim_nets(), self.reads.iter().rev().copied().collect());
        let assignment = Assignment { signal, site, value: net, conditions: self.conditions.clone(), reads };
        Arc::make_mut(&mut self.design.assignments).push(assignment);
        Ok(())
    }

    /// Puts the newest nets down to the present statement.
    fn claim_nets(&mut self) -> Site {
        let site = Site { module: self.module, statement: self.statement };
        self.design.sites.resize(self.design.graph.len(), site);
        site
    }

    /// `number` is that of the first statement.
    fn block(&mut self, statements: &[Statement], mut number: usize) -> Result<(), Error> {
        for statement in statements {
            let (outer, reads) = (std::mem::replace(&mut self.statement, number), self.reads.len());
            self.statement(statement, number + 1)?;
            self.claim_nets();
            self.reads.truncate(reads);
            (self.statement, number) = (outer, number + count(std::slice::from_ref(statement)));
        }
        Ok(())
    }

    /// `inner` is the number of the first statement inside it.
    fn statement(&mut self, statement: &Statement, inner: usize) -> Result<(), Error> {
        match statement {
            Statement::Comment(_) => Ok(()),
            Statement::Macro(block) => block.iter().try_for_each(|part| {
                let reads = self.reads.len();
                self.statement(part, inner).map(|()| self.reads.truncate(reads))
            }),
            Statement::Assignment(target, value) => {
                let (signal, value) = (self.scope().target(target)?, self.expression(value)?);
                self.assign(signal, value)
            }
            Statement::SliceAssignment { base, width, offset, replacement } => {
                let signal = self.scope().target(base)?;
                let Some(&old) = self.assigned.get(&signal) else {
                    return Err(Error::Latch(self.design.signals[signal].path.clone()));
                };
                let new = self.replace(old, offset, *width as u32, replacement)?;
                self.assign(signal, Value::Net(new))
            }
            Statement::If(conditional) => {
                let test = self.expression(&conditional.test)?;
                let test = self.sized(test, 1)?;
                let after = inner + count(&conditional.then);
                self.branch(test, &conditional.then, inner, |this| match &conditional.otherwise {
                    Else::Block(block) => this.block(block, after),
                    Else::Conditional(next) => this.statement(next, after),
                    Else::None => Ok(()),
                })
            }
            Statement::Match(choice) => {
                let subject = self.expression(&choice.test)?;
                self.cases(subject, &choice.cases, inner)
            }
            Statement::Loop(repeat) => (repeat.from.as_usize()..repeat.to.as_usize()).try_for_each(|index| {
                self.indices.push((repeat.index.clone(), index as u64));
                self.block(&repeat.block, inner)?;
                self.indices.pop();
                Ok(())
            }),
            Statement::Link(links) => links.iter().try_for_each(|link| {
                let (from, to) = self.scope().link(link)?;
                let value = self.read(from);
                self.assign(to, Value::Net(value))?;
                self.reads.pop();
                Ok(())
            }),
        }
    }

    /// Rust has checked that the arms are exhaustive, so the last one needs no test.
    fn cases(&mut self, subject: Value, cases: &[VerilogCase], inner: usize) -> Result<(), Error> {
        match cases {
            [] => Ok(()),
            [case, rest @ ..] if rest.is_empty() || case.condition == "default" => self.block(&case.block, inner),
            [case, rest @ ..] => {
                let pattern = self.value(self.scope().pattern(&case.condition)?);
                let test = self.operate(BinaryOp::Eq, subject, pattern)?;
                let test = self.sized(test, 1)?;
                self.branch(test, &case.block, inner, |this| this.cases(subject, rest, inner + count(&case.block)))
            }
        }
    }

    fn branch(
        &mut self,
        test: Net,
        then: &[Statement],
        inner: usize,
        otherwise: impl FnOnce(&mut Self) -> Result<(), Error>,
    ) -> Result<(), Error> {
        self.claim_nets();
        match self.design.graph.as_constant(test) {
            Some(0) => return otherwise(self),
            Some(_) => return self.block(then, inner),
            None => {}
        }
        let before = self.assigned.clone();
        self.conditions.push((test, true));
        self.block(then, inner)?;
        self.conditions.pop();
        let if_set = std::mem::replace(&mut self.assigned, before);
        self.conditions.push((test, false));
        otherwise(self)?;
        self.conditions.pop();
        let if_clear = std::mem::take(&mut self.assigned);
        for &signal in if_set.keys().chain(if_clear.keys()) {
            let [set, clear] =
                [&if_set, &if_clear].map(|side| side.get(&signal).copied().unwrap_or_else(|| self.settled(signal)));
            self.assigned.insert(signal, self.design.graph.mux(test, set, clear));
        }
        Ok(())
    }

    /// `base` with `width` bits from `offset` up replaced.
    fn replace(&mut self, base: Net, offset: &Expression, width: u32, value: &Expression) -> Result<Net, Error> {
        let (offset, value) = (self.expression(offset)?, self.expression(value)?);
        let (offset, value) = (self.natural(offset), self.sized(value, width)?);
        let graph = &mut self.design.graph;
        let ones = graph.constant(mask(width), graph.width(base));
        let field = graph.binary(BinaryOp::Shl, ones, offset);
        let others = graph.not(field);
        let kept = graph.binary(BinaryOp::And, base, others);
        let value = graph.resize(value, graph.width(base));
        let placed = graph.binary(BinaryOp::Shl, value, offset);
        Ok(graph.binary(BinaryOp::Or, kept, placed))
    }
}
