// Colours for the debugging views. They are linear, and reach the picture without tone mapping.
#ifndef DEBUG_COLOURS
#define DEBUG_COLOURS

#include "include/colour.glsl"
#include "include/lattice.glsl"

const float INDEX_DARK = 0.06;
const float INDEX_BRIGHT = 0.85;

// Hues a golden angle apart, so that near indices differ.
vec3 index_colour(uint index) {
    vec3 hue =
        clamp(abs(fract(float(index & 255u) * 0.381966 + vec3(0.0, 2.0, 1.0) / 3.0) * 6.0 - 3.0) - 1.0, 0.0, 1.0);
    return mix(vec3(INDEX_DARK), vec3(INDEX_BRIGHT), hue);
}

// East, north and up as red, green and blue, each from -1 to 1.
vec3 normal_colour(vec3 normal, vec3 up) {
    vec3 east = east_at(up);
    return linear_from_srgb(0.5 + 0.5 * vec3(dot(normal, east), dot(normal, cross(up, east)), dot(normal, up)));
}

const float RELIEF_AMBIENT = 0.6;
const float RELIEF_SUN = 0.4;

// Enough shading to read the land by, on the night side too.
float relief(vec3 normal) { return RELIEF_AMBIENT + RELIEF_SUN * dot(normal, frame.sun_direction); }

const float WIRE_PIXELS = 0.9;
const vec2 PATCH_WIRE_PIXELS = vec2(0.3, 1.2); // solid, and gone
const float WIRE_FILL_GREY = 0.6;
const float WIRE_GREY = 0.02;
const vec3 PATCH_WIRE_COLOUR = vec3(0.9, 0.25, 0.02);

// Triangles' edges dark and patches' edges orange. `lines` counts segments from each of the patch's edges.
vec3 wireframe(vec3 lines, vec3 per_pixel, float shade) {
    vec3 to_triangle = abs(lines - round(lines)) / per_pixel, to_patch = lines / per_pixel;
    float triangle = 1.0 - smoothstep(0.0, WIRE_PIXELS, min(to_triangle.x, min(to_triangle.y, to_triangle.z)));
    float rim =
        1.0 - smoothstep(PATCH_WIRE_PIXELS.x, PATCH_WIRE_PIXELS.y, min(to_patch.x, min(to_patch.y, to_patch.z)));
    return mix(mix(vec3(WIRE_FILL_GREY * shade), vec3(WIRE_GREY), triangle), PATCH_WIRE_COLOUR, rim);
}

#endif
