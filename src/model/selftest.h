// Runs one small job on a back end and on the portable CPU kernels, and measures the differences.
#pragma once

#include "model/backend.h"

enum { SELFTEST_CHECKS = 6 };

typedef struct selftest_check {
    const char *name;
    const char *device; ///< One of the report's two.
    double error;
    double tolerance;
} selftest_check;

/// Where a job ran, and in what precision.
typedef struct selftest_place {
    char device[DESCRIPTION_CAPACITY];
    bool exact;
} selftest_place;

typedef struct selftest_report {
    selftest_place training;
    selftest_place sampling;
    selftest_check checks[SELFTEST_CHECKS];
} selftest_report;

/// Sampling is constrained by the rules, unless they are NULL.
bool run_selftest(mlqd_context *context, const model_shape *shape, const grid_rules *rules,
                  int batch, mlqd_precision precision, selftest_report *report);
