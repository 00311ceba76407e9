//! Values as source text. With no program at hand to give fixities, an operator is written before its arguments.

use std::fmt::{self, Write};

use toy_bytecode::text::quoted;

use super::Value;

enum Job<'a> {
    Text(&'static str),
    Whole(&'a Value),
    Argument(&'a Value),
    /// What follows an item of a list that is made of `:`.
    Tail(&'a Value),
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut jobs = vec![Job::Whole(self)];
        while let Some(job) = jobs.pop() {
            match job {
                Job::Text(text) => f.write_str(text)?,
                Job::Whole(value) => value.begin(f, &mut jobs)?,
                Job::Argument(value) if value.needs_parentheses() => {
                    jobs.extend([Job::Text(")"), Job::Whole(value), Job::Text("(")]);
                }
                Job::Argument(value) => jobs.push(Job::Whole(value)),
                Job::Tail(tail) => match tail.as_cons() {
                    Some([item, rest]) => jobs.extend([Job::Tail(rest), Job::Whole(item), Job::Text(", ")]),
                    None => jobs.extend([Job::Text("]"), Job::Whole(tail), Job::Text(" | ")]),
                },
            }
        }
        Ok(())
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl Value {
    /// The start of its text, for a message.
    pub(crate) fn abridged(&self) -> String {
        struct Short(String);
        impl Write for Short {
            fn write_str(&mut self, text: &str) -> fmt::Result {
                text.chars().try_for_each(|next| (self.0.len() < 60).then(|| self.0.push(next)).ok_or(fmt::Error))
            }
        }
        let mut short = Short(String::new());
        if write!(short, "{self}").is_err() { short.0 + "..." } else { short.0 }
    }

    fn as_cons(&self) -> Option<&[Self; 2]> {
        match self {
            Self::Constructor(name, arguments) if name == ":" => arguments[..].try_into().ok(),
            _ => None,
        }
    }

    fn needs_parentheses(&self) -> bool {
        match self {
            Self::Number(number) => number.to_string().contains(['-', '/']),
            Self::Constructor(_, arguments) => !arguments.is_empty() && self.as_cons().is_none(),
            Self::Expression(source) => source.contains(' '),
            _ => false,
        }
    }

    /// Writes what comes first, and leaves the rest as jobs, the next one last.
    fn begin<'a>(&'a self, f: &mut fmt::Formatter<'_>, jobs: &mut Vec<Job<'a>>) -> fmt::Result {
        if let Some([item, rest]) = self.as_cons() {
            jobs.extend([Job::Tail(rest), Job::Whole(item)]);
            return f.write_char('[');
        }
        match self {
            Self::Number(number) => write!(f, "{number}"),
            Self::Bool(truth) => write!(f, "{truth}"),
            Self::Char(character) => f.write_str(&quoted([*character], '\'')),
            Self::Text(text) => f.write_str(&quoted(text.chars(), '"')),
            Self::Variable(text) | Self::Expression(text) => f.write_str(text),
            Self::List(parts) | Self::Tuple(parts) => {
                let [opening, closing] = if matches!(self, Self::List(_)) { ["[", "]"] } else { ["(", ")"] };
                jobs.push(Job::Text(closing));
                jobs.extend(parts.iter().rev().flat_map(|part| [Job::Text(", "), Job::Whole(part)]).skip(1));
                f.write_str(opening)
            }
            Self::Constructor(name, arguments) => {
                jobs.extend(arguments.iter().rev().flat_map(|argument| [Job::Argument(argument), Job::Text(" ")]));
                if name.starts_with(':') { write!(f, "({name})") } else { f.write_str(name) }
            }
        }
    }
}
