//! A second decoder, which shares nothing with the crate's: it follows the layout and the instruction table as SPEC.md
//! prints them, and writes what it finds in the notation of `Debug`.

use std::collections::{BTreeMap, BTreeSet};

use toy_bytecode::{Module, decode, encode};

use crate::{GOLDEN, between, random};

/// A name and its fields, which are `name: type` or just a type.
type Shape = (String, Vec<&'static str>);

enum Rule {
    Same(&'static str),
    Record(Shape),
    Choice(BTreeMap<u64, Shape>),
}

fn shape(name: &str, fields: &'static str) -> Shape {
    (name.into(), fields.split(',').map(str::trim).filter(|field| !field.is_empty()).collect())
}

fn alternative(text: &'static str) -> (u64, Shape) {
    let (number, rest) = text.trim().split_once(' ').unwrap();
    let (name, fields) = rest.split_once('(').unwrap_or((rest, ""));
    (number.parse().unwrap(), shape(name, fields.trim_end_matches(')')))
}

fn instruction(row: &'static str) -> (u64, Shape) {
    let cells: Vec<_> = row.split('|').map(|cell| cell.trim_matches([' ', '`'])).collect();
    let words = if cells[2] == "eval" { "evaluate" } else { cells[2] }.split('_');
    let variant: String = words.map(|word| word[..1].to_uppercase() + &word[1..]).collect();
    (cells[1].parse().unwrap(), shape(&variant, cells[3]))
}

fn rules() -> BTreeMap<&'static str, Rule> {
    let layout = between("```layout\n", "```").replace("\n ", " ").leak();
    let rules = layout.lines().filter_map(|line| line.split_once(' ')).map(|(name, rest)| {
        let rule = match rest.trim().split_once(' ').unwrap() {
            ("is", other) => Rule::Same(other),
            (_, choice) if choice.starts_with('0') => Rule::Choice(choice.split('|').map(alternative).collect()),
            (_, fields) => Rule::Record(shape(name, fields)),
        };
        (name, rule)
    });
    let instructions = between("<!-- begin instructions -->\n", "<!--").lines().skip(2).map(instruction);
    rules.chain([("Instruction", Rule::Choice(instructions.collect()))]).collect()
}

fn crc32(bytes: &[u8]) -> u32 {
    let step = |crc: u32, _| if crc & 1 == 1 { crc >> 1 ^ 0xEDB8_8320 } else { crc >> 1 };
    !bytes.iter().fold(0xFFFF_FFFF, |crc, &byte| (0..8).fold(crc ^ u32::from(byte), step))
}

struct Decoder<'a> {
    rules: &'a BTreeMap<&'static str, Rule>,
    rest: &'a [u8],
    alternatives_met: &'a mut BTreeSet<(&'static str, u64)>,
}

