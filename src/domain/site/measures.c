// Measures a site's layout: its constraints, its five objectives and its three features.
// docs/site.md defines them. A unit is one tile of apartment.
#include "domain/site/site.h"

#include "base/numbers.h"
#include "domain/evaluation.h"

#include <math.h>
#include <string.h>

enum { FARTHEST_FROM_CORE = 4, MAX_FRAMED = (MAX_SITE_SIDE + 2) * (MAX_SITE_SIDE + 2) };

// Sound is counted as energy. A tile is quiet below 50 dB, and each tile of building lets half of
// the sound through.
static const float quiet_below = 1e5F;
static const float through_a_building = 0.5F;

// Of the eight rays from a tile, three meet a straight road.
static const float rays_to_a_road = 3;

// The layout inside a frame of outside tiles, so that every tile has all its neighbours.
typedef struct survey {
    int stride;
    int first; // The first and last tile of the layout.
    int last;
    int steps[HEADINGS];
    uint8_t roles[MAX_FRAMED];
    int counts[SITE_ROLES];
} survey;

static int framed(const site_domain *site, int x, int y) {
    return (y + 1) * (site->width + 2) + x + 1;
}

static void open_survey(survey *survey, const site_domain *site, const uint8_t *layout) {
    int stride = site->width + 2;
    *survey = (struct survey){stride,
                              framed(site, 0, 0),
                              framed(site, site->width - 1, site->height - 1),
                              {[NORTH] = -stride, [EAST] = 1, [SOUTH] = stride, [WEST] = -1}};
    memset(survey->roles, OUTSIDE, sizeof survey->roles);
    for (int y = 0; y < site->height; y++) {
        for (int x = 0; x < site->width; x++) {
            site_role role = site->kinds[kind_in(layout, y * site->width + x)].role;
            survey->roles[framed(site, x, y)] = role;
            survey->counts[role]++;
        }
    }
}

static bool is_built(const survey *survey, int at) {
    return survey->roles[at] >= FACADE;
}

// Counts the tiles that are not `possible` where they stand, or that have a neighbour that no
// example shows. It returns the first of them, or -1.
static int first_misfit(const site_domain *site, const uint8_t *layout, int *count) {
    int first = -1;
    *count = 0;
    for (int y = 0, tile = 0; y < site->height; y++) {
        for (int x = 0; x < site->width; x++, tile++) {
            const kind_set *neighbours = site->kinds[kind_in(layout, tile)].neighbours;
            bool fits =
                has_kind(site->possible[tile], kind_in(layout, tile)) &&
                (x == 0 || has_kind(neighbours[WEST], kind_in(layout, tile - 1))) &&
                (y == 0 || has_kind(neighbours[NORTH], kind_in(layout, tile - site->width)));
            first = fits || first >= 0 ? first : tile;
            *count += !fits;
        }
    }
    return first;
}

// Counts the units that are near enough to a core, walking through apartments.
static int count_served(const survey *survey, double *proximity) {
    uint8_t distances[MAX_FRAMED] = {0};
    uint16_t queue[MAX_SITE_TILES];
    int count = 0;
    for (int at = survey->first; at <= survey->last; at++) {
        if (survey->roles[at] == CORE) {
            queue[count++] = (uint16_t)at;
        }
    }
    *proximity = 0;
    for (int i = 0; i < count && distances[queue[i]] < FARTHEST_FROM_CORE; i++) {
        for (heading heading = NORTH; heading < HEADINGS; heading++) {
            int next = queue[i] + survey->steps[heading];
            if (survey->roles[next] == APARTMENT && distances[next] == 0) {
                distances[next] = distances[queue[i]] + 1;
                queue[count++] = (uint16_t)next;
                *proximity += 1 - (double)distances[queue[i]] / FARTHEST_FROM_CORE;
            }
        }
    }
    return count - survey->counts[CORE];
}

// Air needs a way in and a way out, so the two nearest facades count.
static double ventilation_at(const survey *survey, int at) {
    double best = 0;
    double second = 0;
    for (heading heading = NORTH; heading < HEADINGS; heading++) {
        int distance = 1;
        while (survey->roles[at + distance * survey->steps[heading]] == APARTMENT) {
            distance++;
        }
        double air =
            survey->roles[at + distance * survey->steps[heading]] == FACADE ? 1.0 / distance : 0;
        second = air > best ? best : air > second ? air : second;
        best = air > best ? air : best;
    }
    return (best + second) / 2;
}

static bool is_corridor(const survey *survey, int at) {
    return (is_built(survey, at - 1) && is_built(survey, at + 1)) ||
           (is_built(survey, at - survey->stride) && is_built(survey, at + survey->stride));
}

// Counts the buildings that have at least one unit.
static int count_buildings(const survey *survey) {
    bool is_seen[MAX_FRAMED] = {0};
    uint16_t stack[MAX_SITE_TILES];
    int buildings = 0;
    for (int start = survey->first; start <= survey->last; start++) {
        if (survey->roles[start] != APARTMENT || is_seen[start]) {
            continue;
        }
        buildings++;
        is_seen[start] = true;
        stack[0] = (uint16_t)start;
        for (int count = 1; count > 0;) {
            int at = stack[--count];
            for (heading heading = NORTH; heading < HEADINGS; heading++) {
                int next = at + survey->steps[heading];
                if (is_built(survey, next) && !is_seen[next]) {
                    is_seen[next] = true;
                    stack[count++] = (uint16_t)next;
                }
            }
        }
    }
    return buildings;
}

