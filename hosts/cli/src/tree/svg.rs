//! Draws a search tree from left to right, a row for each leaf, so that every label can be read.

use std::collections::VecDeque;
use std::fmt::Write;

use super::{Counts, Node, Shape};
use crate::text;

const MOST_ROWS: usize = 100;
/// A branch that begins farther to the right than this is folded.
const WIDEST: usize = 1500;
const ROW: usize = 22;
const MARGIN: usize = 16;
/// At least the width of a character of the font.
const CHARACTER: usize = 8;
/// From the end of a label to the marks of its children.
const GAP: usize = 26;
const MARK: usize = 10;

const STYLE: &str = "text{font:13px 'DejaVu Sans Mono',Menlo,Consolas,monospace;fill:#1f2328;white-space:pre}\
path{fill:none;stroke:#afb8c1}.branch circle{fill:#0969da}\
.answer circle{fill:#1a7f37}.answer text{fill:#1a7f37;font-weight:bold}\
.failure path{stroke:#cf222e;stroke-width:2}.failure text{fill:#cf222e}\
.folded polygon{fill:#8c959f}.fruitful polygon{fill:#1a7f37}.summary{fill:#656d76}.leads{stroke:#1a7f37;stroke-width:2}";

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

fn summary(Counts { branches, answers, failures }: Counts) -> String {
    let branches = format!("{branches} {}", if branches == 1 { "branch" } else { "branches" });
    format!("{branches}, {}, {}", text::counted(answers, "answer"), text::counted(failures, "failure"))
}

fn label(node: &Node) -> String {
    text::clipped(&node.label, if node.shape == Shape::Branch && node.depth > 0 { 28 } else { 72 })
}

fn width(text: &str) -> usize {
    MARK + ratatui::text::Span::raw(text).width() * CHARACTER
}

/// The left edge of each node that is shown. Branches are opened level by level for as long as the rows last.
fn unfold(nodes: &[Node], children: &[Vec<usize>]) -> Vec<Option<usize>> {
    let mut left = vec![None; nodes.len()];
    let (mut rows, mut waiting) = (1, VecDeque::from([(0, MARGIN)]));
    while let Some((index, x)) = waiting.pop_front() {
        left[index] = Some(x);
        let more = children[index].len().saturating_sub(1);
        if rows + more <= MOST_ROWS && x <= WIDEST {
            rows += more;
            // The goal has a row to itself, as it may be long.
            let x = if index == 0 { x + GAP } else { x + width(&label(&nodes[index])) + GAP };
            waiting.extend(children[index].iter().map(|&child| (child, x)));
        }
    }
    left
}

pub(super) fn draw(nodes: &[Node], is_complete: bool) -> String {
    let (mut children, mut ancestors) = (vec![Vec::new(); nodes.len()], Vec::<usize>::new());
    for (index, node) in nodes.iter().enumerate() {
        ancestors.truncate(node.depth);
        ancestors.last().into_iter().for_each(|&parent| children[parent].push(index));
        ancestors.push(index);
    }
    let left = unfold(nodes, &children);

    let ending = if is_complete { "" } else { "; the search was stopped before its end" };
    let heading = summary(nodes[0].counts) + ending;
    let (mut edges, mut marks, mut right, mut y) = (String::new(), String::new(), MARGIN + width(&heading), 2 * ROW);
    // The edges that lead to an answer are drawn over the others.
    let mut leading = String::new();
    // Where the edges to the children begin, by depth.
    let mut forks: Vec<(usize, usize)> = Vec::new();
    for (index, node, x) in nodes.iter().enumerate().filter_map(|(index, node)| Some((index, node, left[index]?))) {
        forks.truncate(node.depth);
        if let Some(&(from_x, from_y)) = forks.last() {
            let leads = node.counts.answers > 0 || node.shape == Shape::Answer;
            let (edges, class) = if leads { (&mut leading, " class=\"leads\"") } else { (&mut edges, "") };
            let bend = if node.depth == 1 { from_x } else { x - GAP / 2 - 2 };
            let _ = writeln!(edges, "<path{class} d=\"M{from_x} {from_y}H{bend}V{y}H{}\"/>", x - 6);
        }
        let is_open = children[index].first().is_some_and(|&child| left[child].is_some());
        let end = x + mark(&mut marks, node, (x, y), !is_open && node.counts != Counts::default());
        forks.push(if index == 0 { (x, y) } else { (end, y) });
        right = right.max(end);
        if !is_open || index == 0 {
            y += ROW;
        }
    }
    let width = right + MARGIN;
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{y}\" viewBox=\"0 0 {width} {y}\">\n\
         <style>{STYLE}</style>\n<rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n\
         <text class=\"summary\" x=\"{}\" y=\"{ROW}\">{heading}</text>\n{edges}{leading}{marks}</svg>\n",
        MARGIN - 5
    )
}

/// Returns the width that it took.
fn mark(svg: &mut String, node: &Node, (x, y): (usize, usize), is_folded: bool) -> usize {
    let triangle = || format!("<polygon points=\"{},{y} {},{} {},{}\"/>", x - 6, x + 5, y - 7, x + 5, y + 7);
    let circle = |radius| format!("<circle cx=\"{x}\" cy=\"{y}\" r=\"{radius}\"/>");
    let (class, sign) = match node.shape {
        Shape::Answer => ("answer", circle(6)),
        Shape::Failure => ("failure", format!("<path d=\"M{} {}l8 8m0 -8l-8 8\"/>", x - 4, y - 4)),
        _ if is_folded && node.counts.answers > 0 => ("folded fruitful", triangle()),
        _ if is_folded => ("folded", triangle()),
        _ => ("branch", circle(4)),
    };
    let (label, counts) = (label(node), if is_folded { format!("({})", summary(node.counts)) } else { String::new() });
    let _ = writeln!(
        svg,
        "<g class=\"{class}\"><title>{}\n{}</title>{sign}<text x=\"{}\" y=\"{}\">{}<tspan class=\"summary\" dx=\"{CHARACTER}\">{counts}</tspan></text></g>",
        escaped(&node.label),
        escaped(&node.note),
        x + MARK,
        y + 4,
        escaped(&label),
    );
    width(&(label + &counts)) + if is_folded { CHARACTER } else { 0 }
}
