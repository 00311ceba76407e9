//! From text to syntax trees, in passes: tokens, layout, grammar. Precedence follows once the fixities are known.

pub mod habits;
mod layout;
mod lexer;
pub mod literal;
mod parser;
pub mod precedence;
mod token;
pub mod tree;

use bumpalo::Bump;

use self::layout::Unit;
use self::parser::Parser;
use self::tree::{Declaration, Goal};
use crate::problem::Problems;
use crate::source::Text;

/// Reports each declaration that is not well formed, and goes on with the next.
pub fn parse_program<'a>(arena: &'a Bump, text: Text<'a>, problems: &mut Problems) -> Vec<Declaration<'a>> {
    let tokens = layout::arrange(&lexer::tokens(text, problems), text, Unit::Declarations);
    Parser::new(arena, text, &tokens, Unit::Declarations).declarations(problems)
}

/// Expressions with commas between them, and perhaps a `where`.
pub fn parse_goal<'a>(arena: &'a Bump, text: Text<'a>, problems: &mut Problems) -> Option<Goal<'a>> {
    let tokens = layout::arrange(&lexer::tokens(text, problems), text, Unit::Goal);
    Parser::new(arena, text, &tokens, Unit::Goal).goal(problems)
}
