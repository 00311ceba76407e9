//! Pseudo-costs (Bénichou and others 1971): what branching on a column has gained so far, for each unit of distance.

use super::tree::Branch;

#[derive(Clone, Copy, Debug, Default)]
struct Mean {
    sum: f64,
    count: f64,
}

impl Mean {
    fn add(&mut self, value: f64) {
        (self.sum, self.count) = (self.sum + value, self.count + 1.0);
    }

    fn or(self, fallback: f64) -> f64 {
        if self.count > 0.0 { self.sum / self.count } else { fallback }
    }
}

/// Of one direction of a column, or of all.
#[derive(Clone, Copy, Debug, Default)]
struct History {
    gains: Mean,
    /// The bounds that propagation then moved.
    inferences: Mean,
    /// 1 for each time that the branch was closed at once.
    closures: Mean,
}

#[derive(Clone, Debug, Default)]
pub(super) struct PseudoCosts {
    columns: Vec<[History; 2]>,
    all: History,
    /// Of closures and of inferences.
    weights: [f64; 2],
}

impl PseudoCosts {
    pub fn new(columns: usize, weights: [f64; 2]) -> Self {
        Self { columns: vec![Default::default(); columns], all: History::default(), weights }
    }

    /// For a program whose columns were these, and whose costs are `scale` times as large. Little is taken on trust.
    pub fn inherited(&self, origins: impl Iterator<Item = usize>, scale: f64) -> Self {
        let faded = |mean: Mean, scale: f64| {
            let count = mean.count.min(1.0);
            Mean { sum: mean.or(0.0) * scale * count, count }
        };
        let faded = |it: History| History {
            gains: faded(it.gains, scale),
            inferences: faded(it.inferences, 1.0),
            closures: faded(it.closures, 1.0),
        };
        Self { columns: origins.map(|column| self.columns[column].map(faded)).collect(), all: faded(self.all), ..*self }
    }

    fn record(&mut self, column: usize, up: bool, part: fn(&mut History) -> &mut Mean, value: f64) {
        part(&mut self.columns[column][usize::from(up)]).add(value);
        part(&mut self.all).add(value);
    }

    pub fn record_objective(&mut self, branch: Branch, objective: f64) {
        let gain = (objective - branch.objective_before).max(0.0) / branch.distance;
        if gain.is_finite() {
            self.record(branch.column, branch.up, |it| &mut it.gains, gain);
        }
    }

    pub fn record_inferences(&mut self, column: usize, up: bool, count: usize) {
        self.record(column, up, |it| &mut it.inferences, count as f64);
    }

    pub fn record_closure(&mut self, branch: Branch, is_closed: bool) {
        self.record(branch.column, branch.up, |it| &mut it.closures, f64::from(is_closed));
    }

    /// The fewer of the two directions' trials.
    pub fn trials(&self, column: usize) -> f64 {
        let [down, up] = self.columns[column].map(|history| history.gains.count.max(history.closures.count));
        down.min(up)
    }

    /// The expected gains of going down and up from a value with this fraction.
    pub fn gains(&self, column: usize, fraction: f64) -> [f64; 2] {
        let [down, up] = self.columns[column].map(|history| history.gains.or(self.all.gains.or(1.0)));
        [down * fraction, up * (1.0 - fraction)]
    }

    /// Achterberg's product rule. Closures and inferences decide where the objective does not.
    pub fn score(&self, column: usize, gains: [f64; 2]) -> f64 {
        let product = |[down, up]: [f64; 2], typical: f64| {
            let product = (down / typical).max(1e-4) * (up / typical).max(1e-4);
            product / (1.0 + product)
        };
        let part = |part: fn(&History) -> Mean| {
            let typical = part(&self.all).or(0.0).max(1e-6);
            product(self.columns[column].map(|history| part(&history).or(typical)), typical)
        };
        product(gains, self.all.gains.or(1.0).max(1e-9))
            + self.weights[0] * part(|it| it.closures)
            + self.weights[1] * part(|it| it.inferences)
    }
}
