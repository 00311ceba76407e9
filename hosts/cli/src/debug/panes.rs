//! Lays out and draws the full screen. Every mark is a character or a text attribute, so none needs colour.

use ratatui::Frame;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};
use ratatui::style::{Color, Style};
use ratatui::text::{Line, Span};
use ratatui::widgets::{Block, Borders, Paragraph};
use toy::stepper::EventKind;

use super::command::{self, Pane};
use super::screen::Screen;
use super::session::{Row, STORES};
use crate::text::{self, harmless};

const SMALLEST: (u16, u16) = (40, 12);
const HINTS: &str = "s step  n next  ← back  c continue  x fail  b break  p print  y why  ? help  q quit";
const MORE_KEYS: [&str; 2] =
    ["Tab ↑ ↓ z        pick a pane, scroll it, enlarge it", ":                type a command, such as `step 20`"];

pub fn draw(frame: &mut Frame, screen: &mut Screen) {
    let area = frame.area();
    if area.width < SMALLEST.0 || area.height < SMALLEST.1 {
        let needed = format!("The stepper needs {}x{}.\nq quits.", SMALLEST.0, SMALLEST.1);
        return frame.render_widget(Paragraph::new(needed), area);
    }
    let [head, body, foot] = Layout::vertical([Length(1), Fill(1), Length(1)]).areas(area);
    draw_foot(frame, screen, foot);
    if screen.shows_help {
        return draw_help(frame, screen, head.union(body));
    }
    draw_head(frame, screen, head);
    let notice = notice(screen, body.width);
    let notice_height = (notice.len() as u16 + 1).clamp(2, body.height / 3);
    let mut panes = lay_out(screen, body, notice_height);
    screen.visible = panes.iter().map(|(pane, ..)| *pane).collect();
    if screen.is_zoomed {
        let below = if screen.focus == Pane::Notice { 0 } else { notice_height };
        let [large, small] = Layout::vertical([Fill(1), Length(below)]).areas(body);
        panes = vec![(screen.focus, large, rows(screen, screen.focus))];
        panes.extend((below > 0).then(|| (Pane::Notice, small, Vec::new())));
    }
    for (pane, area, rows) in panes {
        draw_pane(frame, screen, pane, area, if pane == Pane::Notice { &notice } else { &rows });
    }
}

fn rows(screen: &Screen, pane: Pane) -> Vec<Row> {
    if pane != Pane::Output {
        return screen.session.rows(pane);
    }
    let mut rows: Vec<Row> = screen.desk.printed().lines().rev().take(1000).map(Row::plain).collect();
    rows.reverse();
    rows
}

/// Three bands of panes over the notice. In a band, a pane with nothing to show gives up most of its width.
fn lay_out(screen: &Screen, body: Rect, notice_height: u16) -> Vec<(Pane, Rect, Vec<Row>)> {
    let [top, middle, bottom, notice] =
        Layout::vertical([Fill(8), Fill(6), Fill(7), Length(notice_height)]).areas(body);
    let bands = [
        (top, vec![(Pane::Source, 20), (Pane::Code, 10)]),
        (middle, vec![(Pane::Calls, 16), (Pane::Choices, 9), (Pane::Trail, 11), (Pane::Output, 11)]),
        (bottom, STORES.iter().map(|&(name, pane)| (pane, if name == "M" { 8 } else { 12 })).collect()),
    ];
    let mut panes = Vec::new();
    for (area, members) in bands {
        let members = members.into_iter().map(|(pane, weight)| (pane, weight, rows(screen, pane)));
        let members: Vec<_> = members
            .filter(|(pane, _, rows)| !rows.is_empty() || !matches!(pane, Pane::Source | Pane::Output))
            .collect();
        let widths = members.iter().map(|(_, weight, rows)| Fill(if rows.is_empty() { 5 } else { *weight }));
        let areas = Layout::horizontal(widths).split(area);
        panes.extend(members.into_iter().zip(&*areas).map(|((pane, _, rows), &area)| (pane, area, rows)));
    }
    panes.push((Pane::Notice, notice, Vec::new()));
    panes
}

