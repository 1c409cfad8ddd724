//! wgpu's twins of the buffers, images, samplers and sets. Views and bind groups are made once, and reused.

use std::collections::{BTreeMap, HashMap};

use terrella::ash::vk;
use terrella::internal::trace::{Attached, Bound, Made};
use wgpu::{
    BindGroup, BindGroupLayout, BindingResource, BindingType, Device, ShaderStages, TextureView,
    TextureViewDimension as Shape,
};

use crate::formats::{buffer_usages, format, texture_usages};
use crate::spirv::Use;

/// How a pipeline uses each binding of a set, up to the last that it uses at all.
pub type Uses = Vec<Option<Use>>;

pub struct Resources {
    pub buffers: HashMap<vk::Buffer, wgpu::Buffer>,
    pub textures: HashMap<vk::Image, (wgpu::Texture, Shape)>,
    pub picture: vk::Image,
    samplers: HashMap<vk::Sampler, (wgpu::Sampler, bool)>,
    sets: HashMap<vk::DescriptorSet, BTreeMap<u32, Bound>>,
    groups: HashMap<(vk::DescriptorSet, Uses, ShaderStages), (BindGroupLayout, BindGroup)>,
    attachments: HashMap<(vk::Image, u32), TextureView>,
    /// wgpu closes up gaps in a layout, so this fills those that a pipeline does not use. It needs no tracking.
    filler: wgpu::Sampler,
    device: Device,
}

impl Resources {
    pub fn new(device: &Device) -> Self {
        Self {
            buffers: HashMap::new(),
            textures: HashMap::new(),
            picture: vk::Image::null(),
            samplers: HashMap::new(),
            sets: HashMap::new(),
            groups: HashMap::new(),
            attachments: HashMap::new(),
            filler: device.create_sampler(&Default::default()),
            device: device.clone(),
        }
    }

    pub fn make(&mut self, made: Made) {
        match made {
            Made::Buffer { handle, size, usage } => {
                let desc = wgpu::BufferDescriptor {
                    label: None,
                    size,
                    usage: buffer_usages(usage),
                    mapped_at_creation: false,
                };
                self.buffers.insert(handle, self.device.create_buffer(&desc));
            }
            Made::Image { handle, name, format: of_texels, size, usage, mips, layers, slices, samples } => {
                let texture = self.device.create_texture(&wgpu::TextureDescriptor {
                    label: Some(&name),
                    size: wgpu::Extent3d {
                        width: size.x,
                        height: size.y,
                        depth_or_array_layers: layers.or(slices).unwrap_or(1),
                    },
                    mip_level_count: mips,
                    sample_count: samples,
                    dimension: if slices.is_some() { wgpu::TextureDimension::D3 } else { wgpu::TextureDimension::D2 },
                    format: format(of_texels),
                    usage: texture_usages(usage),
                    view_formats: &[],
                    texture_binding_view_dimension: None,
                });
                self.textures.insert(
                    handle,
                    (texture, layers.map(|_| Shape::D2Array).or(slices.map(|_| Shape::D3)).unwrap_or(Shape::D2)),
                );
                self.attachments.retain(|(image, _), _| *image != handle);
                self.picture = if name == "picture" { handle } else { self.picture };
            }
            Made::Sampler { handle, repeats, mips, max_lod, anisotropy, compares } => {
                let edges = if repeats { wgpu::AddressMode::Repeat } else { wgpu::AddressMode::ClampToEdge };
                let sampler = self.device.create_sampler(&wgpu::SamplerDescriptor {
                    address_mode_u: edges,
                    address_mode_v: edges,
                    address_mode_w: edges,
                    mag_filter: wgpu::FilterMode::Linear,
                    min_filter: wgpu::FilterMode::Linear,
                    mipmap_filter: if mips == vk::SamplerMipmapMode::LINEAR {
                        wgpu::MipmapFilterMode::Linear
                    } else {
                        wgpu::MipmapFilterMode::Nearest
                    },
                    lod_max_clamp: max_lod,
                    compare: compares.then_some(wgpu::CompareFunction::GreaterEqual),
                    anisotropy_clamp: anisotropy as u16,
                    ..Default::default()
                });
                self.samplers.insert(handle, (sampler, compares));
            }
            Made::Binding { set, number, to } => {
                self.sets.entry(set).or_default().insert(number, to);
                self.groups.retain(|key, _| key.0 != set);
            }
            Made::Pipeline { .. } => unreachable!("pipelines are programs"),
        }
    }

