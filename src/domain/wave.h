// Wave Function Collapse (Gumin, 2016), which lays out sites and grows levels in a style. Each cell
// of a grid starts with a set of options. The cell with the fewest is decided at random, and its
// neighbours lose the options that may not stand beside that one. This repeats until every cell has
// one option. Only the latest decision can be undone, so a deeper contradiction ends the attempt.
//
// A set of options is an array of `words` words, in which option i is bit i % 64 of word i / 64.
#pragma once

#include "base/context.h"
#include "base/random.h"

#include <assert.h>

enum { MAX_OPTIONS_OF_CELL = 4096, MAX_OPTION_WORDS = MAX_OPTIONS_OF_CELL / 64 };
enum { MAX_WAVE_CELLS = 4096 };

/// Each heading is opposite the one two further on.
typedef enum heading { NORTH, EAST, SOUTH, WEST, HEADINGS } heading;

static_assert(NORTH == 0 && EAST == 1 && SOUTH == 2 && WEST == 3,
              "headings go clockwise, and loops over them start at NORTH");

/// Which options may stand beside which. A set is looked up `chunk_bits` options at a time.
typedef struct adjacency {
    int words;
    int chunk_bits;
    uint64_t *beside; ///< [chunks, 2^chunk_bits, HEADINGS, words]: the union of their neighbours.
} adjacency;

/// Opens an adjacency of `count` options, none of which has a neighbour yet.
bool adjacency_open(adjacency *adjacency, mlqd_context *context, int count);
void adjacency_close(adjacency *adjacency);

/// Lets the set `neighbours` stand next to an option, in that heading from it.
void adjacency_allow(adjacency *adjacency, int option, heading heading, const uint64_t *neighbours);

typedef struct wave wave;

/// Returns a wave whose options are not yet set, or NULL if memory has run out. Release it with
/// free(). A cell with many options rules out little and is costly to look up, so its neighbours
/// hear nothing until it has at most `most_passed_on`.
wave *wave_create(const adjacency *adjacency, int width, int height, int most_passed_on);

/// Returns a cell's set. The sets lie end to end, and may be written before wave_start.
uint64_t *wave_options(wave *wave, int cell);

/// Removes the options that have no possible neighbour, and returns false if a cell has none left.
/// Call it before wave_start, unless the options have been through it already.
bool wave_prune(wave *wave);

/// Begins an attempt from the options as they stand.
void wave_start(wave *wave);

/// Decides a cell, or returns false and changes nothing if that leads to a contradiction.
bool wave_decide(wave *wave, int cell, int option);

/// Decides every other cell, or returns false at a contradiction. Option i of a cell in row y has
/// the weight weights[y * row_stride + i]. Each cell has its own place in the random stream, so a
/// small change to the weights leaves much of the outcome alone.
bool wave_collapse(wave *wave, const float *weights, int row_stride, random_stream random);

/// Returns a cell's option, or -1 if it is not decided.
int wave_outcome(const wave *wave, int cell);

/// Returns the cell of the latest contradiction.
int wave_contradiction(const wave *wave);
