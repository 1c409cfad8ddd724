//! What to install, on the system that the program runs on.

pub struct Advice {
    pub driver: &'static str,
    pub validation_layer: &'static str,
    pub renderdoc: &'static str,
}

pub const ADVICE: Advice = if cfg!(target_vendor = "apple") {
    MACOS
} else if cfg!(windows) {
    WINDOWS
} else {
    LINUX
};

const LINUX: Advice = Advice {
    driver: "Install your GPU's Vulkan driver, or a software one (on Debian and Ubuntu: apt install libvulkan1 \
             mesa-vulkan-drivers).",
    validation_layer: "Install the Vulkan SDK (on Debian and Ubuntu: apt install vulkan-validationlayers), or point \
                       VK_LAYER_PATH at it.",
    renderdoc: "Install it (on Debian and Ubuntu: apt install renderdoc), and start with \
                ENABLE_VULKAN_RENDERDOC_CAPTURE=1 or from RenderDoc itself.",
};

const WINDOWS: Advice = Advice {
    driver: "Install your GPU's Vulkan driver, which is part of the graphics driver from AMD, Intel or NVIDIA.",
    validation_layer: "Install the Vulkan SDK from https://vulkan.lunarg.com, or point VK_LAYER_PATH at it.",
    renderdoc: "Install it from https://renderdoc.org, and start with ENABLE_VULKAN_RENDERDOC_CAPTURE=1 or from \
                RenderDoc itself.",
};

const MACOS: Advice = Advice {
    driver: "Install your GPU's Vulkan driver, which on macOS is MoltenVK: brew install molten-vk vulkan-loader, or \
             the Vulkan SDK from https://vulkan.lunarg.com.",
    validation_layer: "Install the Vulkan SDK from https://vulkan.lunarg.com (or: brew install \
                       vulkan-validationlayers), and point VK_LAYER_PATH at it if it is not found.",
    renderdoc: "There is none for macOS: use Xcode's Metal debugger instead.",
};
