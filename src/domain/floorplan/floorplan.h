// Floor plans on an evolving Voronoi tessellation (Sfikas, Liapis and Yannakakis, "Controllable
// Exploration of a Design Space via Interactive Quality Diversity", 2023, section 4).
// docs/floorplan.md has the format of a specification.
//
// This header has the specification: the rooms, and the openings, which are their doors, entrances
// and windows. plan.h has the genome.
#pragma once

#include "domain/domain.h"
#include "domain/floorplan/tessellation.h"

enum { NO_ROOM, MAX_ROOMS = 31, MAX_OPENINGS = 256, ROOM_NAME_CAPACITY = 48 };

// The least widths of an opening and of a way through a room, in metres.
#define OPENING_WIDTH 0.8F
#define PATHWAY_WIDTH 0.5F

/// A plan is feasible only if every room's area_precision is at least this.
#define LEAST_PRECISION 0.6

/// Bit r stands for room r.
typedef uint32_t room_set;

typedef struct room {
    char name[ROOM_NAME_CAPACITY];
    double area;
    bool is_exterior;
    uint32_t colour;
    room_set partners; ///< The rooms that it has a door to.
} room;

typedef enum opening_kind { DOOR, ENTRANCE, WINDOW } opening_kind;

typedef struct opening {
    opening_kind kind;
    int room;
    int other; ///< The room beyond a door, and otherwise NO_ROOM.
} opening;

typedef struct floorplan_domain {
    mlqd_domain base;
    lattice lattice;
    int cell_count;
    int room_count;
    double total_area;         ///< The sum of the rooms' areas.
    room rooms[MAX_ROOMS + 1]; ///< Rooms count from 1. Entry NO_ROOM stays zeroed.
    int opening_count;
    opening openings[MAX_OPENINGS];
} floorplan_domain;

extern const domain_ops floorplan_ops;
extern const genome_codec floorplan_codec;

static inline const floorplan_domain *as_floorplan(const mlqd_domain *domain) {
    return (const floorplan_domain *)domain;
}

static inline room_set only_room(int room) {
    return (room_set)1 << room;
}

/// Reads a specification, adds the defaults to the definition, and refuses what cannot be built.
bool read_specification(floorplan_domain *spec, mlqd_context *context, json_t *definition);

/// Fails with the reason if no plan could meet the specification.
bool check_buildable(mlqd_context *context, const floorplan_domain *spec);

vary_fn randomize_plan, mutate_plan;
void evaluate_plan(const mlqd_domain *domain, const uint8_t *genome, evaluation *result);
void explain_plan(const mlqd_domain *domain, const uint8_t *genome, char *text, size_t capacity);
void draw_plan(const mlqd_domain *domain, const uint8_t *genome, canvas *canvas);