// Finds each tile's steps to the nearest building, up to MOST_CLEARANCE, in one sweep forward and
// one back.
static void sweep_clearance(const survey *survey, uint8_t clearance[MAX_FRAMED]) {
    memset(clearance, MOST_CLEARANCE, MAX_FRAMED);
    for (int sign = 1; sign >= -1; sign -= 2) {
        for (int i = 0; i <= survey->last - survey->first; i++) {
            int at = sign > 0 ? survey->first + i : survey->last - i;
            int column = at % survey->stride;
            int nearest = 1 + min_int(clearance[at - sign], clearance[at - sign * survey->stride]);
            if (column > 0 && column < survey->stride - 1) {
                clearance[at] = is_built(survey, at) ? 0 : min_int(clearance[at], nearest);
            }
        }
    }
}

void find_clearance(const site_domain *site, const uint8_t *layout, uint8_t *clearance) {
    survey survey;
    open_survey(&survey, site, layout);
    uint8_t in_frame[MAX_FRAMED];
    sweep_clearance(&survey, in_frame);
    for (int y = 0; y < site->height; y++) {
        memcpy(clearance + y * site->width, in_frame + framed(site, 0, y), site->width);
    }
}

// Along each of eight rays, a tile hears the nearest road, weakened by distance and by buildings.
static int count_quiet(const site_domain *site, const survey *survey, const uint8_t *layout) {
    float heard[MAX_SITE_TILES] = {0};
    float sound[MAX_FRAMED] = {0};
    float distance[MAX_FRAMED] = {0};
    for (int ray = 0; ray < 8; ray++) {
        const int steps[] = {1, survey->stride, survey->stride - 1, survey->stride + 1};
        int sign = ray < 4 ? 1 : -1;
        float length = ray % 4 < 2 ? 1 : (float)M_SQRT2;
        for (int row = 0; row < site->height; row++) {
            int y = sign > 0 ? row : site->height - 1 - row;
            for (int column = 0; column < site->width; column++) {
                int x = sign > 0 ? column : site->width - 1 - column;
                int at = framed(site, x, y);
                int before = at - sign * steps[ray % 4];
                float arriving =
                    sound[before] * (is_built(survey, before) ? through_a_building : 1);
                heard[y * site->width + x] += arriving / (distance[before] + length);
                bool is_road = survey->roles[at] == ROAD;
                sound[at] =
                    is_road ? site->kinds[kind_in(layout, y * site->width + x)].sound : arriving;
                distance[at] = is_road ? 0 : distance[before] + length;
            }
        }
    }
    int quiet = 0;
    for (int tile = 0; tile < site->tiles; tile++) {
        quiet += site->kinds[kind_in(layout, tile)].role >= OPEN &&
                 heard[tile] < quiet_below * rays_to_a_road;
    }
    return quiet;
}

void evaluate_site(const mlqd_domain *domain, const uint8_t *genome, evaluation *result) {
    const site_domain *site = as_site(domain);
    survey survey;
    open_survey(&survey, site, genome);
    uint8_t clearance[MAX_FRAMED];
    sweep_clearance(&survey, clearance);
    double air = 0;
    int green = 0;
    int open_area = 0;
    for (int at = survey.first; at <= survey.last; at++) {
        air += survey.roles[at] == APARTMENT ? ventilation_at(&survey, at) : 0;
        green += survey.roles[at] == OPEN ? clearance[at] : 0;
        open_area += survey.roles[at] == OPEN && !is_corridor(&survey, at);
    }
    int misfits = 0;
    first_misfit(site, genome, &misfits);
    double proximity = 0;
    double units = fmax(1, survey.counts[APARTMENT]);
    double land = fmax(1, site->tiles - survey.counts[ROAD] - survey.counts[OUTSIDE]);
    double served = count_served(&survey, &proximity) / units;
    *result = (evaluation){
        (served + 1.0 / (1 + misfits)) / 2,
        true,
        {[FACADE_PER_UNIT] = fmin(1, survey.counts[FACADE] / units / MOST_FACADE_PER_UNIT),
         [OPEN_AREA] = (double)open_area / site->tiles,
         [BUILDINGS] = fmin(1, (double)count_buildings(&survey) / MOST_BUILDINGS)},
        {[VENTILATION] = air / units,
         [CARBON] = green / land / MOST_CLEARANCE,
         [UNITS] = survey.counts[APARTMENT] / land,
         [CORE_PROXIMITY] = proximity / units}};
    result->objectives[QUIET] =
        result->feasibility == 1 ? count_quiet(site, &survey, genome) / land : 0;
}

void explain_site(const mlqd_domain *domain, const uint8_t *genome, char *text, size_t capacity) {
    const site_domain *site = as_site(domain);
    survey survey;
    open_survey(&survey, site, genome);
    *text = '\0';
    int misfits = 0;
    int first = first_misfit(site, genome, &misfits);
    if (misfits > 0) {
        add_line(
            text, capacity,
            "%d tiles go against the template or the examples, the first in row %d, column %d\n",
            misfits, first / site->width + 1, first % site->width + 1);
    }
    double proximity = 0;
    int stranded = survey.counts[APARTMENT] - count_served(&survey, &proximity);
    if (stranded > 0) {
        add_line(text, capacity, "%d units are more than %d tiles from a core\n", stranded,
                 FARTHEST_FROM_CORE);
    }
    if (survey.counts[APARTMENT] == 0) {
        add_line(text, capacity, "there is no apartment\n");
    }
}
