//! A body as this build has it: loops unrolled, links spelled out, and no clocks or dead branches.

use super::expression::Expression;
use crate::Error;
use crate::design::{Design, Role, SignalId, count};
use crate::scope::{Meaning, Scope};
use rust_hdl::prelude::ast::{VerilogBlockOrConditional as Else, VerilogStatement as Source};

#[derive(Debug, Clone)]
pub(super) struct Statement {
    pub comment: String,
    pub action: Action,
}

#[derive(Debug, Clone)]
pub(super) enum Action {
    Assign(SignalId, Expression),
    If(Expression, [Vec<Statement>; 2]),
    /// The last arm takes every value that the others do not. It has no label if the source gave none.
    Case(Expression, Vec<(Option<Expression>, Vec<Statement>)>),
}

impl Statement {
    /// The value that is assigned, or the one that chooses among the blocks.
    pub fn operand(&self) -> &Expression {
        let (Action::Assign(_, operand) | Action::If(operand, _) | Action::Case(operand, _)) = &self.action;
        operand
    }

    pub fn blocks(&self) -> Vec<&[Self]> {
        match &self.action {
            Action::Assign(..) => vec![],
            Action::If(_, sides) => sides.iter().map(Vec::as_slice).collect(),
            Action::Case(_, arms) => arms.iter().map(|(_, block)| block.as_slice()).collect(),
        }
    }

    /// It and all that are inside it.
    pub fn all(&self) -> Vec<&Self> {
        std::iter::once(self).chain(self.blocks().into_iter().flatten().flat_map(Self::all)).collect()
    }

    pub fn target(&self) -> Option<SignalId> {
        if let Action::Assign(target, _) = self.action { Some(target) } else { None }
    }

    pub fn targets(&self) -> Vec<SignalId> {
        self.all().into_iter().filter_map(Self::target).collect()
    }

    pub fn reads(&self) -> Vec<SignalId> {
        self.all().into_iter().flat_map(|statement| statement.operand().reads()).collect()
    }

    /// The part of it that assigns the wanted signals, if there is any.
    pub fn only(&self, is_wanted: &impl Fn(SignalId) -> bool) -> Option<Self> {
        let only = |block: &Vec<Self>| block.iter().filter_map(|statement| statement.only(is_wanted)).collect();
        let action = match &self.action {
            _ if !self.targets().into_iter().any(is_wanted) => return None,
            Action::Assign(..) => self.action.clone(),
            Action::If(test, sides) => Action::If(test.clone(), sides.each_ref().map(only)),
            Action::Case(test, arms) => {
                Action::Case(test.clone(), arms.iter().map(|(label, block)| (label.clone(), only(block))).collect())
            }
        };
        Some(Self { comment: self.comment.clone(), action })
    }
}

/// The statements of a module. `comments` has one for each that the source wrote, outer ones first; else none is used.
pub(super) fn body(design: &Design, module: usize, comments: &[String]) -> Result<Vec<Statement>, Error> {
    let source = &design.modules[module].statements;
    let comments = if comments.len() == count(source) { comments } else { &[] };
    let mut reader = Reader { design, module, indices: vec![], comments, next: 0, furthest: 0, waiting: String::new() };
    reader.block(source)
}

/// Drops each assignment that this build always overrides before anything reads it.
fn drop_dead(block: &mut Vec<Statement>) {
    let mut at = 0;
    while at < block.len() {
        let is_dead = block[at].target().is_some_and(|target| {
            let touches = |later: &&Statement| later.reads().contains(&target) || later.targets().contains(&target);
            let next = block[at + 1..].iter().find(touches);
            next.is_some_and(|next| next.target() == Some(target) && !next.reads().contains(&target))
        });
        if is_dead { drop(block.remove(at)) } else { at += 1 }
    }
}

struct Reader<'a> {
    design: &'a Design,
    module: usize,
    indices: Vec<(String, u64)>,
    comments: &'a [String],
    /// The number of the source's next statement.
    next: usize,
    /// How far it has ever been. A loop goes back for each turn, but has its comments only once.
    furthest: usize,
    /// A comment that has found no statement yet.
    waiting: String,
}

