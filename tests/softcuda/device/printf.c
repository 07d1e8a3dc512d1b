// The device's printf, whose arguments lie in one buffer, each aligned to its size.

#include <stdio.h>
#include <string.h>

#include "machine.h"

typedef struct {
    u64 address;
    int count;
} Arguments;

static void* next_argument(Arguments* arguments, u32 size) {
    const u64 aligned = (arguments->address + size - 1) / size * size;
    arguments->address = aligned + size;
    arguments->count++;
    return sc_address(aligned, size, 0);
}

#define NEXT(type) (*(type*)next_argument(arguments, sizeof(type)))

static void print_conversion(const char* spec, char conversion, Arguments* arguments) {
    if (strchr("aAeEfFgG", conversion)) {
        printf(spec, NEXT(double));
    } else if (conversion == 's') {
        const u64 text = NEXT(u64);
        printf(spec, text ? sc_address(text, 1, 0) : "(null)");
    } else if (!strchr("cdiouxXp", conversion)) {
        fputs(spec, stdout);
    } else if (strpbrk(spec, "lzjtp")) {
        printf(spec, NEXT(u64));
    } else {
        printf(spec, NEXT(int));
    }
}

int sc_printf(u64 format, u64 buffer) {
    if (!format)
        return -1;
    Arguments* arguments = &(Arguments){.address = buffer};
    for (const char* at = sc_address(format, 1, 0); *at; at++) {
        if (*at != '%' || *++at == '%') {
            putchar(*at);
            continue;
        }
        // Copies one conversion specification, with each `*` replaced by its number.
        char spec[64] = "%", *end = spec + 1;
        for (; *at && strchr("-+ #.*0123456789hlzjt", *at) && end < spec + 48; at++) {
            if (*at == '*')
                end += sprintf(end, "%d", NEXT(int));
            else
                *end++ = *at;
        }
        if (!*at)
            break;
        *end = *at;
        print_conversion(spec, *at, arguments);
    }
    fflush(stdout);
    return arguments->count;
}
