//! The types of random programs, and the forms of their expressions.
//!
//! In a form, `$` and a type's letter is an expression of that type, and `$t` one of a type that is chosen for the form.
//! `?` is an integer variable that the form binds; it is visible where the letter is in upper case. `~` is a comparison.
//!
//! Every program ends, since whatever recurs over a list gets one of known length, or one cut short by `front`.

#[derive(Clone, Copy, PartialEq)]
pub struct Type {
    pub letter: char,
    pub name: &'static str,
    /// The function of the prelude that gives it its ground values.
    pub values: &'static str,
    pub constants: &'static [&'static str],
    /// Here `$` and a letter is a pattern.
    pub patterns: &'static [&'static str],
    pub forms: &'static [&'static str],
    /// The forms that choose, fail or constrain.
    pub effects: &'static [&'static str],
}

pub const INT: Type = Type {
    letter: 'i',
    name: "int",
    values: "anInt",
    constants: &["0", "1", "1", "2", "(-1)"],
    patterns: &["0", "1", "2"],
    forms: &[
        "$i + $i", "$i + 1", "$i - $i", "$i #+ $i", "2 * $i", "$i * $i", "mod $i 2", "div $i 2", "abs $i", "min $i $i",
        "max $i $i", "double $i", "reify $b", "$f $i", "twice $f $i", "fst $p", "size $n", "length (front $l)",
        "foldr add $i (front $l)", "foldl (-) $i [$i, $i]", "floor $r", "round $r",
    ],
    effects: &["coin", "digit", "div $i $i", "mod $i $i", "head $l", "one (front $l)"],
};

pub const REAL: Type = Type {
    letter: 'r',
    name: "real",
    values: "aReal",
    constants: &["0.0", "0.5", "1.0", "1.5", "2.0"],
    patterns: &["0", "1.5"],
    forms: &["$r + $r", "$r - $r", "2 * $r", "$r / 2", "$i / 2", "$r * $r", "toReal $i", "double $r", "abs $r", "max $r $r"],
    effects: &["$r // $r"],
};

pub const BOOL: Type = Type {
    letter: 'b',
    name: "bool",
    values: "aBool",
    constants: &["true", "false"],
    patterns: &["true", "false"],
    forms: &[
        "$t == $t", "$t == $t", "$t /= $t", "$t /= $t", "same $t $t", "$i ~ $i", "$i ~ $i", "$r ~ $r", "$i #< $i",
        "$i #= $i", "$i #\\= $i", "$i #== $r", "$i #/== $r", "not $b", "$b /\\ $b", "$b \\/ $b", "$b #\\/ $b",
        "$b #/\\ $b", "$b #=> $b", "$b #<=> $b", "fd_not $b", "domain [$i] 0 1", "domain [$i, $i] 0 2",
        "member $t [$t, $t]", "sum [$i, $i, $i] (#<) $i", "count 1 [$i, $i] (#=) $i",
    ],
    effects: &["or $b $b"],
};

pub const NAT: Type = Type {
    letter: 'n',
    name: "nat",
    values: "aNat",
    constants: &["z", "(s z)"],
    patterns: &["z", "(s $n)", "(s $n)"],
    forms: &["s $n", "s $n", "snd $p"],
    effects: &["pred $n", "other $n"],
};

pub const COLOUR: Type = Type {
    letter: 'c',
    name: "colour",
    values: "aColour",
    constants: &["red", "green", "blue"],
    patterns: &["red", "green", "blue"],
    forms: &["id $c"],
    effects: &["next $c", "other $c"],
};

pub const LIST: Type = Type {
    letter: 'l',
    name: "[int]",
    values: "aList",
    constants: &["[]", "[1]", "[0, 1]"],
    patterns: &["[]", "[$i]", "[$i | $l]", "[$i | $l]"],
    forms: &[
        "[$i | $l]", "[$i | $l]", "[$i]", "[$i]", "[$i, $i]", "front $l ++ $l", "map $f (front $l)",
        "filter (\\? -> $B) (front $l)", "front (iterate $f $i)",
    ],
    effects: &["tail $l"],
};

pub const PAIR: Type = Type {
    letter: 'p',
    name: "(int, nat)",
    values: "aPair",
    constants: &["(0, z)", "(1, s z)"],
    patterns: &["($i, $n)"],
    forms: &["($i, $n)", "($i, $n)", "tagged $i"],
    effects: &["$p // $p"],
};

pub const FUNCTION: Type = Type {
    letter: 'f',
    name: "(int -> int)",
    values: "",
    constants: &["id", "(add 1)", "double"],
    patterns: &["(add $i)", "(twice $f)"],
    forms: &["add $i", "(+) $i", "\\? -> $I", "$f . $f", "twice $f", "const $i", "flip (-) $i"],
    effects: &["$f // $f"],
};

pub const TYPES: [Type; 8] = [INT, REAL, BOOL, NAT, COLOUR, LIST, PAIR, FUNCTION];

/// Of any type, which `$s` is.
pub const GENERAL_FORMS: &[&str] = &["if $b then $s else $s", "if $b then $s else $s", "const $s $t", "let { ? = $i } in $S"];
pub const GENERAL_EFFECTS: &[&str] = &["$s // $s", "$s // $s", "if $b then $s", "never"];

pub const COMPARISONS: &[&str] = &["<", "<=", ">", ">=", "==", "/="];

/// What a program and its goals are mostly about. A type or a form that is listed twice is twice as likely.
pub struct Theme {
    /// Of variables, arguments and results.
    pub types: &'static [Type],
    pub conditions: &'static [&'static str],
}

pub const THEMES: [Theme; 6] = [
    Theme {
        types: &[NAT, NAT, LIST],
        conditions: &["$n /= s (id $n)", "$l /= [$i | id $l]", "$t /= $t", "$t /= $t", "$t == $t", "$n == s $n"],
    },
    Theme {
        types: &[BOOL, NAT, NAT, COLOUR, LIST, LIST, PAIR, INT],
        conditions: &[
            "$t == $t", "$t /= $t", "$t /= $t", "($t == $t) == $b", "$b", "freeze $t $b", "($t, $t) /= ($t, $t)",
            "freeze $t ([$t, $t] == [$t, $t])",
        ],
    },
    Theme {
        types: &[INT, INT, INT, INT, BOOL, LIST],
        conditions: &[
            "$i ~ $i", "$i ~ $i", "$t /= $t", "$b", "$b #\\/ $b", "$b #<=> $b", "all_different [$i, $i, $i]",
            "all_distinct [$i, $i]", "element $i [$i, $i, $i] $i", "freeze $i $b",
        ],
    },
    Theme {
        types: &[INT, REAL],
        conditions: &["$i #== $r", "$i #== $r", "$i #/== $r", "$r ~ $r", "$r ~ $r", "$i ~ $i", "$b", "freeze $t $b"],
    },
    Theme {
        types: &[INT, INT, REAL],
        conditions: &[
            "($i #== $r) /\\ (($r + $r) ~ $r)", "($i #== $r) /\\ ($i ~ ($i + $i))", "(2 * $r) ~ ($r + 0.5)", "($r * $r) ~ $r",
            "(($i / 2) + $r) ~ $r", "($i #== $r) == ($i ~ $i)", "[$t, $t] /= [$t, $t]",
        ],
    },
    Theme { types: &[INT, INT, REAL, BOOL, NAT, COLOUR, LIST, PAIR], conditions: &["$t == $t", "$t /= $t", "$b"] },
];
