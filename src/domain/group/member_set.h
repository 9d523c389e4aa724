// A group is up to MAX_GROUP_SIZE genomes laid end to end. They are its members, and a member_set
// chooses among them.
#pragma once

#include "base/random_group.h"

enum { MAX_GROUP_SIZE = RANDOM_GROUP_SIZE };

/// Bit i stands for genome i.
typedef uint64_t member_set;

static inline member_set first_members(int count) {
    return count < MAX_GROUP_SIZE ? ((member_set)1 << count) - 1 : UINT64_MAX;
}

/// Removes the first member of a set that is not empty, and returns its index.
static inline int take_member(member_set *set) {
    int first = __builtin_ctzll(*set);
    *set &= *set - 1;
    return first;
}
