// The figures of the paper's Tables 2 to 4, with the values that it reports.
#pragma once

#include "metrics/statistics.h"
#include "study/study.h"

/// In place of a number, for the figures of constrained decoding, which the paper lacks.
enum { CONSTRAINED_TABLE = -1 };

typedef struct figure {
    const char *key; ///< In a trial's record.
    const char *label;
    int table;
    int digits;
    double scale; ///< From the record to the page.
    const char *unit;
    estimate paper[ALGORITHMS]; ///< As on the page.
} figure;

/// Ends with a zeroed entry.
extern const figure figures[];

enum { FIGURE_TEXT_SIZE = 64, SPEED_TEXT_SIZE = 160 };

/// Such as "39.6% ± 0.3", from an object with a mean and a margin.
const char *format_figure(char text[FIGURE_TEXT_SIZE], const figure *figure, const json_t *value);

/// Such as "fins is 70 times as fast as its model, which never breaks even.", from an entry of a
/// summary's "speed". Empty if that is not known.
const char *format_speed(char text[SPEED_TEXT_SIZE], const char *algorithm, const json_t *entry);
