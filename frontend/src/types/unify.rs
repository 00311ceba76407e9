//! Unification, with numeric variables. One that fails changes nothing.

use super::{Head, Node, Ty, Types, Unknown, spend};
use crate::limits;

#[derive(Clone, Copy, Debug)]
pub enum Clash<'a> {
    /// The innermost parts that differ, in the order of the arguments.
    Different(Ty<'a>, Ty<'a>),
    Infinite,
    TooLarge,
}

impl<'a> Types<'a> {
    pub fn unify(&mut self, left: Ty<'a>, right: Ty<'a>) -> Result<(), Clash<'a>> {
        self.trail.clear();
        let outcome = self.merge(left, right, &mut { limits::TYPE_SIZE });
        if outcome.is_err() {
            self.trail.drain(..).rev().for_each(|(unknown, link)| unknown.link.set(link));
        }
        outcome
    }

    fn link(&mut self, unknown: &'a Unknown<'a>, to: Ty<'a>) {
        self.trail.push((unknown, unknown.link.replace(Some(to))));
    }

    /// As `resolved`, and shortens the way for next time.
    fn find(&mut self, mut ty: Ty<'a>) -> Ty<'a> {
        let root = ty.resolved();
        while let Node::Unknown(unknown) = ty
            && let Some(next) = unknown.link.get().filter(|&next| !std::ptr::eq(next, root))
        {
            self.link(unknown, root);
            ty = next;
        }
        root
    }

    fn merge(&mut self, left: Ty<'a>, right: Ty<'a>, budget: &mut usize) -> Result<(), Clash<'a>> {
        let (left, right) = (self.find(left), self.find(right));
        if !spend(budget) {
            return Err(Clash::TooLarge);
        }
        let different = Clash::Different(left, right);
        match (left, right) {
            _ if std::ptr::eq(left, right) => Ok(()),
            (Node::Unknown(one), Node::Unknown(other)) => {
                // What is numeric must survive; else the older does, which keeps chains of links short.
                let survives = (one.numeric, other.id) > (other.numeric, one.id);
                if survives {
                    self.link(other, left)
                } else {
                    self.link(one, right)
                }
                Ok(())
            }
            (Node::Unknown(unknown), _) if self.may_take(unknown, right) => self.bind(unknown, right),
            (_, Node::Unknown(unknown)) if self.may_take(unknown, left) => self.bind(unknown, left),
            (Node::Alias(..), _) | (_, Node::Alias(..)) => {
                *budget += 1;
                self.merge(self.expose(left), self.expose(right), budget)
            }
            (Node::Error, _) | (_, Node::Error) => Ok(()),
            (Node::Known(one, these), Node::Known(other, those)) if one == other && these.len() == those.len() => {
                limits::deeper(|| these.iter().zip(*those).try_for_each(|(this, that)| self.merge(this, that, budget)))
            }
            _ => Err(different),
        }
    }

    fn may_take(&self, unknown: &Unknown, ty: Ty<'a>) -> bool {
        match self.expose(ty) {
            // An alias of a variable, which may be this very one.
            Node::Unknown(_) => false,
            Node::Known(Head::Int | Head::Real, _) | Node::Rigid { numeric: true, .. } | Node::Error => true,
            _ => !unknown.numeric,
        }
    }

    fn bind(&mut self, unknown: &'a Unknown<'a>, ty: Ty<'a>) -> Result<(), Clash<'a>> {
        let mut occurs = false;
        if !ty.each_variable(|variable| occurs |= variable.unknown().is_some_and(|other| other.id == unknown.id)) {
            return Err(Clash::TooLarge);
        }
        if occurs {
            return Err(Clash::Infinite);
        }
        self.link(unknown, ty);
        Ok(())
    }
}
