//! Hints for what people bring along from Haskell, Prolog and word processors.

pub const COMMENTS: &str = "a comment runs from `%` to the end of the line, or from `/*` to `*/`";
pub const CASE: &str = "there is no `case`: write a function with one rule for each alternative";
pub const GUARDS: &str = "there are no guards: write one rule for each, as in `f X = 1 <== X > 0`";

pub fn is_haskell_comment(operator: &str) -> bool {
    operator.starts_with("--") && operator.bytes().all(|byte| matches!(byte, b'-' | b'|' | b'^'))
}

/// The message and the hint for a character that no token begins with.
pub fn stray_character(character: char) -> (String, Option<&'static str>) {
    let (name, help) = match character {
        '‘' | '’' | '´' | '′' => ("a curly quote", "write the plain `'`"),
        '“' | '”' | '„' | '″' => ("a curly quote", "write the plain `\"`"),
        '\u{A0}' | '\u{2007}' | '\u{202F}' => ("a non-breaking space", "write a plain space"),
        '\u{200B}'..='\u{200F}' | '\u{2060}' | '\u{AD}' => ("an invisible character", "delete it"),
        '\u{FEFF}' => ("a byte-order mark", "delete it: one may stand only at the start of a file"),
        '\u{2010}'..='\u{2015}' | '−' => ("a typographic dash", "write the plain `-`"),
        '\u{FB00}'..='\u{FB06}' => ("a ligature", "write its letters one by one"),
        '\0' => ("a zero byte", "is this a text file? UTF-16 must begin with a byte-order mark"),
        '…' => ("an ellipsis", "write `..`"),
        '→' => ("an arrow sign", "write `->`"),
        '←' => ("an arrow sign", "write `<-`"),
        '⇐' => ("an arrow sign", "write `<==`"),
        '≤' => ("a mathematical sign", "write `<=`"),
        '≥' => ("a mathematical sign", "write `>=`"),
        '≠' => ("a mathematical sign", "write `/=`"),
        '×' | '∗' | '·' => ("a mathematical sign", "write `*`"),
        'λ' => ("a Greek letter", "a function without a name is written `\\X -> ...`"),
        '$' => ("a dollar sign", "no operator begins with one: write `f (g X)` for `f $ g X`"),
        _ if character.is_whitespace() => ("a typographic space", "write a plain space"),
        _ if character.is_alphanumeric() => {
            ("a letter outside ASCII", "names are made of ASCII letters, digits, _ and '")
        }
        _ => {
            return (format!("unexpected character `{}` (U+{:04X})", character.escape_debug(), character as u32), None);
        }
    };
    (format!("{name} (U+{:04X}) cannot stand here", character as u32), Some(help))
}

/// What to write for a function or operator that only another language has.
pub fn foreign_name(name: &str) -> Option<&'static str> {
    Some(match name {
        "=<" => "less or equal is written `<=`",
        "=>" => "greater or equal is written `>=`, and implication between constraints `#=>`",
        "#=<" => "less or equal is written `#<=`",
        "#/=" => "disequality of integers is written `#\\=`",
        "#==>" => "implication is written `#=>`",
        "#<==>" => "equivalence is written `#<=>`",
        "\\=" | "\\==" | "=\\=" | "!=" | "<>" | "=/=" | "dif" => "disequality is written `/=`",
        "=:=" | "===" | "is" => "`==` evaluates both sides and makes them equal",
        "&&" | "&" => "write `/\\`, or put a comma between conditions",
        "?" => "choice is written `//`",
        "\\+" => "`fails E` is true when `E` has no value",
        "!" => "there is no cut; `once E` keeps the first value of `E`",
        "case" | "of" => CASE,
        "otherwise" => "write `if ... then ... else ...`",
        "fail" => "`false` fails as a condition, and `undefined` as a value",
        "findall" => "`collect E` is the list of all values of `E`",
        "label" => "write `labeling [] Xs`",
        "ins" => "write `domain Xs Low High`",
        "elem" => "it is called `member`",
        "replicate" => "it is called `copy`",
        "append" => "lists are joined by `++`",
        "fromIntegral" => "it is called `toReal`",
        "truncate" => "it is called `trunc`",
        "negate" => "write `-X`, or `uminus`",
        _ => return None,
    })
}

/// For an operator that is two run together, such as `*-`.
pub fn run_together(operator: &str) -> Option<String> {
    let at = operator.find('%').or_else(|| operator.strip_suffix(['-', '\\']).map(str::len)).filter(|&at| at > 0)?;
    let (first, second) = operator.split_at(at);
    Some(format!("symbols that touch form one operator; write `{first} {second}`"))
}

/// For a variable that was probably meant as a type or constructor.
pub fn capitalised(name: &str) -> Option<&'static str> {
    Some(match name {
        "Int" | "Integer" => "int",
        "Real" | "Float" | "Double" => "real",
        "Bool" => "bool",
        "Char" => "char",
        "String" => "string",
        "IO" => "io",
        "True" => "true",
        "False" => "false",
        _ => return None,
    })
}
