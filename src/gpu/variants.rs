//! Pipelines that are specialised when first needed.

use super::Pipeline;
use crate::Result;

/// There are only ever a few, so a list serves.
pub struct Variants<Key, Made = Pipeline>(Vec<(Key, Made)>);

impl<Key, Made> Default for Variants<Key, Made> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<Key: PartialEq, Made> Variants<Key, Made> {
    pub fn prepare(&mut self, key: Key, make: impl FnOnce() -> Result<Made>) -> Result<()> {
        if self.0.iter().all(|(made_for, _)| *made_for != key) {
            self.0.push((key, make()?));
        }
        Ok(())
    }

    pub fn get(&self, key: Key) -> &Made {
        &self.0.iter().find(|(made_for, _)| *made_for == key).expect("it is prepared before it is recorded").1
    }
}
