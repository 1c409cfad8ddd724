//! The loader, the instance and the validation layer.

use std::ffi::{CStr, c_char, c_void};
use std::sync::{Arc, Mutex, PoisonError};

use ash::{ext, khr, vk};

use super::advice::ADVICE;
use super::failure::Doing;
use crate::{Error, Result};

pub const VALIDATION_LAYER: &CStr = c"VK_LAYER_KHRONOS_validation";

/// GPU-assisted validation says of itself which features it turns on, and that it is slow. Neither is a fault.
const REMARKS: [&str; 2] = ["WARNING-Setting-Limit-Adjusted", "GPUAV-Compile-time-general-buffer"];

/// What the validation layer has said. It outlives the instance, so that tear-down is checked too.
#[derive(Default)]
pub struct ValidationLog(Mutex<Vec<String>>);

impl ValidationLog {
    pub fn take(&self) -> Vec<String> {
        std::mem::take(&mut *self.0.lock().unwrap_or_else(PoisonError::into_inner))
    }

    /// Fails if there has been a message since the last call.
    pub fn check(&self) -> Result<()> {
        let messages = self.take();
        match messages.first() {
            None => Ok(()),
            Some(first) => Err(Error::Gpu(format!("{} validation message(s), the first: {first}", messages.len()))),
        }
    }
}

pub struct Instance {
    pub entry: ash::Entry,
    pub raw: ash::Instance,
    pub has_debug_utils: bool,
    /// If so, the device is too.
    pub is_borrowed: bool,
    pub log: Arc<ValidationLog>,
    messenger: vk::DebugUtilsMessengerEXT,
}

impl Instance {
    /// One that stays its maker's to destroy.
    pub fn borrowed(entry: ash::Entry, raw: ash::Instance, has_debug_utils: bool) -> Self {
        Self { entry, raw, has_debug_utils, is_borrowed: true, log: Arc::default(), messenger: Default::default() }
    }

    pub fn new(validate: bool, gpu_assisted: bool, window_extensions: &[*const c_char]) -> Result<Self> {
        let entry = super::loader::load()?;
        let layers = if validate { vec![VALIDATION_LAYER.as_ptr()] } else { Vec::new() };
        let mut offered = unsafe { entry.enumerate_instance_extension_properties(None) }.doing("starting Vulkan")?;
        if validate {
            offered.extend(unsafe { entry.enumerate_instance_extension_properties(Some(VALIDATION_LAYER)) }.map_err(
                |_| Error::Gpu(format!("validation needs the Khronos validation layer. {}", ADVICE.validation_layer)),
            )?);
        }

        let mut extensions = window_extensions.to_vec();
        let is_offered = |name| offered.iter().any(|extension| extension.extension_name_as_c_str() == Ok(name));
        if let Some(&lacking) = extensions.iter().find(|&&name| !is_offered(unsafe { CStr::from_ptr(name) })) {
            let lacking = unsafe { CStr::from_ptr(lacking) }.to_string_lossy();
            return Err(Error::Gpu(format!(
                "no Vulkan driver can draw to this display ({lacking}). {}",
                ADVICE.driver
            )));
        }
        let mut enable = |name: &'static CStr| {
            extensions.extend(is_offered(name).then_some(name.as_ptr()));
            is_offered(name)
        };
        let has_debug_utils = enable(ext::debug_utils::NAME);
        let has_portability = enable(khr::portability_enumeration::NAME);
        // Older loaders refuse to enable the settings extension, and the layer reads the settings without that.
        let has_settings = validate && is_offered(ext::layer_settings::NAME);
        let has_features = validate && !has_settings && enable(ext::validation_features::NAME);

