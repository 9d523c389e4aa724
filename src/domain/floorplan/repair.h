// Grows and shrinks rooms, and repairs a plan after every random change. Repair adds missing rooms,
// joins each room's pieces, brings together rooms that share a door, resizes them and places the
// openings. It does its best, and may leave the plan infeasible. The plan must be tessellated.
#pragma once

#include "domain/floorplan/plan.h"

/// Adds neighbouring cells until the next would take the room further from that area.
void grow_room(plan *plan, int room, double area, bool takes_from_others, random_stream *random);

/// Gives up outer cells while that brings the room nearer to `area`. The room stays in one piece,
/// and beside those rooms in `kept` that it already meets.
void erode_room(plan *plan, int room, double area, room_set kept, random_stream *random);

void repair_openings(plan *plan, random_stream *random);
void repair_plan(plan *plan, random_stream *random);
