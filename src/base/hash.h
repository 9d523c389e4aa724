// The hash for tables of levels and for the fingerprint of training data. It is not cryptographic.
#pragma once

#include <stddef.h>
#include <stdint.h>

/// Checkpoints store this hash and a domain may seed a stream with it, so it must never change.
uint64_t hash_bytes(const void *bytes, size_t size);
