// What an mlqd_sampler holds.
#pragma once

#include "io/model_file.h"
#include "model/sampler.h"

struct mlqd_sampler {
    const mlqd_model *model;
    mlqd_precision precision; ///< What was asked for, which may be AUTO.
    sampler sequences;
    uint8_t *levels; ///< [sequences.capacity, genome_size]
    bool announced;  ///< The notes about the device have been given, which happens once.
};
