// Meridians and parallels, on whatever the depth buffer holds and on the sea.
#include "graticule/graticule.set.glsl"
#include "water/sphere.glsl"

layout(location = 0) out vec4 colour;

const float SPACING_RAD = radians(10.0);
const float HALF_WIDTH_PIXELS = 1.2;
const vec3 LINE_COLOUR = vec3(3.0, 0.8, 0.05);
// Lines widen to make up for foreshortening, down to this cosine.
const float MIN_FACING = 0.25;

void main() {
    vec3 ray = ray_through(gl_FragCoord.xy);
    float nearness = nearness_of(texelFetch(scene_depth, ivec2(gl_FragCoord.xy), 0).x, ray);
    if (nearness <= 0.0) discard;

    float distance_m = 1.0 / nearness;
    vec3 up = up_at(ray * distance_m);
    vec2 lines = vec2(atan(up.z, length(up.xy)), atan(up.y, up.x + 1e-15)) / SPACING_RAD;
    vec2 aside_m = abs(lines - round(lines)) * vec2(1.0, length(up.xy)) * SPACING_RAD * frame.anchor.radius_m;
    float pixel_m = distance_m * frame.pixel_angle / max(abs(dot(ray, up)), MIN_FACING);
    float cover = max(1.0 - min(aside_m.x, aside_m.y) / (HALF_WIDTH_PIXELS * pixel_m), 0.0);
    colour = vec4(cover * cover * LINE_COLOUR, 1.0);
}
