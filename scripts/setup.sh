# shellcheck shell=bash
# Sourced by the other scripts. Installs what is missing on Debian or Ubuntu, and says so.
# Whatever is unpacked rather than installed goes into one folder, which can be deleted at any time.

tools=${XDG_CACHE_HOME:-$HOME/.cache}/terrella

say() { printf '==> %s\n' "$*" >&2; }

as_root() { if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi; }

refresh_package_lists() {
  [ -n "${lists_are_fresh:-}" ] || as_root apt-get update -qq
  lists_are_fresh=1
}

install_packages() {
  local package missing=()
  for package in "$@"; do
    dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
  done
  [ ${#missing[@]} -gt 0 ] || return 0
  say "Installing ${missing[*]}"
  refresh_package_lists
  as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

# unpack FOLDER PACKAGE...: fails if this release has no such package.
unpack() {
  local folder=$1 archive
  shift
  refresh_package_lists
  rm -rf "$folder" && mkdir -p "$folder"
  (cd "$folder" && apt-get download -qq "$@" 2>/dev/null) || return 1
  for archive in "$folder"/*.deb; do dpkg -x "$archive" "$folder" && rm "$archive"; done
}

# Debian's libshaderc leaves glslang's symbols undefined, and installing it stops the shaderc crate from building
# its own. So it is unpacked, and merged with the libraries that it needs.
merge_shaderc() {
  local work=$tools/shaderc-parts library
  unpack "$work" libshaderc-dev glslang-dev spirv-tools || return 1
  {
    echo "create merged.a"
    for library in shaderc_combined glslang MachineIndependent GenericCodeGen OSDependent OGLCompiler HLSL SPIRV \
      SPIRV-Tools-opt SPIRV-Tools; do
      (cd "$work" && find usr -name "lib$library.a" -printf 'addlib %p\n')
    done
    printf 'save\nend\n'
  } | (cd "$work" && ar -M) || return 1
  echo 'extern "C" void *shaderc_compiler_initialize(); int main() { return !shaderc_compiler_initialize(); }' |
    g++ -o "$work/probe" -x c++ - -x none "$work/merged.a" -lpthread 2>/dev/null || return 1
  mkdir -p "$tools/shaderc" && mv "$work/merged.a" "$tools/shaderc/libshaderc_combined.a" && rm -rf "$work"
}

set_up_building() {
  command -v cargo >/dev/null || { say "Rust is missing. Install it from https://rustup.rs"; exit 1; }
  command -v apt-get >/dev/null || { say "This is not Debian or Ubuntu. The README gives the plain cargo route."; exit 1; }
  install_packages g++ binutils libvulkan1 mesa-vulkan-drivers libxkbcommon-x11-0 libxcursor1 libxi6
  [ -z "${SHADERC_LIB_DIR:-}${VULKAN_SDK:-}" ] || return 0
  if [ ! -d "$tools/shaderc" ]; then
    say "Unpacking shaderc into $tools"
    if ! merge_shaderc; then
      say "There is no usable shaderc package, so cargo will build it. That takes about ten minutes, once."
      install_packages cmake git python3 make
      mkdir -p "$tools/shaderc"
    fi
  fi
  if [ -f "$tools/shaderc/libshaderc_combined.a" ]; then export SHADERC_LIB_DIR=$tools/shaderc; fi
}

# On any system: takes what the other functions have unpacked, if they have, unless the user has chosen their own.
use_unpacked_tools() {
  [ -z "${VULKAN_SDK:-}" ] || return 0
  if [ -f "$tools/shaderc/libshaderc_combined.a" ]; then export SHADERC_LIB_DIR=${SHADERC_LIB_DIR:-$tools/shaderc}; fi
  if [ -f "$tools/layer/validation.json" ]; then export VK_LAYER_PATH=${VK_LAYER_PATH:-$tools/layer}; fi
}

# Sets `drivers` to the manifests of the software drivers. Debian's chromium-common holds SwiftShader, and a
# validation layer new enough to see hazards after dynamic rendering.
set_up_testing() {
  local chromium=$tools/chromium/usr/lib/chromium
  local layer=$chromium/libVkLayer_khronos_validation.so
  install_packages xvfb xdotool openbox
  drivers=(/usr/share/vulkan/icd.d/lvp_icd*.json)
  drivers=("${drivers[-1]}")
  if [ ! -f "$layer" ]; then
    say "Unpacking SwiftShader and the validation layer into $tools"
    unpack "$tools/chromium" chromium-common || true
  fi
  if [ ! -f "$layer" ]; then
    say "This release has no chromium-common, so the tests use its own validation layer and lavapipe alone."
    install_packages vulkan-validationlayers
    return
  fi
  drivers+=("$chromium/vk_swiftshader_icd.json")
  mkdir -p "$tools/layer"
  local extension='{"name": "VK_EXT_%s", "spec_version": "1"}'
  # shellcheck disable=SC2059
  printf '{"file_format_version": "1.2.0", "layer": {"name": "VK_LAYER_KHRONOS_validation", "type": "GLOBAL",
    "library_path": "%s", "api_version": "1.4.0", "implementation_version": "1", "description": "Validation",
    "instance_extensions": ['"$extension, $extension"']}}\n' "$layer" debug_utils layer_settings \
    >"$tools/layer/validation.json"
  export VK_LAYER_PATH=$tools/layer
}
