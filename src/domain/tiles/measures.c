// Measures a level for its constraints and features. Both are a `measure`, whose value is a whole
// number: a constraint compares that with its bounds, and a feature scales it to lie from 0 to 1.
#include "domain/tiles/tiles.h"

#include "base/numbers.h"
#include "domain/blame.h"
#include "domain/tiles/routes.h"

#include <assert.h>
#include <limits.h>
#include <math.h>

static int count_off_border(const tiles_domain *tiles, const uint8_t *level, bool *blamed) {
    const mlqd_domain *base = &tiles->base;
    int count = 0;
    for (int y = 0; y < base->height; y++) {
        const int stride = y == 0 || y + 1 == base->height ? 1 : max_int(1, base->width - 1);
        for (int tile = y * base->width; tile < (y + 1) * base->width; tile += stride) {
            count += level[tile] != base->border;
            if (blamed) {
                blamed[tile] |= level[tile] != base->border;
            }
        }
    }
    return count;
}

// Returns the measure's value, or UNREACHED for a route that has no path. A value of `enough` or
// more need not be exact.
static int value_of(const tiles_domain *tiles, const measure *measure, const uint8_t *level,
                    int enough) {
    grid_view grid = grid_of(tiles, level);
    switch (measure->kind) {
    case MEASURE_SYMMETRY:
        return count_mirrored(grid, measure->axis);
    case MEASURE_REGIONS:
        return count_regions(grid, measure->walkable, measure->walkable);
    case MEASURE_CONNECTED:
        return count_separate(tiles, measure, grid, NULL);
    case MEASURE_DIAMETER:
        return longest_path(grid, measure->walkable, enough);
    case MEASURE_DISTANCE:
    case MEASURE_LOCKED:
        return measure_route(tiles, measure, grid, &(known_route){0});
    case MEASURE_STYLE:
        return count_in_style(tiles->examples, grid, measure->side, NULL);
    case MEASURE_LIKENESS:
        return count_alike(tiles->examples, grid, measure->side);
    case MEASURE_BORDER:
        return count_off_border(tiles, level, NULL);
    default:
        return count_kinds(grid, measure->subject);
    }
}

// Returns a constraint's value. With no upper bound, it is enough to know that the lower is met.
static int bounded_value(const tiles_domain *tiles, const measure *bound, const uint8_t *level) {
    return value_of(tiles, bound, level, bound->most == INT_MAX ? bound->least : INT_MAX);
}

// Returns how near a value comes to its bounds, which is 1 within them.
static double nearness(const measure *bound, int value) {
    return value < bound->least  ? (value + 2) / (bound->least + 2.0)
           : value > bound->most ? (bound->most + 1.0) / (value + 1)
                                 : 1;
}

// The score is a product over the constraints, so that progress on any of them shows.
double score_level(const tiles_domain *tiles, const uint8_t *level, double wanted) {
    double score = 1;
    known_route known = {0};
    for (int i = 0; i < tiles->constraint_count && score >= wanted; i++) {
        const measure *bound = &tiles->constraints[i];
        score *= nearness(bound, has_route(bound)
                                     ? measure_route(tiles, bound, grid_of(tiles, level), &known)
                                     : bounded_value(tiles, bound, level));
    }
    return score;
}

double tiles_feasibility(const mlqd_domain *domain, const uint8_t *level) {
    return score_level(as_tiles(domain), level, 0);
}

// A model's paths come out shorter than its data's, so a safe path is two thirds longer than it
// must be, or halfway to its upper bound.
double tiles_margin(const mlqd_domain *domain, const uint8_t *level) {
    const tiles_domain *tiles = as_tiles(domain);
    double margin = 1;
    for (int i = 0; i < tiles->constraint_count; i++) {
        const measure *bound = &tiles->constraints[i];
        int wanted = min_int(bound->least * 2 / 3, (bound->most - bound->least) / 2);
        if (wanted > 0 && (bound->kind == MEASURE_DISTANCE || bound->kind == MEASURE_DIAMETER)) {
            double spare = value_of(tiles, bound, level, bound->least + wanted) - bound->least;
            margin = fmin(margin, spare / wanted);
        }
    }
    return margin;
}

static void explain_value(const tiles_domain *tiles, const measure *bound, int value, char *text,
                          size_t capacity) {
    const double unit = bound->whole ? bound->whole : 1;
    const int digits = bound->whole ? 3 : 6;
    const bool low = value < bound->least;
    if (value == UNREACHED) {
        add_line(text, capacity, "%s has no path\n", bound->name);
    } else if (bound->kind == MEASURE_LOCKED) {
        add_line(text, capacity, "%s has a path that passes no lock\n", bound->name);
    } else if (bound->kind == MEASURE_BORDER) {
        add_line(text, capacity, "the border must be all %s, but %d of its tiles %s not\n",
                 tiles->kind_names[tiles->base.border], value, value == 1 ? "is" : "are");
    } else if (bound->kind == MEASURE_STYLE && bound->least == bound->whole) {
        add_line(text, capacity, "%s: %d of the %dx%d windows %s in no example\n", bound->name,
                 bound->whole - value, bound->side, bound->side,
                 bound->whole - value == 1 ? "is" : "are");
    } else {
        add_line(text, capacity, "%s is %.*g, but must be at %s %.*g\n", bound->name, digits,
                 value / unit, low ? "least" : "most", digits,
                 (low ? bound->least : bound->most) / unit);
    }
}

