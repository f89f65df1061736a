/* Only preprocessed: build.rs reads the last line. */
#include <ppl_c.h>
PPL_VERSION_MAJOR PPL_VERSION_MINOR PPL_VERSION
