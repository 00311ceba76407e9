//! Small helpers for text that goes to a screen or a picture.

use toy::internal::is_control;

/// A program's strings and names must not drive the terminal, so control characters are spelt out.
pub fn harmless(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        if is_control(character) { shown.extend(character.escape_default()) } else { shown.push(character) }
    }
    shown
}

/// At most `most` characters, of which the last is `…` if any were left out.
pub fn clipped(text: &str, most: usize) -> String {
    match text.chars().nth(most) {
        Some(_) => text.chars().take(most.saturating_sub(1)).chain(['…']).collect(),
        None => text.into(),
    }
}

pub fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// As `counted`, but short for large numbers: `12.3M steps`.
pub fn rounded(count: u64, noun: &str) -> String {
    match count {
        ..100_000 => counted(count, noun),
        100_000..1_000_000 => format!("{}k {noun}s", count / 1000),
        1_000_000..1_000_000_000 => format!("{:.1}M {noun}s", count as f64 / 1e6),
        _ => format!("{:.2}G {noun}s", count as f64 / 1e9),
    }
}

pub fn is_dumb_terminal() -> bool {
    std::env::var_os("TERM").is_some_and(|value| value == "dumb")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn control_characters_are_spelt_out() {
        assert_eq!(harmless("a\x1b[2J\u{9b}é\n"), "a\\u{1b}[2J\\u{9b}é\\n");
    }

    #[test]
    fn clipping_counts_characters() {
        assert_eq!([clipped("äöü", 3), clipped("äöüß", 3)], ["äöü", "äö…"]);
    }
}