/// The event and what is said about it, wrapped to the width.
fn notice(screen: &Screen, width: u16) -> Vec<Row> {
    let event = &screen.session.view().event;
    let headline = super::session::located(&event.text, event.location.as_ref());
    let mut rows = Vec::new();
    for (index, line) in [&headline].into_iter().chain(&screen.notice).enumerate() {
        let characters: Vec<char> = harmless(line).chars().collect();
        let pieces = characters.chunks(usize::from(width) - 2).take(1000);
        rows.extend(pieces.map(|piece| Row { is_current: index == 0, ..Row::plain(String::from_iter(piece)) }));
    }
    rows
}

fn coloured(screen: &Screen, colour: Color) -> Style {
    if screen.has_colour { Style::new().fg(colour) } else { Style::new() }
}

fn event_style(screen: &Screen) -> Style {
    let colour = match screen.session.view().event.kind {
        EventKind::Fail | EventKind::Error => Color::Red,
        EventKind::Answer => Color::Green,
        EventKind::Narrow | EventKind::Choose => Color::Magenta,
        _ => Color::Cyan,
    };
    coloured(screen, colour).bold()
}

fn draw_head(frame: &mut Frame, screen: &Screen, area: Rect) {
    let view = screen.session.view();
    let traps: Vec<&str> = screen.session.stepper.traps().collect();
    let traps = if traps.is_empty() { String::new() } else { format!("   stops at: {}", traps.join(", ")) };
    let counts =
        format!(" event {}, depth {}, {} ", view.event.number, view.event.depth, text::counted(view.answers, "answer"));
    frame.render_widget(
        Line::styled(harmless(&format!(" toy debug {}{traps}", screen.file)), Style::new().reversed()),
        area,
    );
    frame.render_widget(Line::raw(counts).right_aligned(), area);
}

fn draw_foot(frame: &mut Frame, screen: &Screen, area: Rect) {
    let line = match (&screen.prompt, screen.passing) {
        (Some(typed), _) => {
            let typed: Vec<char> = harmless(&format!(":{typed}")).chars().collect();
            let line = Line::raw(String::from_iter(&typed[typed.len().saturating_sub(usize::from(area.width) - 1)..]));
            frame.set_cursor_position(((line.width() as u16).min(area.width - 1), area.y));
            line
        }
        (_, Some(number)) => Line::styled(format!("running, at event {number}; Esc interrupts"), Style::new().bold()),
        _ if screen.shows_help => Line::styled("↑ ↓ scroll; any other key returns", Style::new().dim()),
        _ => {
            let mut hints: Vec<&str> = HINTS.split("  ").collect();
            while hints.join("  ").chars().count() > usize::from(area.width) {
                // Help and quit are the last to go.
                hints.remove(hints.len() - 3);
            }
            Line::styled(hints.join("  "), Style::new().dim())
        }
    };
    frame.render_widget(line, area);
}

fn draw_help(frame: &mut Frame, screen: &mut Screen, area: Rect) {
    let lines = MORE_KEYS.map(String::from).into_iter().chain(command::help(true));
    let lines: Vec<Line> = lines.map(|line| Line::raw(format!(" {line}"))).collect();
    screen.scroll = screen.scroll.clamp(0, lines.len().saturating_sub(area.height.into()) as isize);
    frame.render_widget(Paragraph::new(lines).scroll((screen.scroll as u16, 0)), area);
}

fn title(screen: &Screen, pane: Pane) -> String {
    let session = &screen.session;
    let event = &session.view().event;
    match pane {
        Pane::Source => session.location().map_or("Source".into(), |location| format!("Source {location}")),
        Pane::Code => session.selected_call().map_or("Bytecode".into(), |call| format!("Bytecode {}", call.function)),
        Pane::Calls => "Calls".into(),
        Pane::Choices => "Choices".into(),
        Pane::Trail => "Trail".into(),
        Pane::Output => "Output".into(),
        Pane::Notice if event.kind == EventKind::Instruction => "instruction".into(),
        Pane::Notice if event.rule.is_empty() => event.kind.to_string(),
        Pane::Notice => format!("{} by {}", event.kind, event.rule),
        _ => STORES.iter().filter(|store| store.1 == pane).map(|store| store.0).collect(),
    }
}

