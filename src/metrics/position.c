#include "metrics/position.h"

#include "base/memory.h"

#include <assert.h>
#include <math.h>

static const double most_in_one_half = 0.6;
static const double most_over_other_corners = 2;

// A gap must also be this many standard errors wide.
static const double standard_errors = 3;

uint32_t *count_positions(mlqd_context *context, const mlqd_domain *domain, level_array levels) {
    assert(!domain->ops->codec);
    size_t size = domain->genome_size;
    uint32_t *counts = allocate(context, domain->tile_kind_count * size, sizeof *counts);
    for (size_t i = 0; counts && i < levels.count; i++) {
        for (size_t tile = 0; tile < size; tile++) {
            counts[levels.levels[i * size + tile] * size + tile]++;
        }
    }
    return counts;
}

// Returns how much of a row or column lies before the middle.
static double before_middle(int index, int length) {
    return fmin(1, fmax(0, length / 2.0 - index));
}

tile_position position_of(const mlqd_domain *domain, const uint32_t *counts, int kind) {
    int size = (int)domain->genome_size;
    tile_position position = {counts + (size_t)kind * size};
    for (int tile = 0; tile < size; tile++) {
        double count = position.counts[tile];
        position.total += count;
        position.left += count * before_middle(tile % domain->width, domain->width);
        position.top += count * before_middle(tile / domain->width, domain->height);
        position.fullest = fmax(position.fullest, count * size);
    }
    position.left /= position.total;
    position.top /= position.total;
    position.fullest /= position.total;
    return position;
}

// The tiles of one level tend to lie together, so a level counts as at most one draw.
bool is_lopsided(const tile_position *position, double share, size_t levels) {
    double draws = fmin(position->total, (double)levels);
    return fabs(share - 0.5) > fmax(most_in_one_half - 0.5, standard_errors * 0.5 / sqrt(draws));
}

bool piles_up_at_the_end(const mlqd_domain *domain, const tile_position *position) {
    const uint32_t *counts = position->counts;
    size_t size = domain->genome_size;
    double last = counts[size - 1];
    double other = counts[0];
    if (domain->width > 1 && domain->height > 1) {
        other = fmax(other, fmax(counts[domain->width - 1], counts[size - domain->width]));
    }
    return last > most_over_other_corners * other &&
           last - other > standard_errors * sqrt(last + other);
}
