//! GPU timestamps round each pass of one frame.

use std::cell::{Cell, RefCell};
use std::ffi::CStr;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use arrayvec::ArrayVec;
use ash::vk;

use super::failure::Doing;
use super::{Commands, Gpu};
use crate::Result;

const MAX_PASSES: usize = 40;

pub struct PassTimer {
    pool: vk::QueryPool,
    passes: RefCell<ArrayVec<&'static CStr, MAX_PASSES>>,
    /// For the frame that is being recorded.
    is_on: Cell<bool>,
    gpu: Arc<Gpu>,
}

impl PassTimer {
    pub fn new(gpu: &Arc<Gpu>, name: &str) -> Result<Self> {
        let info =
            vk::QueryPoolCreateInfo::default().query_type(vk::QueryType::TIMESTAMP).query_count(2 * MAX_PASSES as u32);
        let pool = gpu.created(name, unsafe { gpu.raw.create_query_pool(&info, None) })?;
        Ok(Self { pool, passes: RefCell::default(), is_on: Cell::new(false), gpu: gpu.clone() })
    }

    pub fn reset(&self, commands: &Commands) {
        self.passes.borrow_mut().clear();
        self.is_on.set(self.gpu.adapter.timestamp_bits > 0 && self.gpu.timestamps.load(Ordering::Relaxed));
        if self.is_on.get() {
            unsafe { self.gpu.raw.cmd_reset_query_pool(commands.raw.get(), self.pool, 0, 2 * MAX_PASSES as u32) };
        }
    }

    pub fn time(&self, commands: &Commands, name: &'static CStr, record: impl FnOnce()) {
        if !self.is_on.get() {
            return record();
        }
        let first = 2 * self.passes.borrow().len() as u32;
        self.passes.borrow_mut().push(name);
        let stamp = |query| unsafe {
            self.gpu.raw.cmd_write_timestamp2(
                commands.raw.get(),
                vk::PipelineStageFlags2::ALL_COMMANDS,
                self.pool,
                query,
            );
        };
        // Only the first pass's start is read. The others make lavapipe write the end before them ahead of their draws.
        stamp(first);
        record();
        stamp(first + 1);
    }

    /// Milliseconds by pass, once the frame has finished. Each counts from the end of the one before, so that they add up
    /// to the frame. Lavapipe writes a pass's own first timestamp as its last tile is drawn, unless its targets are new.
    pub fn milliseconds(&self) -> Result<Vec<(&'static CStr, f64)>> {
        let passes = self.passes.borrow();
        let mut ticks = vec![0u64; 2 * passes.len()];
        if !ticks.is_empty() {
            let flags = vk::QueryResultFlags::TYPE_64 | vk::QueryResultFlags::WAIT;
            unsafe { self.gpu.raw.get_query_pool_results(self.pool, 0, &mut ticks, flags) }
                .doing("reading timestamps")?;
        }
        let mask = u64::MAX >> (64 - self.gpu.adapter.timestamp_bits.max(1));
        let ms_per_tick = f64::from(self.gpu.limits().timestamp_period) * 1e-6;
        let ends = ticks.iter().skip(1).step_by(2);
        let spans = ticks.first().into_iter().chain(ends.clone()).zip(ends);
        let times = spans.map(|(start, end)| (end.wrapping_sub(*start) & mask) as f64 * ms_per_tick);
        Ok(passes.iter().copied().zip(times).collect())
    }
}

impl Drop for PassTimer {
    fn drop(&mut self) {
        unsafe { self.gpu.raw.destroy_query_pool(self.pool, None) };
    }
}
