//! Doing without the constraints that projection made.

use super::Fd;

impl Fd {
    /// Stops running the hidden constraints, until this is undone. They follow from others, so no solution is gained.
    pub fn retire_hidden(&mut self) {
        for id in 0..self.records.len() as u32 {
            if self.records[id as usize].hidden && !self.agenda.is_retired(id) {
                self.retire(id);
            }
        }
    }
}