    pub fn attachment(&mut self, Attached { image, layer, .. }: Attached) -> TextureView {
        let desc = wgpu::TextureViewDescriptor {
            dimension: Some(Shape::D2),
            base_array_layer: layer,
            array_layer_count: Some(1),
            ..Default::default()
        };
        self.attachments.entry((image, layer)).or_insert_with(|| self.textures[&image].0.create_view(&desc)).clone()
    }

    /// It holds only what is used, and that read-only wherever it can, so wgpu places as few barriers as it is able.
    pub fn group(&mut self, set: vk::DescriptorSet, uses: &Uses, stages: ShaderStages) -> (BindGroupLayout, BindGroup) {
        let key = (set, uses.clone(), stages);
        if let Some(made) = self.groups.get(&key) {
            return made.clone();
        }
        let bound =
            Vec::from_iter((0..).zip(uses).map(|(number, used)| used.map(|used| (self.sets[&set][&number], used))));
        let views = Vec::from_iter(bound.iter().map(|it| it.and_then(|(bound, _)| self.view(bound))));
        let (mut slots, mut entries) = (Vec::new(), Vec::new());
        for (binding, (bound, view)) in (0..).zip(bound.into_iter().zip(&views)) {
            let (ty, resource) = match bound {
                Some((bound, used)) => self.binding(bound, used, view.as_ref()),
                None => {
                    (BindingType::Sampler(wgpu::SamplerBindingType::Filtering), BindingResource::Sampler(&self.filler))
                }
            };
            slots.push(wgpu::BindGroupLayoutEntry { binding, visibility: stages, ty, count: None });
            entries.push(wgpu::BindGroupEntry { binding, resource });
        }
        let layout =
            self.device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: None, entries: &slots });
        let group = self.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout: &layout,
            entries: &entries,
        });
        self.groups.entry(key).or_insert((layout, group)).clone()
    }

    fn view(&self, bound: Bound) -> Option<TextureView> {
        let (image, mip) = match bound {
            Bound::Texture(image, mip) => (image, mip),
            Bound::StorageImage(image, mip) => (image, Some(mip)),
            _ => return None,
        };
        let ((texture, shape), base_mip_level) = (&self.textures[&image], mip.unwrap_or(0));
        let desc = wgpu::TextureViewDescriptor {
            dimension: Some(*shape),
            base_mip_level,
            mip_level_count: mip.and(Some(1)),
            ..Default::default()
        };
        Some(texture.create_view(&desc))
    }

    fn binding<'a>(
        &'a self,
        bound: Bound,
        used: Use,
        view: Option<&'a TextureView>,
    ) -> (BindingType, BindingResource<'a>) {
        let buffer = |buffer, ty| {
            (
                BindingType::Buffer { ty, has_dynamic_offset: false, min_binding_size: None },
                self.buffers[&buffer].as_entire_binding(),
            )
        };
        let viewed = || BindingResource::TextureView(view.expect("an image has a view"));
        match bound {
            Bound::Uniform(handle) => buffer(handle, wgpu::BufferBindingType::Uniform),
            Bound::Storage(handle) => buffer(handle, wgpu::BufferBindingType::Storage { read_only: !used.writes }),
            Bound::Sampler(handle) => {
                let (sampler, compares) = &self.samplers[&handle];
                let kind =
                    if *compares { wgpu::SamplerBindingType::Comparison } else { wgpu::SamplerBindingType::Filtering };
                (BindingType::Sampler(kind), BindingResource::Sampler(sampler))
            }
            Bound::Texture(image, _) => {
                let (texture, view_dimension) = self.textures[&image].clone();
                let sample_type = match texture.format().sample_type(None, None).expect("it has one aspect") {
                    wgpu::TextureSampleType::Float { .. } if texture.sample_count() > 1 => {
                        wgpu::TextureSampleType::Float { filterable: false }
                    }
                    kind => kind,
                };
                (
                    BindingType::Texture { sample_type, view_dimension, multisampled: texture.sample_count() > 1 },
                    viewed(),
                )
            }
            Bound::StorageImage(image, _) => {
                let (texture, view_dimension) = self.textures[&image].clone();
                let access = if used.reads {
                    wgpu::StorageTextureAccess::ReadWrite
                } else {
                    wgpu::StorageTextureAccess::WriteOnly
                };
                (BindingType::StorageTexture { access, format: texture.format(), view_dimension }, viewed())
            }
        }
    }
}
