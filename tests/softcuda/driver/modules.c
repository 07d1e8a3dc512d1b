// The API that loads PTX modules. The script `compile` turns each into a shared library.

#include <dlfcn.h>
#include <limits.h>
#include <unistd.h>

#include "driver.h"

typedef struct {
    void* library;
    int device;
} Module;

Function* all_functions;

static CUresult invalid_ptx(const char* reason) {
    fprintf(stderr, "softcuda: %s\n", reason);
    return CUDA_ERROR_INVALID_PTX;
}

// PTX 8.0 to 8.5 came with CUDA 12.0 to 12.5, 8.6 to 8.8 with 12.7 to 12.9, and 9.x with 13.x.
static int first_driver_for(int major, int minor) {
    return (major + 4) * 1000 + (minor + (major == 8 && minor > 5)) * 10;
}

static CUresult check_directives(const char* ptx) {
    const char *version = strstr(ptx, ".version"), *target = strstr(ptx, ".target sm_");
    if (!version)
        return invalid_ptx("only PTX can be loaded, not a cubin or fatbin");
    int major = 0, minor = 0;
    sscanf(version, ".version %d.%d", &major, &minor);
    if (first_driver_for(major, minor) > driver_version())
        return CUDA_ERROR_UNSUPPORTED_PTX_VERSION;
    if (target && atoi(target + strlen(".target sm_")) > setting("SOFTCUDA_ARCH", INT_MAX))
        return invalid_ptx("the PTX is for a newer GPU than SOFTCUDA_ARCH");
    return CUDA_SUCCESS;
}

// Each load opens a private copy of the library, so that module variables are not shared.
static CUresult compile_and_open(const char* ptx, void** library) {
    char path[4096], command[128];
    snprintf(path, sizeof path, "%s/module-XXXXXX", getenv("SOFTCUDA_CACHE"));
    close(mkstemp(path));
    snprintf(command, sizeof command, "bash \"$SOFTCUDA_SOURCE/compile\" \"$SOFTCUDA_CACHE%s\" %d",
             strrchr(path, '/'), is_reporting);
    FILE* compiler = popen(command, "we");
    if (compiler)
        fputs(ptx, compiler);
    const int is_built = compiler && pclose(compiler) == 0;
    *library = is_built ? dlopen(path, RTLD_NOW) : NULL;
    unlink(path);
    if (!*library)
        return invalid_ptx(is_built ? dlerror() : "the module did not translate");
    return CUDA_SUCCESS;
}

static CUresult check_context(void) {
    ENTER;
    return CUDA_SUCCESS;
}

// This does not hold the lock, so other threads carry on while it compiles.
CUresult cuModuleLoadData(Module** module, const char* ptx) {
    void* library;
    TRY(check_context());
    TRY(check_directives(ptx));
    TRY(compile_and_open(ptx, &library));
    *module = malloc(sizeof **module);
    **module = (Module){library, current_context->device};
    return CUDA_SUCCESS;
}

CUresult cuModuleLoadDataEx(Module** module, const char* ptx, unsigned option_count, void* options,
                            void* values) {
    return cuModuleLoadData(module, ptx);
}

CUresult cuModuleLoad(Module** module, const char* path) {
    FILE* file = fopen(path, "r");
    if (!file)
        return CUDA_ERROR_FILE_NOT_FOUND;
    char* ptx = NULL;
    size_t capacity = 0;
    const int is_read = getdelim(&ptx, &capacity, 0, file) > 0;
    fclose(file);
    const CUresult result = is_read ? cuModuleLoadData(module, ptx) : CUDA_ERROR_FILE_NOT_FOUND;
    free(ptx);
    return result;
}

// The library stays open, as the report refers to its kernels.
CUresult cuModuleUnload(Module* module) { return CUDA_SUCCESS; }

CUresult cuModuleGetFunction(Function** function, Module* module, const char* name) {
    ENTER;
    const Kernel* kernel = dlsym(module->library, "sc_kernels");
    while (kernel->name && strcmp(kernel->name, name))
        kernel++;
    if (!kernel->name)
        return CUDA_ERROR_NOT_FOUND;
    for (*function = all_functions; *function; *function = (*function)->next)
        if ((*function)->kernel == kernel)
            return CUDA_SUCCESS;
    *function = malloc(sizeof **function);
    **function = (Function){.kernel = kernel,
                            .device = module->device,
                            .shared_limit = DEFAULT_SHARED_BYTES,
                            .next = all_functions};
    all_functions = *function;
    return CUDA_SUCCESS;
}

CUresult cuModuleGetGlobal_v2(u64* address, u64* size, Module* module, const char* name) {
    const Variable* variable = dlsym(module->library, "sc_variables");
    while (variable->name && strcmp(variable->name, name))
        variable++;
    if (!variable->name)
        return CUDA_ERROR_NOT_FOUND;
    if (address)
        *address = TAG_STATIC | (u64)variable->data;
    if (size)
        *size = variable->size;
    return CUDA_SUCCESS;
}