impl Reader<'_> {
    fn scope(&self) -> Scope<'_> {
        Scope { design: self.design, module: self.module, indices: &self.indices }
    }

    fn block(&mut self, source: &[Source]) -> Result<Vec<Statement>, Error> {
        let mut block = vec![];
        for statement in source {
            let is_first_turn = self.next == self.furthest;
            self.furthest = self.furthest.max(self.next + 1);
            if let Some(comment) = self.comments.get(self.next).filter(|comment| is_first_turn && !comment.is_empty()) {
                self.waiting = comment.clone();
            }
            self.next += 1;
            block.extend(self.statement(statement)?);
        }
        drop_dead(&mut block);
        Ok(block)
    }

    fn assign(&mut self, target: SignalId, value: Expression) -> Option<Statement> {
        let signal = &self.design.signals[target];
        (signal.role != Role::Clock).then(|| Statement {
            comment: std::mem::take(&mut self.waiting),
            action: Action::Assign(target, value.resize(signal.width)),
        })
    }

    fn statement(&mut self, source: &Source) -> Result<Vec<Statement>, Error> {
        let scope = self.scope();
        Ok(match source {
            Source::Comment(_) => vec![],
            Source::Macro(block) => {
                let parts = block.iter().map(|statement| self.statement(statement));
                parts.collect::<Result<Vec<_>, _>>()?.concat()
            }
            Source::Assignment(target, value) => {
                let (target, value) = (scope.target(target)?, scope.expression(value)?);
                Vec::from_iter(self.assign(target, value))
            }
            Source::SliceAssignment { base, width, offset, replacement } => {
                let (target, offset) = (scope.target(base)?, scope.expression(offset)?);
                let value = scope.meaning(Meaning::Signal(target)).replace(
                    offset,
                    *width as u32,
                    scope.expression(replacement)?,
                );
                Vec::from_iter(self.assign(target, value))
            }
            Source::Link(links) => {
                let wire = |link| scope.link(link).map(|(from, to)| (to, scope.meaning(Meaning::Signal(from))));
                let wires = links.iter().map(wire).collect::<Result<Vec<_>, _>>()?;
                wires.into_iter().filter_map(|(target, value)| self.assign(target, value)).collect()
            }
            Source::Loop(repeat) => {
                let (first, mut turns) = (self.next, vec![]);
                for index in repeat.from.as_usize()..repeat.to.as_usize() {
                    self.indices.push((repeat.index.clone(), index as u64));
                    self.next = first;
                    turns.extend(self.block(&repeat.block)?);
                    self.indices.pop();
                }
                self.next = first + count(&repeat.block);
                self.furthest = self.furthest.max(self.next);
                self.waiting.clear();
                turns
            }
            Source::If(choice) => {
                let (test, comment) = (scope.expression(&choice.test)?.resize(1), std::mem::take(&mut self.waiting));
                let then = self.block(&choice.then)?;
                let otherwise = match &choice.otherwise {
                    Else::Block(block) => self.block(block)?,
                    Else::Conditional(next) => self.statement(next)?,
                    Else::None => vec![],
                };
                let chosen = test.value().map(|value| usize::from(value == 0));
                choose(Statement { comment, action: Action::If(test, [then, otherwise]) }, chosen)
            }
            Source::Match(choice) => {
                let (test, comment) = (scope.expression(&choice.test)?, std::mem::take(&mut self.waiting));
                let mut arms = vec![];
                for case in &choice.cases {
                    let label =
                        (case.condition != "default").then(|| self.scope().pattern(&case.condition)).transpose()?;
                    arms.push((
                        label.map(|label| self.scope().meaning(label).resize(test.width)),
                        self.block(&case.block)?,
                    ));
                }
                let takes = |value| {
                    arms.iter().position(|(label, _)| label.as_ref().is_none_or(|label| label.value() == Some(value)))
                };
                let chosen = test.value().map(|value| takes(value).unwrap_or(arms.len() - 1));
                choose(Statement { comment, action: Action::Case(test, arms) }, chosen)
            }
        })
    }
}

/// A choice, or just the block that this build always takes.
fn choose(choice: Statement, chosen: Option<usize>) -> Vec<Statement> {
    let Some(chosen) = chosen else { return Vec::from_iter(choice.only(&|_| true)) };
    let mut block = choice.blocks()[chosen].to_vec();
    block
        .iter_mut()
        .take(1)
        .filter(|first| first.comment.is_empty())
        .for_each(|first| first.comment = choice.comment.clone());
    block
}
