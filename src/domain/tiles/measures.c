// Measures a level for its constraints and features. Both are a `measure`, whose value is a whole
// number: a constraint compares that with its bounds, and a feature scales it to lie from 0 to 1.
#include "domain/tiles/tiles.h"

#include "base/numbers.h"
#include "domain/blame.h"
#include "domain/field.h"

#include <assert.h>
#include <limits.h>
#include <math.h>

static int route_length(const measure *route, grid_view grid) {
    int total = 0;
    for (int leg = 1; leg < route->stop_count; leg++) {
        int steps = distance_between(grid, route->walkable, only_kind(route->stops[leg - 1]),
                                     only_kind(route->stops[leg]));
        if (steps == UNREACHED) {
            return UNREACHED;
        }
        total += steps;
    }
    return total;
}

// Returns the measure's value, or UNREACHED for a distance that has no path. A value of `enough` or
// more need not be exact.
static int value_of(const mlqd_domain *domain, const measure *measure, const uint8_t *level,
                    int enough) {
    grid_view grid = {level, domain->width, domain->height};
    switch (measure->kind) {
    case MEASURE_SYMMETRY:
        return count_mirrored(grid, measure->axis);
    case MEASURE_REGIONS:
    case MEASURE_CONNECTED:
        return count_regions(grid, measure->walkable, measure->subject);
    case MEASURE_DIAMETER:
        return longest_path(grid, measure->walkable, enough);
    case MEASURE_DISTANCE:
        return route_length(measure, grid);
    default:
        return count_kinds(grid, measure->subject);
    }
}

// Returns a constraint's value. With no upper bound, it is enough to know that the lower is met.
static int bounded_value(const mlqd_domain *domain, const measure *bound, const uint8_t *level) {
    return value_of(domain, bound, level, bound->most == INT_MAX ? bound->least : INT_MAX);
}

// Returns the product, over the constraints, of how near each comes to its bounds, so that progress
// on any of them shows.
double tiles_feasibility(const mlqd_domain *domain, const uint8_t *level) {
    const tiles_domain *tiles = as_tiles(domain);
    double score = 1;
    for (int i = 0; i < tiles->constraint_count; i++) {
        const measure *bound = &tiles->constraints[i];
        double value = bounded_value(domain, bound, level);
        score *= fmin(1, (value + 2) / (bound->least + 2.0)) *
                 fmin(1, (bound->most + 1.0) / fmax(1, value + 1));
    }
    return score;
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
            double spare = value_of(domain, bound, level, bound->least + wanted) - bound->least;
            margin = fmin(margin, spare / wanted);
        }
    }
    return margin;
}

void tiles_explain(const mlqd_domain *domain, const uint8_t *level, char *text, size_t capacity) {
    const tiles_domain *tiles = as_tiles(domain);
    text[0] = '\0';
    for (int i = 0; i < tiles->constraint_count; i++) {
        const measure *bound = &tiles->constraints[i];
        int value = bounded_value(domain, bound, level);
        bool is_share = bound->kind == MEASURE_RATIO || bound->kind == MEASURE_SYMMETRY;
        double unit = is_share ? (double)domain->genome_size : 1;
        bool low = value < bound->least;
        if (value == UNREACHED) {
            add_line(text, capacity, "%s has no path\n", bound->name);
        } else if (low || value > bound->most) {
            add_line(text, capacity, "%s is %.*g, but must be at %s %.*g\n", bound->name,
                     is_share ? 3 : 6, value / unit, low ? "least" : "most", is_share ? 3 : 6,
                     (low ? bound->least : bound->most) / unit);
        }
    }
}

static void blame_measure(const measure *bound, grid_view grid, bool low, bool *blamed) {
    if (bound->kind == MEASURE_SYMMETRY) {
        blame_mirrored(grid, bound->axis, !low, blamed);
    } else if (bound->kind == MEASURE_DIAMETER) {
        blame_longest_path(grid, bound->walkable, blamed);
    } else if (bound->kind == MEASURE_DISTANCE) {
        bool has_gap = route_length(bound, grid) == UNREACHED;
        for (int leg = 1; leg < bound->stop_count; leg++) {
            kind_set from = only_kind(bound->stops[leg - 1]);
            kind_set to = only_kind(bound->stops[leg]);
            if (!has_gap || distance_between(grid, bound->walkable, from, to) == UNREACHED) {
                blame_path(grid, bound->walkable, from, to, blamed);
            }
        }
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
        int value = bounded_value(domain, bound, level);
        if ((value < bound->least || value > bound->most) && line-- == 0) {
            blame_measure(bound, (grid_view){level, domain->width, domain->height},
                          value < bound->least, blamed);
        }
    }
}

feature_unit tiles_unit(const mlqd_domain *domain, const measure *feature) {
    double size = (double)domain->genome_size;
    switch (feature->kind) {
    case MEASURE_REGIONS:
        return (feature_unit){ceil(size / 2), ""};
    case MEASURE_DIAMETER:
        return (feature_unit){size - 1, "steps"};
    case MEASURE_DISTANCE:
        return (feature_unit){(size - 1) * (feature->stop_count - 1), "steps"};
    default:
        return (feature_unit){1, ""};
    }
}

double tiles_feature(const mlqd_domain *domain, const uint8_t *level, int index) {
    assert(index >= 0 && index < domain->feature_count);
    const measure *feature = &as_tiles(domain)->features[index];
    double value = value_of(domain, feature, level, INT_MAX);
    bool is_share = counts_tiles(feature) || feature->kind == MEASURE_SYMMETRY;
    return value == UNREACHED ? 1
                              : value / (is_share ? (double)domain->genome_size
                                                  : domain->feature_units[index].scale);
}

void tiles_features(const mlqd_domain *domain, const uint8_t *level, double *values) {
    for (int index = 0; index < domain->feature_count; index++) {
        values[index] = tiles_feature(domain, level, index);
    }
}
