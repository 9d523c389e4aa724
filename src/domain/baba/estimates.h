// Guesses at how far a board is from a win.
#pragma once

#include "domain/baba/board.h"

/// Returns three times the paper's heuristic: the sum of the players' distances to the nearest
/// winning thing, word and pushable thing.
int keke_estimate(const board *board);

/// Returns the distance to a winning thing. If nothing wins, it returns more than any distance,
/// plus the pushes that would make a WIN rule.
int goal_estimate(const board *board);
