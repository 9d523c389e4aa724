// The figures of the paper's Tables 2 to 4, with the values that it reports.
#pragma once

#include "study/study.h"

/// This stands for the table of constrained decoding, which has no number since the paper lacks it.
enum { CONSTRAINED_TABLE = -1 };

typedef struct figure {
    const char *key; ///< The figure's key in a trial's record.
    const char *label;
    int table;
    int digits;
    double scale; ///< The record's value is multiplied by this to be shown.
    const char *unit;
    const struct estimate *paper; ///< The paper's value for each algorithm, scaled, or NULL.
} figure;

/// A zeroed entry ends the list. Each "model_" figure directly follows its "data_" one.
extern const figure figures[];

enum { FIGURE_TEXT_SIZE = 64, SPEED_TEXT_SIZE = 160 };

/// Returns a text such as "39.6% ± 0.3", from an object with a mean and a margin.
const char *format_figure(char text[FIGURE_TEXT_SIZE], const figure *figure, const json_t *value);

/// Returns a sentence on how an algorithm's speed compares with its model's, from an entry of a
/// summary's "speed". The text is empty if that is not known.
const char *format_speed(char text[SPEED_TEXT_SIZE], const char *algorithm, const json_t *entry);
