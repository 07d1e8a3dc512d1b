// The JSON report that SOFTCUDA_REPORT asks for.

#include <unistd.h>

#include "driver.h"

Totals totals;

static void write_function(FILE* file, const Function* function) {
    const Counters* counters = &function->counters;
    fprintf(file, "\n {\"name\": \"%s\", \"device\": %d, \"launches\": %lu, \"threads\": %lu, ",
            function->kernel->name, function->device, function->launches, function->threads);
    fprintf(file, "\"instructions\": %lu, \"f64_instructions\": %lu, ", counters->instructions,
            counters->f64_instructions);
    fprintf(file, "\"bytes_loaded\": %lu, \"bytes_stored\": %lu, ", counters->bytes_loaded,
            counters->bytes_stored);
    fprintf(file, "\"sector_bytes\": %lu, \"atomics\": %lu}", counters->sector_bytes,
            counters->atomics);
}

void write_report(void) {
    char path[4096];
    snprintf(path, sizeof path, "%s/%d.json", getenv("SOFTCUDA_REPORT"), getpid());
    FILE* file = fopen(path, "w");
    if (!file) {
        perror(path);
        return;
    }
    fprintf(file, "{\"bytes_to_device\": %lu, \"copies_to_device\": %lu, ", totals.bytes_to_device,
            totals.copies_to_device);
    fprintf(file, "\"bytes_to_host\": %lu, \"copies_to_host\": %lu, ", totals.bytes_to_host,
            totals.copies_to_host);
    fprintf(file, "\"peak_memory\": %lu, \"kernels\": [", totals.peak_memory);
    for (const Function* function = all_functions; function; function = function->next) {
        write_function(file, function);
        if (function->next)
            fputc(',', file);
    }
    fputs("]}\n", file);
    fclose(file);
}
