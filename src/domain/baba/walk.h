// Where a lone player can go without changing anything, so that a search can skip the steps.
#pragma once

#include "domain/baba/board.h"

typedef struct walk {
    int player;
    int count;
    uint16_t cells[MAX_BOARD_CELLS];    ///< The region's cells, nearest first.
    int lowest;                         ///< The least of those, which names the region.
    uint16_t steps_to[MAX_BOARD_CELLS]; ///< One more than the distance; 0 out of reach.
    int exit_count;
    /// Each step that pushes, wins or kills, as cell * MOVES + move.
    uint16_t exits[WAIT * MAX_BOARD_CELLS];
} walk;

/// Finds the player's region. It returns false unless there is one player and nothing else happens
/// while it walks.
bool find_walk(const board *board, walk *walk);

/// Writes the steps_to[cell] - 1 letters that lead to a cell.
void write_walk(const board *board, const walk *walk, int cell, char *moves);
