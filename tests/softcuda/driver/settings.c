// The numeric settings in the environment, and their defaults.

#include "driver.h"

long setting(const char* name, long fallback) {
    const char* value = getenv(name);
    return value ? atol(value) : fallback;
}

int device_count(void) {
    const long count = setting("SOFTCUDA_DEVICES", 4);
    return count > MAX_DEVICES ? MAX_DEVICES : count;
}

u64 device_memory(void) { return (u64)setting("SOFTCUDA_MEMORY_MB", 8192) << 20; }

int architecture(void) { return setting("SOFTCUDA_ARCH", 80); }

int driver_version(void) { return setting("SOFTCUDA_DRIVER_VERSION", 12090); }