void tiles_explain(const mlqd_domain *domain, const uint8_t *level, char *text, size_t capacity) {
    const tiles_domain *tiles = as_tiles(domain);
    text[0] = '\0';
    for (int i = 0; i < tiles->constraint_count; i++) {
        const measure *bound = &tiles->constraints[i];
        int value = bounded_value(tiles, bound, level);
        if (nearness(bound, value) < 1) {
            explain_value(tiles, bound, value, text, capacity);
        }
    }
}

static void blame_measure(const tiles_domain *tiles, const measure *bound, const uint8_t *level,
                          int value, bool *blamed) {
    const grid_view grid = grid_of(tiles, level);
    const bool low = value < bound->least;
    if (bound->kind == MEASURE_SYMMETRY) {
        blame_mirrored(grid, bound->axis, !low, blamed);
    } else if (bound->kind == MEASURE_DIAMETER) {
        blame_longest_path(grid, bound->walkable, blamed);
    } else if (has_route(bound)) {
        blame_route(tiles, bound, grid, blamed);
    } else if (bound->kind == MEASURE_STYLE || bound->kind == MEASURE_LIKENESS) {
        count_in_style(tiles->examples, grid, bound->side, blamed);
    } else if (bound->kind == MEASURE_BORDER) {
        count_off_border(tiles, level, blamed);
    } else if (bound->kind == MEASURE_CONNECTED) {
        count_separate(tiles, bound, grid, blamed);
    } else if (counts_tiles(bound) || low) {
        blame_kinds(grid, bound->subject, blamed);
    } else {
        blame_stray_regions(grid, bound->walkable, bound->subject, blamed);
    }
}

void tiles_blame(const mlqd_domain *domain, const uint8_t *level, int line, bool *blamed) {
    const tiles_domain *tiles = as_tiles(domain);
    for (int i = 0; i < tiles->constraint_count; i++) {
        const measure *bound = &tiles->constraints[i];
        int value = bounded_value(tiles, bound, level);
        if (nearness(bound, value) < 1 && line-- == 0) {
            blame_measure(tiles, bound, level, value, blamed);
        }
    }
}

static bool needs_movable(const tiles_domain *tiles, const measure *bound) {
    const kind_set movable = tiles->movable;
    if (has_route(bound)) {
        return (bound->subject | tiles->movement.locks) & movable;
    }
    const bool follows_body = tiles->movement.has_gravity || tiles->movement.locks & ~movable;
    return (bound->kind == MEASURE_CONNECTED && follows_body && tiles->in_play & movable) ||
           (bound->subject && !(bound->subject & ~movable));
}

double score_terrain(const tiles_domain *tiles, const uint8_t *terrain, bool *blamed) {
    double score = 1;
    for (int i = 0; i < tiles->constraint_count; i++) {
        const measure *bound = &tiles->constraints[i];
        if (needs_movable(tiles, bound)) {
            continue;
        }
        int value = bounded_value(tiles, bound, terrain);
        if (blamed && score == 1 && nearness(bound, value) < 1) {
            blame_measure(tiles, bound, terrain, value, blamed);
        }
        // One flaw in a style is a small share of it, but must outweigh a step towards any other
        // rule, or those would be met at the style's expense.
        score *= bound->kind == MEASURE_STYLE && value < bound->least
                     ? 0.5 / (1 + bound->least - value)
                     : nearness(bound, value);
    }
    return score;
}

feature_unit tiles_unit(const mlqd_domain *domain, const measure *feature) {
    double size = (double)domain->genome_size;
    switch (feature->kind) {
    case MEASURE_REGIONS:
        return (feature_unit){ceil(size / 2), ""};
    case MEASURE_DIAMETER:
        return (feature_unit){size - 1, "steps"};
    case MEASURE_DISTANCE:
        return (feature_unit){(size - 1) * (feature->route.stop_count - 1), "steps"};
    default:
        return (feature_unit){1, ""};
    }
}

double tiles_feature(const mlqd_domain *domain, const uint8_t *level, int index) {
    assert(index >= 0 && index < domain->feature_count);
    const measure *feature = &as_tiles(domain)->features[index];
    double value = value_of(as_tiles(domain), feature, level, INT_MAX);
    double scale = feature->whole ? feature->whole : domain->feature_units[index].scale;
    // A tour that goes back for keys can be longer than the level has tiles.
    return value == UNREACHED || value > scale ? 1 : value / scale;
}

void tiles_features(const mlqd_domain *domain, const uint8_t *level, double *values) {
    for (int index = 0; index < domain->feature_count; index++) {
        values[index] = tiles_feature(domain, level, index);
    }
}
