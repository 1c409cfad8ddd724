//! Every buffer and image remembers its last accesses, so a barrier only has to say what comes next.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use arrayvec::ArrayVec;
use ash::vk::{self, AccessFlags2 as Flags, PipelineStageFlags2 as Stage};

use super::Access;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Resource {
    Buffer(vk::Buffer),
    Image(vk::Image, vk::ImageAspectFlags),
}

/// What has been recorded for a resource since it was last written.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct History {
    /// That write or change of layout, in the layout that the resource has now.
    write: Access,
    readers: Stage,
    /// Reads that the write has been made visible to. One that finds no room here gets a barrier each time.
    visible: ArrayVec<Access, 4>,
}

impl History {
    fn after(access: Access) -> Self {
        let read = access.writes().is_empty().then_some(access);
        Self {
            write: Access { flags: access.writes(), ..access },
            readers: read.map_or(Stage::NONE, |read| read.stages),
            visible: read.into_iter().collect(),
        }
    }

    /// Moves on to `next`, and returns the source of the barrier that it needs, if any.
    fn advance(&mut self, next: Access, has_layout: bool) -> Option<Access> {
        let changes_layout = has_layout && next.layout != self.write.layout;
        if next.writes().is_empty() && !changes_layout {
            self.readers |= next.stages;
            let covers = |seen: &Access| seen.stages.contains(next.stages) && seen.flags.contains(next.flags);
            if self.write.stages.is_empty() || self.visible.iter().any(covers) {
                return None;
            }
            let _ = self.visible.try_push(next);
            return Some(self.write);
        }
        // The readers have waited for the write, so it is enough to wait for them.
        let Self { write, readers, .. } = std::mem::replace(self, Self::after(next));
        let source = if readers.is_empty() { write } else { Access { stages: readers, flags: Flags::NONE, ..write } };
        (changes_layout || !source.stages.is_empty()).then_some(source)
    }
}

/// A resource and its history, which clones share.
#[derive(Clone)]
pub(super) struct Tracked {
    pub resource: Resource,
    history: Arc<Mutex<History>>,
}

impl Tracked {
    pub fn new(resource: Resource) -> Self {
        Self { resource, history: Arc::new(Mutex::new(History::after(Access::NOTHING))) }
    }

    pub fn used(&self, access: Access) -> Use<'_> {
        Use { tracked: self, access, discards: false }
    }

    /// Tells it of an access that no barrier of ours led to.
    pub fn assume(&self, access: Access) {
        *self.history() = History::after(access);
    }

    pub fn history(&self) -> MutexGuard<'_, History> {
        self.history.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// What a pass is about to do with a resource.
#[derive(Clone, Copy)]
pub struct Use<'a> {
    pub(super) tracked: &'a Tracked,
    pub(super) access: Access,
    pub(super) discards: bool,
}

impl Use<'_> {
    /// Moves the resource on to this use, and returns the source of the barrier that it needs, if any.
    pub(super) fn begin(&self) -> Option<Access> {
        let has_layout = matches!(self.tracked.resource, Resource::Image(..));
        let source = self.tracked.history().advance(self.access, has_layout)?;
        Some(if self.discards { Access { layout: vk::ImageLayout::UNDEFINED, ..source } } else { source })
    }
}

/// Enough for all that one barrier stands before.
pub(super) const MAX_USES: usize = 64;

/// The uses of a pass, or of several that may overlap. Those of one resource are merged.
#[derive(Default)]
pub struct Uses<'a>(pub(super) ArrayVec<Use<'a>, MAX_USES>);

impl<'a> Uses<'a> {
    pub fn of(uses: impl IntoIterator<Item = Use<'a>>) -> Self {
        Self::default().and(uses)
    }

    pub fn and(mut self, uses: impl IntoIterator<Item = Use<'a>>) -> Self {
        self.extend(uses);
        self
    }

    /// None at all, for a pass that does not run in this frame.
    pub fn only_if(mut self, runs: bool) -> Self {
        self.0.retain(|_| runs);
        self
    }
}

impl<'a> Extend<Use<'a>> for Uses<'a> {
    fn extend<I: IntoIterator<Item = Use<'a>>>(&mut self, uses: I) {
        for next in uses {
            let Some(same) = self.0.iter_mut().find(|it| it.tracked.resource == next.tracked.resource) else {
                self.0.push(next);
                continue;
            };
            let is_buffer = matches!(next.tracked.resource, Resource::Buffer(_));
            debug_assert!(is_buffer || same.access.layout == next.access.layout, "an image has one layout at a time");
            (same.access, same.discards) = (same.access.and(next.access), same.discards && next.discards);
        }
    }
}

impl<'a> IntoIterator for Uses<'a> {
    type Item = Use<'a>;
    type IntoIter = arrayvec::IntoIter<Use<'a>, MAX_USES>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The stages that each access waits for, and whether a write is made available.
    fn sources<const N: usize>(has_layout: bool, accesses: [Access; N]) -> [Option<(Stage, bool)>; N] {
        let mut history = History::after(Access::NOTHING);
        accesses.map(|next| history.advance(next, has_layout).map(|source| (source.stages, !source.flags.is_empty())))
    }

    #[test]
    fn each_reader_waits_once_for_the_write_and_the_next_write_for_the_readers() {
        let (write, vertex, indirect) = (Access::COMPUTE_WRITE, Access::VERTEX_READ, Access::INDIRECT_READ);
        let (flushed, read) = (Some((Stage::COMPUTE_SHADER, true)), Some((vertex.and(indirect).stages, false)));
        assert_eq!(
            sources(false, [write, vertex, vertex, indirect, write, write]),
            [None, flushed, None, flushed, read, flushed]
        );
    }

    #[test]
    fn what_one_stage_sees_in_one_way_and_another_in_another_is_not_seen_crosswise() {
        let accesses = [Access::COPY_WRITE, Access::COMPUTE_READ, Access::VERTEX_UNIFORM, Access::COMPUTE_UNIFORM];
        assert_eq!(sources(false, accesses)[3], Some((Stage::COPY, true)));
    }

    #[test]
    fn a_change_of_layout_is_waited_for_like_a_write() {
        let accesses = [Access::COPY_READ, Access::COMPUTE_SAMPLE, Access::FRAGMENT_SAMPLE];
        let waits = [Stage::NONE, Stage::COPY, Stage::COMPUTE_SHADER].map(|stage| Some((stage, false)));
        assert_eq!((sources(true, accesses), sources(false, accesses)), (waits, [None; 3]));
    }
}
