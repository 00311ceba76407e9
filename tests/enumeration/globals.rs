//! Random calls of the global constraints, with what each means.

use crate::formulas::{Formula, Generator, Term};

type List = Term<Vec<i128>>;

fn item_at(items: &[i128], index: i128) -> Option<i128> {
    items.get(usize::try_from(index - 1).ok()?).copied()
}

fn are_distinct(items: &[i128]) -> bool {
    (0..items.len()).all(|position| !items[..position].contains(&items[position]))
}

fn are_inverse(forward: &[i128], backward: &[i128]) -> bool {
    (1..).zip(forward).all(|(node, &image)| item_at(backward, image) == Some(node))
}

fn is_circuit(successors: &[i128]) -> bool {
    let tour = std::iter::successors(item_at(successors, 1), |&node| item_at(successors, node));
    let tour: Vec<i128> = tour.take(successors.len()).collect();
    tour.len() == successors.len() && are_distinct(&tour) && tour.last() == Some(&1)
}

fn fit(starts: &[i128], durations: &[i128], uses: &[i128], limit: i128) -> bool {
    let runs = |task: usize, time: i128| starts[task] <= time && time < starts[task] + durations[task];
    let use_at = |time| (0..starts.len()).filter(|&task| runs(task, time)).map(|task| uses[task]).sum::<i128>();
    durations.iter().chain(uses).chain([&limit]).all(|&amount| amount >= 0)
        && starts.iter().all(|&time| use_at(time) <= limit)
}

impl Generator {
    fn list(&mut self, length: usize) -> List {
        let items: Vec<_> = (0..length).map(|_| self.atom()).collect();
        let texts: Vec<_> = items.iter().map(|item| item.text.clone()).collect();
        Term::new(format!("[{}]", texts.join(", ")), move |point| items.iter().map(|item| item.at(point)).collect())
    }

    pub fn global(&mut self) -> Formula {
        let length = self.rng.usize(2..=3);
        let ([a, b, c], [x, y]) = ([(); 3].map(|()| self.list(length)), [(); 2].map(|()| self.atom()));
        let (p, q, r, s, t) = (a.text.clone(), b.text.clone(), c.text.clone(), x.text.clone(), y.text.clone());
        type Holds = Box<dyn Fn([Vec<i128>; 3], [i128; 2]) -> bool>;
        let call = |text: String, holds: Holds| {
            Term::new(format!("({text})"), move |at| holds([a.at(at), b.at(at), c.at(at)], [x.at(at), y.at(at)]))
        };
        let mut small = || self.rng.i128(0..=2);
        let rows: Vec<Vec<i128>> = (0..4).map(|_| (0..length).map(|_| small()).collect()).collect();
        let moves: Vec<(i128, i128, i128)> = (0..8).map(|_| (small() % 2, small(), small() % 2)).collect();
        match self.rng.u8(..15) {
            0 => call(format!("all_different {p}"), Box::new(|[a, ..], _| are_distinct(&a))),
            1 => call(format!("all_distinct {p}"), Box::new(|[a, ..], _| are_distinct(&a))),
            2 => call(format!("element {s} {p} {t}"), Box::new(|[a, ..], [x, y]| item_at(&a, x) == Some(y))),
            3 => call(format!("tuples_in {p} {rows:?}"), Box::new(move |[a, ..], _| rows.contains(&a))),
            4 => call(format!("circuit {p}"), Box::new(|[a, ..], _| is_circuit(&a))),
            5 => call(format!("circuit' {p} {q}"), Box::new(|[a, b, _], _| is_circuit(&a) && are_inverse(&a, &b))),
            6 => call(format!("assignment {p} {q}"), Box::new(|[a, b, _], _| are_inverse(&a, &b))),
            7 => call(format!("lex_less {p} {q}"), Box::new(|[a, b, _], _| a < b)),
            8 => call(format!("lex_lesseq {p} [{s}, {t}]"), Box::new(|[a, ..], last| a[..] <= last[..])),
            9 => call(format!("serialized {p} {q}"), Box::new(|[a, b, _], _| fit(&a, &b, &[1; 3], 1))),
            10 => call(format!("cumulative {p} {q} {r} {s}"), Box::new(|[a, b, c], [x, _]| fit(&a, &b, &c, x))),
            11 => call(
                format!("global_cardinality {p} [({s}, {t})]"),
                Box::new(|[a, ..], [x, y]| a.iter().filter(|&&item| item == x).count() as i128 == y),
            ),
            12 => call(format!("domain {p} 0 2"), Box::new(|[a, ..], _| a.iter().all(|item| (0..=2).contains(item)))),
            13 => call(
                format!("disjoint2 [({s}, 1, {t}, 2), (head {p}, 2, head {q}, 1)]"),
                Box::new(|[a, b, _], [x, y]| x < a[0] || a[0] + 2 <= x || y + 2 <= b[0] || b[0] < y),
            ),
            _ => call(
                format!("regular {p} 0 {moves:?} [1]"),
                Box::new(move |[word, ..], _| {
                    let advance = |states: Vec<i128>, &symbol: &i128| {
                        moves.iter().filter(|it| states.contains(&it.0) && it.1 == symbol).map(|it| it.2).collect()
                    };
                    word.iter().fold(vec![0], advance).contains(&1)
                }),
            ),
        }
    }
}
