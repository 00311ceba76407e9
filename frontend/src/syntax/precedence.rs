//! The precedence pass: makes a tree of a chain of operators.

use bumpalo::Bump;
use toy_bytecode::{Associativity, Fixity};

use super::tree::{Expr, ExprKind, Name};

/// Of every operator that has no declaration.
pub const DEFAULT_FIXITY: Fixity = Fixity { level: 11, associativity: Associativity::None };

/// Associativity counts only between two of the same operator; different operators of one level group to the left.
/// Fails with two occurrences of an operator that does not associate.
pub fn group<'a>(
    arena: &'a Bump,
    operands: &[Expr<'a>],
    operators: &'a [Name<'a>],
    fixity_of: impl Fn(&str) -> Fixity,
) -> Result<Expr<'a>, [Name<'a>; 2]> {
    let join = |left: Expr<'a>, operator, right: Expr<'a>| Expr {
        span: left.span.to(right.span),
        kind: ExprKind::Binary(operator, arena.alloc([left, right])),
    };
    if let ([left, right], [operator]) = (operands, operators) {
        return Ok(join(*left, operator, *right));
    }
    let mut waiting: Vec<(Expr, &Name, u32)> = Vec::new();
    let mut right = operands[0];
    for (operator, &next) in operators.iter().zip(&operands[1..]) {
        let Fixity { level, associativity } = fixity_of(operator.text);
        while let Some(&(left, earlier, _)) = waiting.last().filter(|&&(_, _, earlier)| earlier >= level) {
            match associativity {
                Associativity::Right if earlier.text == operator.text => break,
                Associativity::None if earlier.text == operator.text => return Err([*earlier, *operator]),
                _ => right = join(left, earlier, right),
            }
            waiting.pop();
        }
        waiting.push((right, operator, level));
        right = next;
    }
    Ok(waiting.into_iter().rev().fold(right, |right, (left, operator, _)| join(left, operator, right)))
}
