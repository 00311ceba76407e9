//! The best solution so far.

/// A cost is an objective that is to be minimised.
#[derive(Clone, Debug)]
pub struct Incumbent<Number> {
    cost: Option<Number>,
    values: Option<Vec<Number>>,
}

impl<Number> Default for Incumbent<Number> {
    fn default() -> Self {
        Self { cost: None, values: None }
    }
}

impl<Number: Ord> Incumbent<Number> {
    /// What a solution must cost less than.
    pub fn cost(&self) -> Option<&Number> {
        self.cost.as_ref()
    }

    pub fn is_improved_by(&self, cost: &Number) -> bool {
        self.cost.as_ref().is_none_or(|best| cost < best)
    }

    /// Keeps a solution if it is better, and tells whether it is.
    pub fn offer(&mut self, cost: Number, values: Vec<Number>) -> bool {
        let is_better = self.is_improved_by(&cost);
        if is_better {
            *self = Self { cost: Some(cost), values: Some(values) };
        }
        is_better
    }

    /// Takes on the cost of a solution that was found elsewhere.
    pub fn cut_off(&mut self, cost: Number) {
        if self.is_improved_by(&cost) {
            *self = Self { cost: Some(cost), values: None };
        }
    }

    pub fn values(&self) -> Option<&[Number]> {
        self.values.as_deref()
    }

    /// Gives up the solution, but keeps its cost.
    pub fn take(&mut self) -> Option<(Number, Vec<Number>)>
    where
        Number: Clone,
    {
        self.cost.clone().zip(self.values.take())
    }
}