fn draw_pane(frame: &mut Frame, screen: &mut Screen, pane: Pane, area: Rect, rows: &[Row]) {
    let style = if pane == Pane::Notice { event_style(screen) } else { coloured(screen, Color::Blue).bold() };
    let style = if pane == screen.focus { style.reversed() } else { style };
    let mut block = Block::new()
        .borders(if area.x == 0 { Borders::TOP } else { Borders::TOP | Borders::LEFT })
        .border_style(Style::new().dim())
        .title(Span::styled(format!(" {} ", harmless(&title(screen, pane))), style.not_dim()));
    let inner = block.inner(area);

    let (height, wanted) = (usize::from(inner.height), |is_it: fn(&Row) -> bool| rows.iter().position(is_it));
    let last_start = rows.len().saturating_sub(height);
    let natural = match pane {
        Pane::Output => last_start,
        Pane::Source | Pane::Code => wanted(|row| row.is_current).unwrap_or(0).saturating_sub(height / 2),
        Pane::Calls => wanted(|row| row.is_current).unwrap_or(0),
        _ => wanted(|row| row.is_changed).filter(|&at| at >= height).unwrap_or(0),
    };
    let mut start = natural.min(last_start);
    if pane == screen.focus {
        let scrolled = start.saturating_add_signed(screen.scroll).min(last_start);
        (screen.scroll, start) = (scrolled as isize - start as isize, scrolled);
    }
    if start < last_start && !matches!(pane, Pane::Source | Pane::Code) && area.width > 20 {
        block = block.title(Line::styled(format!(" {} more ", last_start - start), Style::new().dim()).right_aligned());
    }
    let digits = rows.last().and_then(|row| row.number).map_or(0, |number| number.to_string().len());
    // A long line of source is shifted until the place in it shows.
    let room = usize::from(inner.width).saturating_sub(digits + 2);
    let place = rows.iter().find_map(|row| row.highlight);
    let shift = place.map_or(0, |(first, count)| (first + count.min(room / 2)).saturating_sub(room));
    let lines: Vec<Line> =
        rows.iter().skip(start).take(height).map(|row| line(screen, pane, row, (digits, shift), inner.width)).collect();
    frame.render_widget(Paragraph::new(lines).block(block), area);
}

fn line(screen: &Screen, pane: Pane, row: &Row, (digits, shift): (usize, usize), width: u16) -> Line<'static> {
    let (mark, style) = match row {
        _ if pane == Pane::Notice => (" ", if row.is_current { event_style(screen) } else { Style::new() }),
        Row { is_current: true, .. } => (">", Style::new().bold()),
        Row { is_changed: true, .. } => ("*", coloured(screen, Color::Yellow).bold()),
        _ => (" ", Style::new()),
    };
    let shift = if row.is_current { shift } else { 0 };
    let mut spans = vec![Span::styled(mark, style)];
    if let Some(number) = row.number {
        spans.push(Span::styled(format!("{number:>digits$}"), Style::new().dim()));
        spans.push(Span::styled(if row.has_breakpoint { "●" } else { " " }, coloured(screen, Color::Red)));
    }
    let room = usize::from(width).saturating_sub(spans.iter().map(Span::width).sum());
    let text = text::clipped(&String::from_iter(row.text.chars().skip(shift).take(room + 1)), room);
    let piece = |skipped, taken| harmless(&String::from_iter(text.chars().skip(skipped).take(taken)));
    let (first, count) = row.highlight.map_or((0, 0), |(first, count)| (first.saturating_sub(shift), count));
    spans.extend([
        Span::styled(piece(0, first), style),
        Span::styled(piece(first, count), event_style(screen).reversed()),
        Span::styled(piece(first + count, usize::MAX), style),
    ]);
    let mut line = Line::from(spans);
    if let Some(location) = &row.location {
        let fitted = |place: String| {
            let gap = usize::from(width).checked_sub(line.width() + Span::raw(&place).width() + 2)?;
            Some(" ".repeat(gap + 1) + &place)
        };
        // Where the line alone says enough, the file is left out.
        let is_at_home = screen.file == location.to_string().rsplit_once(':').map_or("", |parts| parts.0);
        let place = fitted(if is_at_home { format!(":{}", location.line) } else { harmless(&location.to_string()) });
        line.extend(place.map(|place| Span::styled(place, Style::new().dim())));
    }
    line
}