impl<'a> Decoder<'a> {
    fn bytes(&mut self, count: usize) -> &'a [u8] {
        self.rest.split_off(..count).expect("the file is too short")
    }

    fn fixed(&mut self, count: usize) -> u64 {
        self.bytes(count).iter().rev().fold(0, |value, &byte| value << 8 | u64::from(byte))
    }

    fn unsigned(&mut self) -> u64 {
        let (value, least) = match self.fixed(1) {
            small @ ..=250 => (small, 0),
            251 => (self.fixed(2), 251),
            252 => (self.fixed(4), 1 << 16),
            253 => (self.fixed(8), 1 << 32),
            other => panic!("no integer begins with {other}"),
        };
        assert!(value >= least, "{value} is not in its shortest form");
        value
    }

    fn utf8(&mut self, length: usize) -> &'a str {
        std::str::from_utf8(self.bytes(length)).unwrap()
    }

    fn file(&mut self) -> String {
        assert_eq!(self.bytes(8), [0x89, 0x54, 0x42, 0x43, 0x0D, 0x0A, 0x1A, 0x0A]);
        let (version, length, checksum) = (self.fixed(4), self.fixed(8), self.fixed(4));
        assert_eq!((length, checksum), (self.rest.len() as u64, crc32(self.rest).into()));
        assert!(matches!(version, 1 | 2));
        if version == 1 {
            // It ends before the three lists that format 2 adds.
            self.rest = [self.rest, &[0; 3]].concat().leak();
        }
        let module = self.read("Module");
        assert_eq!(self.rest, []);
        module
    }

    fn read(&mut self, what: &'static str) -> String {
        match what.split_once(' ').unwrap_or((what, "")) {
            ("u8", _) => self.fixed(1).to_string(),
            ("bool", _) => ["false", "true"][self.fixed(1) as usize].into(),
            ("u16", _) => u16::try_from(self.unsigned()).unwrap().to_string(),
            ("u32", _) => u32::try_from(self.unsigned()).unwrap().to_string(),
            ("i64", _) => match i128::from(self.unsigned()) {
                even if even % 2 == 0 => (even / 2).to_string(),
                odd => (-(odd + 1) / 2).to_string(),
            },
            ("char", _) => {
                let length = self.rest[0].leading_ones().max(1);
                format!("{:?}", self.utf8(length as usize).parse::<char>().unwrap())
            }
            ("text", _) => {
                let length = self.unsigned();
                format!("{:?}", self.utf8(length as usize))
            }
            ("list", item) => {
                format!("[{}]", (0..self.unsigned()).map(|_| self.read(item)).collect::<Vec<_>>().join(", "))
            }
            ("option", item) if [false, true][self.fixed(1) as usize] => format!("Some({})", self.read(item)),
            ("option", _) => "None".into(),
            _ => match &self.rules[what] {
                Rule::Same(other) => self.read(other),
                Rule::Record(shape) => self.fields(shape),
                Rule::Choice(alternatives) => {
                    let number = self.unsigned();
                    self.alternatives_met.insert((what, number));
                    self.fields(&alternatives[&number])
                }
            },
        }
    }

    fn fields(&mut self, (name, fields): &Shape) -> String {
        let values = fields.iter().map(|field| match field.split_once(": ") {
            Some((label, what)) => format!("{label}: {}", self.read(what)),
            None => self.read(field),
        });
        let values = values.collect::<Vec<_>>().join(", ");
        match fields.first() {
            None => name.clone(),
            Some(field) if field.contains(':') => format!("{name} {{ {values} }}"),
            Some(_) => format!("{name}({values})"),
        }
    }
}

/// Returns the alternatives that none of the files uses.
fn assert_as_specified(files: impl IntoIterator<Item = (Vec<u8>, Module)>) -> Vec<String> {
    let (rules, mut met, mut unused) = (rules(), BTreeSet::new(), Vec::new());
    for (file, module) in files {
        assert_eq!(Decoder { rules: &rules, rest: &file, alternatives_met: &mut met }.file(), format!("{module:?}"));
    }
    for (&name, rule) in &rules {
        let Rule::Choice(alternatives) = rule else { continue };
        let unmet = alternatives.iter().filter(|&(&number, _)| !met.contains(&(name, number)));
        unused.extend(unmet.map(|(_, (alternative, _))| format!("{name}::{alternative}")));
    }
    unused
}

#[test]
fn what_is_written_is_as_specified() {
    let unused = assert_as_specified((0..300).map(random::module).map(|module| (encode(&module), module)));
    assert!(unused.is_empty(), "{unused:?}");
}

#[test]
fn the_golden_file_is_read_as_specified() {
    let unused = assert_as_specified([(GOLDEN.to_vec(), decode(GOLDEN).unwrap())]);
    assert_eq!(
        unused.join(" "),
        "GoalKind::Evaluate GoalKind::Perform Imported::Symbol Imported::Type Imported::Library"
    );
}

#[test]
fn the_printed_bytes_are_the_smallest_module() {
    let words = between("```bytes\n", "```").split_whitespace().filter(|word| word.len() == 2);
    let bytes: Vec<_> = words.filter_map(|word| u8::from_str_radix(word, 16).ok()).collect();
    assert_eq!(bytes, encode(&Module::default()));
}
