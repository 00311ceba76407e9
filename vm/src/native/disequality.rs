//! Disequality (H7 to H13), and equality as a function with an unknown result (H1, H2).
//!
//! The rules make each pair of arguments a separate choice, which would answer `"ab" /= "cd"` twice. So a pair is first
//! evaluated on trial: if that chose, bound and posted nothing, its outcome holds in every alternative, and they are cut.
//! What counts as a choice is up to the rules as written, and not to the choice points that the optimiser left of them.

use toy_solvers::Relation;

use super::equality::Scan;
use super::waking::Pending;
use super::{Agenda, Native, Shape, Step};
use crate::debug::Sight;
use crate::fault::{Halt, Outcome};
use crate::machine::{Machine, Next};
use crate::memory::Word;

/// How many pairs beyond an undecided one are searched for a clash.
const LOOKAHEAD: usize = 64;

enum Verdict {
    Same,
    Clash,
    /// This pair needs evaluation or a constraint. The agenda holds the later ones.
    Open(Shape, Shape),
}

/// The side that needs evaluating, if either does.
fn unevaluated(left: Shape, right: Shape) -> Option<Shape> {
    [left, right].into_iter().find(|side| matches!(side, Shape::Suspended(_) | Shape::Truth(_)))
}

impl Machine {
    /// Goes through the pairs that can be decided as they stand (H8, H9), at most `*allowance` of them.
    fn decompose(&mut self, agenda: &mut Agenda, allowance: &mut usize) -> Outcome<Verdict> {
        while let Some((left, right)) = agenda.pop(&self.heap).filter(|_| *allowance > 0) {
            *allowance -= 1;
            self.spend()?;
            match (self.shape(left), self.shape(right)) {
                (Shape::Value(left), Shape::Value(right)) if !self.same_head(left, right) => return Ok(Verdict::Clash),
                (Shape::Value(left), Shape::Value(right)) if left.has_fields() => {
                    agenda.push_fields(&self.heap, left, right);
                }
                (Shape::Value(_), Shape::Value(_)) => {}
                (Shape::Free(left), Shape::Free(right)) if left == right => {}
                (left, right) => return Ok(Verdict::Open(left, right)),
            }
        }
        Ok(Verdict::Same)
    }

    fn judge(&mut self, agenda: &mut Agenda) -> Outcome<Verdict> {
        let verdict = self.decompose(agenda, &mut { usize::MAX })?;
        if matches!(verdict, Verdict::Open(..)) && !agenda.is_empty() {
            let (mut ahead, mut allowance) = (Agenda::stored(agenda.store(&mut self.heap)), LOOKAHEAD);
            loop {
                match self.decompose(&mut ahead, &mut allowance)? {
                    Verdict::Clash => return Ok(Verdict::Clash),
                    Verdict::Same => break,
                    Verdict::Open(left, right) => {
                        if self.hasten_root(left)? | self.hasten_root(right)? {
                            ahead.push(left.word(), right.word());
                        }
                    }
                }
            }
        }
        Ok(verdict)
    }

    /// Grows with every choice and effect that ends the purity of a trial.
    fn impurities(&self) -> Word {
        Word::index((self.choices_made - self.choices_excused + self.effects) as usize)
    }

    /// What `was_pure` compares with. The trial's own choice point has just been pushed.
    fn begin_trial(&mut self) -> [Word; 2] {
        self.choices_excused += 1;
        [Word::index(self.heap.choices.len() - 1), self.impurities()]
    }

    /// Whether the choice point is that of a disequality's trial, which may still turn out pure.
    pub(crate) fn is_pure_trial(&self, height: usize) -> bool {
        let frame = self.heap.choices[height].alternative;
        Native::of(frame) == Some(Native::Differ) && {
            let [_continuation, _site, _rest, impurities] = self.heap.record(frame);
            impurities == self.impurities()
        }
    }

    /// Whether nothing has happened since the trial began, but that suspensions got their values.
    fn was_pure(&self, [height, impurities]: [Word; 2]) -> bool {
        let trailed = || {
            let choice = self.heap.choices[height.as_index()];
            // Younger cells are trailed only if a collection happens to fall within the trial.
            self.heap.trail[choice.trail as usize..].iter().filter(move |undo| undo.address < choice.heap as usize)
        };
        impurities == self.impurities() && trailed().all(|undo| undo.old.is_suspension() || undo.old == Word::RUNNING)
    }

