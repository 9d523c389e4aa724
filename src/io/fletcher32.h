#pragma once

#include <stddef.h>
#include <stdint.h>

enum { FLETCHER32_SIZE = 4 };

/// Writes after the bytes the checksum that HDF5's Fletcher-32 filter would.
void append_fletcher32(uint8_t *bytes, size_t size);
