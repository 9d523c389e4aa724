// UC-ME's window, and the alternatives that it offers a user (Sfikas, Liapis and Yannakakis,
// "Controllable Exploration of a Design Space via Interactive Quality Diversity", 2023, section 3).
//
// The window is a square of cells around `window_centre`, and only elites inside it become parents.
// The user moves it by choosing one of a few elites, the alternatives, that an offer_method picks
// from it.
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

/// The window opens after this many evaluations even if fewer than 1% of the cells are filled,
/// since the constraints may put that share out of reach.
enum { LONGEST_WARM_UP = 50000 };

bool find_offer_method(mlqd_context *context, const char *name, offer_method *method);

/// Opens UC-ME's window once 1% of the cells are filled, centred on the elite nearest to the mean
/// of their bins. It does nothing for other algorithms or if the window is open.
void open_window_if_due(mlqd_archive *archive);

/// Picks distinct elites from the window, which must be open, and returns how many, or 0 if memory
/// ran out. There are MLQD_ALTERNATIVES unless the window holds fewer.
int offer_alternatives(mlqd_context *context, const mlqd_archive *archive, offer_method method,
                       mlqd_elite *alternatives);