    /// As `differ`, but quick where neither side has parts, as with most disequalities that wake.
    pub(super) fn differ_pair(&mut self, left: Word, right: Word) -> Step {
        match (self.shape(left), self.shape(right)) {
            (Shape::Value(left), Shape::Value(right)) if left.is_atomic() && right.is_atomic() => {
                if left == right {
                    Err(self.fail_on(Sight::Same))
                } else {
                    Ok(Next::SUCCEED)
                }
            }
            (left @ Shape::Free(_), right @ Shape::Value(atom))
            | (left @ Shape::Value(atom), right @ Shape::Free(_))
                if atom.is_atomic() =>
            {
                self.constrain_apart(left, right)
            }
            _ => self.differ(Agenda::of(left, right)),
        }
    }

    /// Succeeds where some pair differs.
    pub(super) fn differ(&mut self, mut agenda: Agenda) -> Step {
        let (left, right) = match self.judge(&mut agenda)? {
            Verdict::Same => return Err(self.fail_on(Sight::Same)),
            Verdict::Clash => return Ok(Next::SUCCEED),
            Verdict::Open(left, right) => (left, right),
        };
        let rest = agenda.store(&mut self.heap);
        if rest != Word::NIL {
            // H7
            self.or_else(Native::Differ, &[rest, self.impurities()]);
        }
        let Some(open) = unevaluated(left, right) else { return self.constrain_apart(left, right) };
        let pairs = self.heap.tuple(&[left.word(), right.word(), rest]);
        if rest == Word::NIL {
            self.then(Native::Differ, &[pairs]);
        } else {
            let [height, impurities] = self.begin_trial();
            self.then(Native::DifferEvaluated, &[pairs, height, impurities]);
        }
        self.force(open)
    }

    pub(super) fn differ_evaluated(&mut self, pairs: Word, trial: [Word; 2]) -> Step {
        if self.was_pure(trial) {
            self.cut(trial[0].as_index());
            return self.differ(Agenda::stored(pairs));
        }
        // The trial's choice point has become a real choice.
        self.effects += 1;
        let [left, right] = self.heap.record(pairs);
        self.differ(Agenda::of(left, right))
    }

    /// One side at least is a variable or a sum.
    fn constrain_apart(&mut self, left: Shape, right: Shape) -> Step {
        if let Some(sort) = self.sort_of(left).or_else(|| self.sort_of(right)) {
            return self.post(left.word(), Relation::NotEqual, right.word(), sort).map(|()| Next::SUCCEED);
        }
        // H10
        let (variable, other) =
            if matches!(left, Shape::Free(_)) { (left.word(), right) } else { (right.word(), left) };
        if other.word().has_fields() {
            self.hasten(other.word())?;
        }
        match other {
            Shape::Value(term) if term.has_fields() => match self.scan(term, variable)? {
                Scan::Occurs => {}
                Scan::Finished | Scan::Symbolic => self.suspend_on(&[variable], Pending::Differ(variable, term)),
                Scan::Unevaluated => return self.try_constructors(variable, term, 0),
            },
            Shape::Value(atom) => self.rule_out(variable, atom)?,
            _ => self.suspend_on(&[variable, other.word()], Pending::Differ(variable, other.word())),
        }
        Ok(Next::SUCCEED)
    }

    /// Where a type has only constructors without arguments, ruling out all but one binds the variable.
    fn rule_out(&mut self, variable: Word, atom: Word) -> Outcome {
        let family = if atom.is_term() { self.program.family(atom) } else { &[] };
        let may_leave_one = || family.len() <= self.heap.items(self.attributes(variable).disequalities).count() + 2;
        if !family.is_empty() && may_leave_one() && family.iter().all(|member| member.count() == 0) {
            let mut excluded: Vec<u64> = self.excluded_values(variable).chain([atom]).map(|word| word.0).collect();
            excluded.sort_unstable();
            let mut left = family.iter().filter(|member| excluded.binary_search(&member.0).is_err());
            match (left.next(), left.next()) {
                (None, _) => return Err(Halt::FAIL),
                (Some(&only), None) => return self.bind(variable, only),
                _ => {}
            }
        }
        self.suspend_on(&[variable], Pending::Differ(variable, atom));
        Ok(())
    }

