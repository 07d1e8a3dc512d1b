// Checks and counts every memory access of a kernel.

#include <string.h>

#include "device.h"

enum { SHARED_BYTES = 228 * 1024, SECTOR_BYTES = 32, TABLE_BITS = 20, MAX_PROBES = 64 };

Allocation heap[MAX_ALLOCATIONS];
int is_reporting;

static u8 shared_memory[SHARED_BYTES] __attribute__((aligned(16)));

// A hash set of the sectors that each warp has touched. Entries of earlier blocks count as empty.
static struct { u64 key, block; } touched[1 << TABLE_BITS];
static u64 block_serial;

void reset_block_memory(void) {
    memset(shared_memory, 0xFF, sc_shared_size);
    block_serial++;
}

// Counts a sector once for each warp that reads it, and once for each that writes it.
static void count_sector(u64 address, int is_store) {
    const u64 warp = sc_thread->linear / 32;
    const u64 key = (address / SECTOR_BYTES) << 6 | warp << 1 | is_store;
    u64 slot = key * 0x9E3779B97F4A7C15ull >> (64 - TABLE_BITS);
    for (int probe = 0; probe < MAX_PROBES; probe++, slot = (slot + 1) % (1 << TABLE_BITS)) {
        if (touched[slot].block != block_serial) {
            touched[slot].key = key;
            touched[slot].block = block_serial;
            break;
        }
        if (touched[slot].key == key)
            return;
    }
    sc_counters.sector_bytes += SECTOR_BYTES;
}

static void* global_address(u64 address, u32 size, int is_store) {
    const Allocation* allocation = allocation_of(address);
    if (offset_of(address) + size > allocation->size)
        sc_fault(CUDA_ERROR_ILLEGAL_ADDRESS, "access outside a live allocation", address);
    if (allocation->device != current_launch->device)
        sc_fault(CUDA_ERROR_ILLEGAL_ADDRESS, "access to another device's memory", address);
    if (is_reporting) {
        *(is_store ? &sc_counters.bytes_stored : &sc_counters.bytes_loaded) += size;
        count_sector(address, is_store);
    }
    return allocation->data + offset_of(address);
}

void* sc_address(u64 address, u32 size, int is_store) {
    if (address & (size - 1))
        sc_fault(CUDA_ERROR_MISALIGNED_ADDRESS, "misaligned access", address);
    switch (address & TAG_MASK) {
    case TAG_HEAP:
        return global_address(address, size, is_store);
    case TAG_STATIC:
        return (void*)(address ^ TAG_STATIC);
    case TAG_SHARED:
        if ((u64)(u32)address + size > sc_shared_size)
            sc_fault(CUDA_ERROR_ILLEGAL_ADDRESS, "access outside shared memory", address);
        return shared_memory + (u32)address;
    default:
        if (!is_pinned((void*)address, size))
            sc_fault(CUDA_ERROR_ILLEGAL_ADDRESS, "host or null pointer used on the device",
                     address);
        return (void*)address;
    }
}
