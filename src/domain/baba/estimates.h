// Guesses at how far a board is from a win.
#pragma once

#include "domain/baba/board.h"

/// Three times the paper's heuristic: the distances from the players to the nearest winning thing,
/// word and pushable thing.
int keke_estimate(const board *board);

/// The way to a winning thing, or if there is none, the pushes that would make a rule for one.
int goal_estimate(const board *board);
