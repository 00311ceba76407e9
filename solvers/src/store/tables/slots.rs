//! A reversible table by id, in which most ids have the default.

#[derive(Default)]
pub(super) struct Slots<T> {
    slots: Vec<T>,
    /// Each change, with what the slot held before.
    log: Vec<(u32, T)>,
}

impl<T: Copy + Default + PartialEq> Slots<T> {
    #[inline]
    pub fn get(&self, id: u32) -> T {
        self.slots.get(id as usize).copied().unwrap_or_default()
    }

    pub fn change(&mut self, id: u32) -> &mut T {
        if self.slots.len() <= id as usize {
            self.slots.resize(id as usize + 1, T::default());
        }
        let slot = &mut self.slots[id as usize];
        self.log.push((id, *slot));
        slot
    }

    pub fn set(&mut self, id: u32, value: T) {
        if self.get(id) != value {
            *self.change(id) = value;
        }
    }

    pub fn mark(&self) -> u32 {
        self.log.len() as u32
    }

    #[inline]
    pub fn undo(&mut self, mark: u32) {
        while self.log.len() > mark as usize
            && let Some((id, old)) = self.log.pop()
        {
            self.slots[id as usize] = old;
        }
    }

    /// The ids that have changed, in ascending order.
    pub fn changed_since(&self, mark: u32) -> Vec<u32> {
        let mut ids: Vec<u32> = self.log[mark as usize..].iter().map(|change| change.0).collect();
        ids.sort_unstable();
        ids.dedup();
        ids
    }

    /// Undoes, and gives what the changed slots held just before that.
    pub fn take_since(&mut self, mark: u32) -> Vec<(u32, T)> {
        let latest = self.changed_since(mark).into_iter().map(|id| (id, self.get(id))).collect();
        self.undo(mark);
        latest
    }

    /// Undoes the changes that `keep` rejects, and logs each of the others once.
    pub fn retain_since(&mut self, mark: u32, keep: impl Fn(u32, T) -> bool) {
        for (id, value) in self.take_since(mark).into_iter().filter(|&(id, value)| keep(id, value)) {
            self.set(id, value);
        }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.slots[..]) + size_of_val(&self.log[..])
    }
}