        // Synchronisation validation only follows what shaders touch when given the second setting.
        // Without the third, the layer falls silent after ten messages of a kind.
        let (on, off) = (vk::TRUE, vk::FALSE);
        let checks = match gpu_assisted {
            false => [(c"validate_sync", &on), (c"syncval_shader_accesses_heuristic", &on)],
            true => [(c"gpuav_enable", &on), (c"validate_core", &off)],
        };
        let settings = [checks[0], checks[1], (c"enable_message_limit", &off)];
        let settings = settings.map(|(name, value)| vk::LayerSettingEXT {
            value_count: 1,
            p_values: std::ptr::from_ref(value).cast(),
            ..vk::LayerSettingEXT::default()
                .layer_name(VALIDATION_LAYER)
                .setting_name(name)
                .ty(vk::LayerSettingTypeEXT::BOOL32)
        });
        let mut settings = vk::LayerSettingsCreateInfoEXT::default().settings(&settings);
        let feature = match gpu_assisted {
            false => [vk::ValidationFeatureEnableEXT::SYNCHRONIZATION_VALIDATION],
            true => [vk::ValidationFeatureEnableEXT::GPU_ASSISTED],
        };
        let mut features = vk::ValidationFeaturesEXT::default().enabled_validation_features(&feature);

        let application = vk::ApplicationInfo::default().engine_name(c"Terrella").api_version(vk::API_VERSION_1_3);
        let mut info = vk::InstanceCreateInfo::default()
            .application_info(&application)
            .enabled_layer_names(&layers)
            .enabled_extension_names(&extensions);
        if has_portability {
            info = info.flags(vk::InstanceCreateFlags::ENUMERATE_PORTABILITY_KHR);
        }
        if has_settings {
            info = info.push_next(&mut settings);
        } else if has_features {
            info = info.push_next(&mut features);
        }
        let raw = unsafe { entry.create_instance(&info, None) }.doing("starting Vulkan")?;

        let mut instance = Self::borrowed(entry, raw, has_debug_utils);
        instance.is_borrowed = false;
        if validate {
            instance.create_messenger()?;
        }
        Ok(instance)
    }

    fn create_messenger(&mut self) -> Result<()> {
        use vk::{DebugUtilsMessageSeverityFlagsEXT as Severity, DebugUtilsMessageTypeFlagsEXT as Kind};
        let info = vk::DebugUtilsMessengerCreateInfoEXT::default()
            .message_severity(Severity::WARNING | Severity::ERROR)
            .message_type(Kind::VALIDATION | Kind::PERFORMANCE)
            .pfn_user_callback(Some(keep_message))
            .user_data(Arc::as_ptr(&self.log).cast_mut().cast());
        let utils = ext::debug_utils::Instance::new(&self.entry, &self.raw);
        self.messenger = unsafe { utils.create_debug_utils_messenger(&info, None) }.doing("starting validation")?;
        Ok(())
    }
}

unsafe extern "system" fn keep_message(
    _: vk::DebugUtilsMessageSeverityFlagsEXT,
    _: vk::DebugUtilsMessageTypeFlagsEXT,
    data: *const vk::DebugUtilsMessengerCallbackDataEXT<'_>,
    log: *mut c_void,
) -> vk::Bool32 {
    // The layer passes valid data, and the instance keeps the log alive for as long as the messenger.
    let (data, log) = unsafe { (&*data, &*log.cast::<ValidationLog>()) };
    let [id, text] = unsafe { [data.message_id_name_as_c_str(), data.message_as_c_str()] }
        .map(|text| text.unwrap_or_default().to_string_lossy());
    if !REMARKS.contains(&&*id) {
        log.0.lock().unwrap_or_else(PoisonError::into_inner).push(format!("[{id}] {text}"));
    }
    vk::FALSE
}

impl Drop for Instance {
    fn drop(&mut self) {
        unsafe {
            if self.messenger != vk::DebugUtilsMessengerEXT::null() {
                ext::debug_utils::Instance::new(&self.entry, &self.raw)
                    .destroy_debug_utils_messenger(self.messenger, None);
            }
            if !self.is_borrowed {
                self.raw.destroy_instance(None);
            }
        }
    }
}
