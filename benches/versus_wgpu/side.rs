//! The wgpu side: its device, and running and timing what the trace says.

use std::collections::{BTreeSet, HashMap};
use std::error::Error;
use std::time::Instant;

use terrella::ash::vk;
use terrella::internal::trace::{Cost, Entry, Made};
use wgpu::util::DeviceExt;
use wgpu::{BufferUsages, Features, PollType};

use crate::bundles::Bundles;
use crate::encode::encode;
use crate::programs::Program;
use crate::resources::Resources;
use crate::translate::Frame;

pub struct Side {
    device: wgpu::Device,
    queue: wgpu::Queue,
    resources: Resources,
    programs: HashMap<vk::Pipeline, Program>,
    bundles: Bundles,
    pub uses_bundles: bool,
    /// Those in which it has been given anything to do.
    pub passes: BTreeSet<String>,
}

impl Side {
    /// With no validation layer, no labels and no checking of indirect calls.
    pub fn on(name: &str) -> Result<Self, Box<dyn Error>> {
        let flags = wgpu::InstanceFlags::empty();
        let desc = wgpu::InstanceDescriptor {
            backends: wgpu::Backends::VULKAN,
            flags,
            ..wgpu::InstanceDescriptor::new_without_display_handle()
        };
        let adapters = pollster::block_on(wgpu::Instance::new(desc).enumerate_adapters(wgpu::Backends::VULKAN));
        let adapter = adapters
            .iter()
            .find(|adapter| adapter.get_info().name == name)
            .ok_or(format!("wgpu does not offer {name}"))?;
        let needed = Features::PASSTHROUGH_SHADERS
            | Features::IMMEDIATES
            | Features::INDIRECT_FIRST_INSTANCE
            | Features::TEXTURE_ADAPTER_SPECIFIC_FORMAT_FEATURES;
        let (device, queue) = pollster::block_on(adapter.request_device(&wgpu::DeviceDescriptor {
            required_features: needed
                | adapter.features() & (Features::MULTI_DRAW_INDIRECT_COUNT | Features::TEXTURE_COMPRESSION_BC),
            required_limits: adapter.limits(),
            memory_hints: wgpu::MemoryHints::Performance,
            ..Default::default()
        }))?;
        Ok(Self {
            resources: Resources::new(&device),
            programs: HashMap::new(),
            bundles: Bundles::default(),
            uses_bundles: false,
            passes: BTreeSet::new(),
            device,
            queue,
        })
    }

    /// Does what the trace says, and returns what its last frame cost ash and wgpu.
    pub fn replay(&mut self, trace: Vec<Entry>) -> Result<Option<[Cost; 2]>, Box<dyn Error>> {
        let (mut frame, mut costs) = (Frame::default(), None);
        for entry in trace {
            match entry {
                Entry::Made(Made::Pipeline { handle, source }) => {
                    self.programs.insert(handle, Program::new(&self.device, source));
                }
                Entry::Made(made) => self.resources.make(made),
                Entry::Command(command) => frame.add(command, &self.device, &mut self.resources, &mut self.programs),
                Entry::Submitted(ours) => {
                    self.passes.extend(frame.passes.drain(..).map(|name| name.to_string_lossy().into_owned()));
                    if self.uses_bundles {
                        self.bundles.apply(&self.device, &mut frame.steps);
                    }
                    let (cpu_ms, frame_ms) = self.run(std::mem::take(&mut frame))?;
                    costs = ours.map(|ours| [ours, Cost { cpu_ms, frame_ms, ..ours }]).or(costs);
                }
            }
        }
        Ok(costs)
    }

    /// Returns the milliseconds to record and submit, and those until the GPU has finished. Neither side's have the
    /// filling of staging memory in them, or the freeing of finished commands, which wgpu does in `poll`. This side is
    /// spared timestamps, and mapping its readbacks.
    fn run(&self, frame: Frame) -> Result<(f64, f64), Box<dyn Error>> {
        let usage = BufferUsages::COPY_SRC | BufferUsages::MAP_WRITE;
        let staging = self.device.create_buffer_init(&wgpu::util::BufferInitDescriptor {
            label: None,
            contents: &frame.staged,
            usage,
        });
        let began = Instant::now();
        let mut encoder = self.device.create_command_encoder(&Default::default());
        encode(&mut encoder, &staging, &frame.steps);
        self.queue.submit([encoder.finish()]);
        let cpu_ms = 1e3 * began.elapsed().as_secs_f64();
        self.device.poll(PollType::wait_indefinitely())?;
        Ok((cpu_ms, 1e3 * began.elapsed().as_secs_f64()))
    }

    pub fn pixels(&self) -> Result<Vec<u8>, Box<dyn Error>> {
        let picture = &self.resources.textures[&self.resources.picture].0;
        let (row, usage) = (4 * picture.width(), BufferUsages::COPY_DST | BufferUsages::MAP_READ);
        let stride = row.next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT);
        let buffer = self.device.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size: (stride * picture.height()).into(),
            usage,
            mapped_at_creation: false,
        });
        let mut encoder = self.device.create_command_encoder(&Default::default());
        let layout = wgpu::TexelCopyBufferLayout { bytes_per_row: Some(stride), ..Default::default() };
        encoder.copy_texture_to_buffer(
            picture.as_image_copy(),
            wgpu::TexelCopyBufferInfo { buffer: &buffer, layout },
            picture.size(),
        );
        self.queue.submit([encoder.finish()]);
        buffer.map_async(wgpu::MapMode::Read, .., drop);
        self.device.poll(PollType::wait_indefinitely())?;
        Ok(buffer
            .get_mapped_range(..)?
            .chunks(stride as usize)
            .flat_map(|texels| &texels[..row as usize])
            .copied()
            .collect())
    }
}