    /// A variable against a term with unevaluated parts: the other constructors of its type from `index` on, then its own.
    pub(super) fn try_constructors(&mut self, variable: Word, term: Word, index: usize) -> Step {
        let family = self.program.family(term);
        if family.is_empty() && term.symbol() != toy_bytecode::SymbolId::TUPLE {
            // H13 gives up on a partial application. Evaluating it loses answers only where it has no normal form.
            let pairs = self.heap.tuple(&[variable, term, Word::NIL]);
            self.then(Native::Differ, &[pairs]);
            return self.normal_form(term);
        }
        match family.iter().enumerate().skip(index).find(|(_, other)| other.key() != term.key()) {
            // H12
            Some((position, &other)) => {
                self.or_else(Native::OtherConstructor, &[variable, term, Word::index(position + 1)]);
                let other = self.heap.skeleton(other);
                self.bind(variable, other)?;
            }
            // H11
            None => {
                let same = self.heap.skeleton(term);
                self.bind(variable, same)?;
                let pairs = self.heap.tuple(&[same, term, Word::NIL]);
                self.then(Native::Differ, &[pairs]);
            }
        }
        Ok(Next::SUCCEED)
    }

    /// `==`, or `/=` when `if_equal` is false.
    pub(super) fn equality(&mut self, left: Word, right: Word, if_equal: Word) -> Step {
        if let Some(wanted) = self.wanted() {
            return self.settle(Agenda::of(left, right), if_equal, Word::truth(wanted));
        }
        let sides = [self.shape(left), self.shape(right)];
        if let Some(sort) = sides.iter().find_map(|&side| self.sort_of(side)) {
            let relation = if if_equal == Word::TRUE { Relation::Equal } else { Relation::NotEqual };
            return self.comparison(left, relation, right, sort);
        }
        self.compare(Agenda::of(left, right), if_equal)
    }

    pub(super) fn compare(&mut self, mut agenda: Agenda, if_equal: Word) -> Step {
        let (left, right) = match self.judge(&mut agenda)? {
            Verdict::Same => return Ok(Next::Return(if_equal)),
            Verdict::Clash => return Ok(Next::Return(Word::truth(if_equal != Word::TRUE))),
            Verdict::Open(left, right) => (left, right),
        };
        agenda.push(left.word(), right.word());
        let pairs = agenda.store(&mut self.heap);
        let Some(Shape::Suspended(suspension)) = unevaluated(left, right) else {
            return self.compare_openly(pairs, if_equal);
        };
        self.or_else(Native::CompareOpenly, &[pairs, if_equal]);
        let [height, impurities] = self.begin_trial();
        self.then(Native::CompareEvaluated, &[pairs, if_equal, height, impurities]);
        Ok(Next::Evaluate(suspension))
    }

    pub(super) fn compare_evaluated(&mut self, pairs: Word, if_equal: Word, trial: [Word; 2]) -> Step {
        let is_pure = self.was_pure(trial);
        self.cut(trial[0].as_index() + usize::from(!is_pure));
        if is_pure { self.compare(Agenda::stored(pairs), if_equal) } else { Err(Halt::FAIL) }
    }

    /// H1, then H2.
    pub(super) fn compare_openly(&mut self, pairs: Word, if_equal: Word) -> Step {
        self.or_else(Native::Settle, &[pairs, if_equal, Word::FALSE]);
        self.settle(Agenda::stored(pairs), if_equal, Word::TRUE)
    }

    /// Returns `result` under the constraint that makes it right.
    pub(super) fn settle(&mut self, agenda: Agenda, if_equal: Word, result: Word) -> Step {
        if result != Word::TRUE {
            self.then(Native::Evaluate, &[result]);
        }
        if result == if_equal { self.unify(agenda) } else { self.differ(agenda) }
    }
}
