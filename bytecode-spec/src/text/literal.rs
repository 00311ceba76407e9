//! The escapes of characters and strings in TOY source.

/// Each character with the letter that stands for it after a backslash.
const NAMED: [(char, char); 9] = [
    ('\n', 'n'),
    ('\r', 'r'),
    ('\t', 't'),
    ('\x0B', 'v'),
    ('\x07', 'a'),
    ('\x08', 'b'),
    ('\x0C', 'f'),
    ('\x1B', 'e'),
    ('\x7F', 'd'),
];

/// Whether it would drive a terminal, break or reorder a line, pass for a byte-order mark, or be refused in XML.
pub fn is_control(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}' | '\u{FEFF}' | '\u{FFFE}' | '\u{FFFF}')
}

/// The literal for these characters, between two of `mark`. It holds no control character.
pub fn quoted(text: impl IntoIterator<Item = char>, mark: char) -> String {
    let mut literal = String::from(mark);
    for character in text {
        if character == mark || character == '\\' {
            literal.extend(['\\', character]);
        } else if !is_control(character) {
            literal.push(character);
        } else if let Some(&(_, letter)) = NAMED.iter().find(|(named, _)| *named == character) {
            literal.extend(['\\', letter]);
        } else {
            literal.extend(character.escape_unicode());
        }
    }
    literal.push(mark);
    literal
}

/// Reads what follows a backslash, and gives the character and the rest. One that begins no escape stands for itself.
pub fn unescape(text: &str) -> Option<(char, &str)> {
    by_code(text).or_else(|| {
        let first = text.chars().next()?;
        let named = NAMED.iter().find(|(_, letter)| *letter == first);
        Some((named.map_or(first, |&(character, _)| character), &text[first.len_utf8()..]))
    })
}

/// `u{20ac}`.
fn by_code(text: &str) -> Option<(char, &str)> {
    let text = text.strip_prefix("u{")?;
    let (digits, rest) = text.split_at(text.bytes().take(6).take_while(u8::is_ascii_hexdigit).count());
    Some((char::from_u32(u32::from_str_radix(digits, 16).ok()?)?, rest.strip_prefix('}')?))
}
