// The push constants of temporal antialiasing.
#ifndef TAA_TYPES
#define TAA_TYPES

struct Reprojection {
    mat4 last_clip_from_eye; // the last frame's clip space, from this frame's eye
    float history_share;     // 0 if there is no history, which is then not read
};

#endif
