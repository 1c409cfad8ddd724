// The MSAA samples in a pixel of the render targets. A shader that reads them has a twin that defines MSAA.
#ifdef MSAA
const int SAMPLES = 4;
#else
const int SAMPLES = 1;
#endif
