//! A set of small numbers that is emptied in constant time.

pub struct Marks {
    stamps: Vec<u64>,
    current: u64,
}

impl Marks {
    pub fn new(size: usize) -> Self {
        Marks { stamps: vec![0; size], current: 1 }
    }

    pub fn clear(&mut self) {
        self.current += 1;
    }

    pub fn contains(&self, index: u32) -> bool {
        self.stamps[index as usize] == self.current
    }

    pub fn insert(&mut self, index: u32) -> bool {
        std::mem::replace(&mut self.stamps[index as usize], self.current) != self.current
    }
}
