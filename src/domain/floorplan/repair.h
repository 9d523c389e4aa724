// Growing and shrinking rooms, and the scripted repair that follows every change.
#pragma once

#include "domain/floorplan/plan.h"

/// Adds neighbouring cells until the next would take the room further from that area.
void grow_room(plan *plan, int room, double area, bool takes_from_others, random_stream *random);

/// Gives up outer cells in the same way, but stays in one piece and beside the rooms in `kept`.
void erode_room(plan *plan, int room, double area, room_set kept, random_stream *random);

void repair_openings(plan *plan, random_stream *random);
void repair_plan(plan *plan, random_stream *random);
