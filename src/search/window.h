// UC-ME's window, and the alternatives that it offers a user (Sfikas, Liapis and Yannakakis,
// "Controllable Exploration of a Design Space via Interactive Quality Diversity", 2023, section 3).
#pragma once

#include "search/archive.h"

typedef enum offer_method {
    OFFER_RANDOM,
    OFFER_QUADRANTS,
    OFFER_SQUARES,
    OFFER_EDGES,
    OFFER_CORNERS,
    OFFER_MEDOIDS,
    OFFER_METHODS
} offer_method;

extern const char *const offer_method_names[OFFER_METHODS];

/// Where the constraints leave 1% of the cells out of reach, the window opens after this many
/// evaluations all the same.
enum { LONGEST_WARM_UP = 50000 };

bool find_offer_method(mlqd_context *context, const char *name, offer_method *method);

/// For UC-ME, once 1% of the cells are filled: centres the window on the most average elite.
void open_window_if_due(mlqd_archive *archive);

/// Returns how many, or 0 if memory ran out. They are distinct, and fewer than MLQD_ALTERNATIVES
/// only if the window is.
int offer_alternatives(mlqd_context *context, const mlqd_archive *archive, offer_method method,
                       mlqd_elite *alternatives);
