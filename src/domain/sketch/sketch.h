// Strategy map sketches (Sfikas, Liapis and Yannakakis, "Diverse Level Generation via Machine
// Learning of Quality Diversity", 2025, section 4.1). docs/sketch.md has the definitions.
#pragma once

#include "domain/sketch/survey.h"

enum { SKETCH_BASES = 2, SKETCH_MIN_RESOURCES = 4, SKETCH_MAX_RESOURCES = 10 };
enum { SKETCH_FEATURES = 16 };

/// A tile has two, three or four neighbours. Each of those divides this, so a choice below it picks
/// a neighbour evenly.
enum { NEIGHBOUR_CHOICES = 12 };

/// Does what sketch_mutate would to most of a group, and returns the members that it left
/// untouched.
typedef member_set mutate_most_fn(const mlqd_domain *domain, uint8_t *group, int count,
                                  random_group *randoms);
DECLARE_PER_ISA(mutate_most_fn, mutate_bitboards);

typedef struct sketch_domain {
    mlqd_domain base;
    grid_rules rules;
    const sketch_survey *survey;
    mutate_most_fn *mutate_most; ///< It is NULL unless the maps are 8x8.
    int fewest_changes;
    int most_changes;
    /// Each tile's neighbours above, left, right and below, repeated to fill the row.
    uint16_t neighbours[SKETCH_MAX_TILES][NEIGHBOUR_CHOICES];
} sketch_domain;

extern const domain_ops sketch_ops;

static inline const sketch_domain *as_sketch(const mlqd_domain *domain) {
    return (const sketch_domain *)domain;
}

void sketch_prepare_variation(sketch_domain *sketch);
void sketch_randomize(const mlqd_domain *domain, uint8_t *tiles, random_stream *random);
void sketch_mutate(const mlqd_domain *domain, uint8_t *tiles, random_stream *random);
void sketch_mutate_group(const mlqd_domain *domain, uint8_t *group, int count,
                         random_group *randoms);

double sketch_feasibility(const mlqd_domain *domain, const uint8_t *tiles);
void sketch_feasibility_group(const mlqd_domain *domain, const uint8_t *group, int count,
                              double *scores);
void sketch_explain(const mlqd_domain *domain, const uint8_t *tiles, char *text, size_t capacity);
void sketch_blame(const mlqd_domain *domain, const uint8_t *tiles, int line, bool *blamed);

void sketch_describe_features(mlqd_domain *domain);
double sketch_feature(const mlqd_domain *domain, const uint8_t *tiles, int index);
void sketch_features(const mlqd_domain *domain, const uint8_t *tiles, double *values);
void sketch_features_group(const mlqd_domain *domain, const uint8_t *group,
                           const member_set *wanted, double *values);
