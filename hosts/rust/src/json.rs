//! Answers as JSON. It is written without recursion, since a term may be of any depth.

use toy_bytecode::text::is_control;
use toy_bytecode::{Module, SymbolId};
use toy_vm::{Node, Number, Style, Term};

use crate::Answer;

impl Answer {
    /// One line: `{"bindings": {...}, "pending": [...]}`, with `"value"` first if an expression was evaluated.
    pub fn to_json(&self) -> String {
        let write = |term| Writer::write(term, self.program.module(), &self.data.variables);
        let value = self.data.value.as_ref().map_or(String::new(), |value| format!("\"value\":{},", write(value)));
        let bindings: Vec<_> =
            self.data.bindings.iter().map(|(name, term)| format!("{}:{}", quote(name), write(term))).collect();
        let pending: Vec<_> = self.data.pending.iter().map(|text| quote(text)).collect();
        format!("{{{value}\"bindings\":{{{}}},\"pending\":[{}]}}", bindings.join(","), pending.join(","))
    }
}

/// JSON itself asks only that the first 32 control characters be escaped.
fn quote(text: &str) -> String {
    let mut json = String::with_capacity(text.len() + 2);
    for character in serde_json::Value::from(text).to_string().chars() {
        if is_control(character) { json += &format!("\\u{:04x}", u32::from(character)) } else { json.push(character) }
    }
    json
}

enum Job {
    Text(&'static str),
    /// The next node.
    Term,
    /// The next node, as what follows an item of a list that is closed or not.
    Tail(bool),
}

struct Writer<'a> {
    term: &'a Term,
    ends: Vec<usize>,
    module: &'a Module,
    variables: &'a [String],
    position: usize,
    jobs: Vec<Job>,
    json: String,
}

impl<'a> Writer<'a> {
    fn write(term: &'a Term, module: &'a Module, variables: &'a [String]) -> String {
        let (ends, jobs) = (term.ends(), vec![Job::Term]);
        let mut writer = Self { term, ends, module, variables, position: 0, jobs, json: String::new() };
        while let Some(job) = writer.jobs.pop() {
            match job {
                Job::Text(text) => writer.json.push_str(text),
                Job::Term => writer.node(),
                Job::Tail(is_closed) => writer.tail(is_closed),
            }
        }
        writer.json
    }

    fn node(&mut self) {
        let start = self.position;
        self.position += 1;
        let text = match self.term.0[start] {
            Node::Number(Number::Double(value)) => format!("{value:?}"),
            Node::Number(Number::Exact(ref value)) if value.is_integer() => value.to_string(),
            Node::Number(Number::Exact(ref value)) => {
                format!("{{\"numerator\":{},\"denominator\":{}}}", value.numerator(), value.denominator())
            }
            Node::Char(character) => format!("{{\"char\":{}}}", quote(&character.to_string())),
            Node::Variable(index) => format!("{{\"variable\":{}}}", quote(&self.variables[index as usize])),
            Node::Apply(SymbolId::TRUE, _) => "true".into(),
            Node::Apply(SymbolId::FALSE, _) => "false".into(),
            Node::Apply(SymbolId::NIL, _) => "[]".into(),
            Node::Apply(SymbolId::CONS, 2) => self.list(start),
            Node::Apply(SymbolId::TUPLE, count) => self.with_children("{\"tuple\":[".into(), count),
            Node::Apply(symbol, count) if self.module.symbol(symbol).is_constructor() => {
                let name = quote(&self.module.symbol(symbol).name);
                self.with_children(format!("{{\"constructor\":{name},\"arguments\":["), count)
            }
            Node::Apply(..) | Node::Operator(_) => {
                self.position = self.ends[start];
                let source = Term(self.term.0[start..self.position].to_vec()).show(
                    self.module,
                    self.variables,
                    Style::default(),
                );
                format!("{{\"expression\":{}}}", quote(&source))
            }
        };
        self.json.push_str(&text);
    }

    fn with_children(&mut self, opening: String, count: u8) -> String {
        self.jobs.push(Job::Text("]}"));
        for index in (0..count).rev() {
            self.jobs.extend([Job::Term, Job::Text(if index == 0 { "" } else { "," })]);
        }
        opening
    }

    fn list(&mut self, start: usize) -> String {
        if let Some(text) = self.term.text_at(start) {
            self.position = self.ends[start];
            return quote(&text);
        }
        let mut end = start;
        while self.term.0[end] == Node::Apply(SymbolId::CONS, 2) {
            end = self.ends[end + 1];
        }
        let is_closed = self.term.0[end] == Node::Apply(SymbolId::NIL, 0);
        self.jobs.extend([Job::Tail(is_closed), Job::Term]);
        if is_closed { "[" } else { "{\"items\":[" }.into()
    }

    fn tail(&mut self, is_closed: bool) {
        if self.term.0[self.position] == Node::Apply(SymbolId::CONS, 2) {
            self.position += 1;
            self.jobs.extend([Job::Tail(is_closed), Job::Term, Job::Text(",")]);
        } else if is_closed {
            self.position += 1;
            self.json.push(']');
        } else {
            self.jobs.extend([Job::Text("}"), Job::Term, Job::Text("],\"tail\":")]);
        }
    }
}
