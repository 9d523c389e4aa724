#include "domain/bitboard.h"

#include "domain/field.h"

// Takes the tiles with no open neighbour out of `open`, and returns them. They are the commonest
// regions, and need no search.
BITBOARD_FUNCTION bitboard take_lone_tiles(bitboard *open, board_shape shape) {
    const bitboard lone = board_without(*open, board_beside(*open, shape), shape);
    *open = board_without(*open, lone, shape);
    return lone;
}

BITBOARD_FUNCTION int regions_in(grid_view grid, kind_set walkable, kind_set wanted,
                                 board_shape shape) {
    bitboard open = board_of(grid, walkable, shape);
    bitboard left = wanted == walkable ? open : board_of(grid, wanted & walkable, shape);
    int regions = board_count(board_both(take_lone_tiles(&open, shape), left, shape), shape);
    for (left = board_both(left, open, shape); board_any(left, shape); regions++) {
        left = board_without(left, board_flood(board_one(left, shape), open, shape), shape);
    }
    return regions;
}

int count_regions_by_bits(grid_view grid, kind_set walkable, kind_set wanted) {
    return WITH_SHAPE(shape_for(grid), regions_in, grid, walkable, wanted);
}

BITBOARD_FUNCTION int distance_in(grid_view grid, kind_set walkable, kind_set from, kind_set to,
                                  board_shape shape) {
    const bitboard ends = board_of(grid, to, shape);
    const bitboard open = board_of(grid, walkable | to, shape);
    bitboard reached = board_of(grid, from, shape);
    for (int distance = 0;; distance += 2) {
        const bitboard next = board_step(reached, open, shape);
        if (board_any(board_both(next, ends, shape), shape)) {
            return distance + !board_any(board_both(reached, ends, shape), shape);
        }
        reached = board_step(next, open, shape);
        if (!board_any(board_without(reached, next, shape), shape)) {
            return UNREACHED;
        }
    }
}

int distance_by_bits(grid_view grid, kind_set walkable, kind_set from, kind_set to) {
    return WITH_SHAPE(shape_for(grid), distance_in, grid, walkable, from, to);
}

BITBOARD_FUNCTION bitboard ring_at(const bitboard *within, int distance, board_shape shape) {
    return distance > 0 ? board_without(within[distance], within[distance - 1], shape) : within[0];
}

// Returns a tile halfway between two, given the rings around the first, which end at the second. It
// leaves in `within` the rings around the second.
BITBOARD_FUNCTION bitboard find_middle(bitboard open, bitboard *within, int length, int *longest,
                                       board_shape shape) {
    const bitboard near_first = within[length / 2];
    const int farthest =
        board_rings(board_one(ring_at(within, length, shape), shape), open, within, shape);
    *longest = max_int(*longest, farthest);
    return board_one(board_both(near_first, within[length - length / 2], shape), shape);
}

// Two tiles within half the longest path so far of a central one cannot beat it, so only the outer
// rings need searches of their own (Crescenzi and others, "On computing the diameter of real-world
// undirected graphs", 2013). Each of those also bounds the eccentricity of the tiles near it.
BITBOARD_FUNCTION int longest_in_region(bitboard open, bitboard *within, int reach, int longest,
                                        int enough, board_shape shape) {
    const int length =
        board_rings(board_one(ring_at(within, reach, shape), shape), open, within, shape);
    longest = max_int(longest, length);
    if (longest >= enough) {
        return longest;
    }
    bitboard around_centre[MAX_RINGS];
    int ring =
        board_rings(find_middle(open, within, length, &longest, shape), open, around_centre, shape);
    bitboard settled = within[0];
    while (2 * ring > longest && longest < enough) {
        const bitboard outer = board_without(ring_at(around_centre, ring, shape), settled, shape);
        if (board_any(outer, shape)) {
            const int farthest = board_rings(board_one(outer, shape), open, within, shape);
            longest = max_int(longest, farthest);
            settled = board_either(settled, within[min_int(farthest, longest - farthest)], shape);
        } else {
            ring--;
        }
    }
    return longest;
}

BITBOARD_FUNCTION int longest_in(grid_view grid, kind_set walkable, int enough, board_shape shape) {
    bitboard open = board_of(grid, walkable, shape);
    take_lone_tiles(&open, shape);
    bitboard within[MAX_RINGS];
    int longest = 0;
    while (longest < enough && board_any(open, shape)) {
        const int reach = board_rings(board_one(open, shape), open, within, shape);
        const bitboard region = within[reach];
        longest = max_int(longest, reach);
        if (2 * reach > longest && longest < enough) {
            longest = longest_in_region(region, within, reach, longest, enough, shape);
        }
        open = board_without(open, region, shape);
    }
    return longest;
}

int longest_path_by_bits(grid_view grid, kind_set walkable, int enough) {
    return WITH_SHAPE(shape_for(grid), longest_in, grid, walkable, enough);
}
