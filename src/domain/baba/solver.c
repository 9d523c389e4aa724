// A state is stored only once it is expanded, and then as the pieces that differ from the start, so
// that millions fit in memory. One board is moved from state to state.
#include "domain/baba/solver.h"

#include "base/numbers.h"
#include "domain/baba/estimates.h"
#include "domain/baba/search_memory.h"
#include "domain/baba/walk.h"

#include <stdlib.h>
#include <string.h>

enum { ROUNDS_BETWEEN_CLOCKS = 64, LENGTH_BITS = 12, SIGHTING_BITS = 20, MOST_PAIRED = 12 };

static_assert(MLQD_MAX_MOVES < 1 << LENGTH_BITS, "a length is the low part of a priority");
static_assert(MAX_BOARD_CELLS * MOVES <= UINT16_MAX, "an action is stored in 16 bits");

static const uint32_t no_parent = UINT32_MAX;

// SOLVER_NOVELTY takes from these queues in turn, and SOLVER_KEKE only from BY_ESTIMATE.
enum { BY_ESTIMATE, BY_PLACE, BY_PAIR, QUEUES };

// A state that has been reached, stored as one action from its parent.
typedef struct node {
    uint32_t parent; // The index of the parent's snapshot.
    uint16_t action; // cell * MOVES + move. The player first walks to the cell, unless NOWHERE.
    uint16_t length; // The number of moves so far, or 0 once the node is expanded.
} node;

// An expanded state. In memory, `count` placed pieces follow it: those that differ from the start.
typedef struct snapshot {
    uint32_t parent;
    uint16_t action;
    uint16_t count;
    rule_book rules;
} snapshot;

typedef struct placed_piece {
    uint16_t id;
    piece piece;
} placed_piece;

typedef struct search {
    const solver_job *job;
    board *board;
    piece start[MAX_PIECES + 1];
    budget budget;
    store nodes;
    store snapshots; // Its items are words of four bytes.
    store seen;
    store queues[QUEUES];
    uint16_t *sightings; // How often each hash of a feature has come up.
    bool cut_short;      // A line of play was too long to follow.

    uint32_t current; // The snapshot that the board shows.
    int moved_count;
    uint16_t moved[MAX_PIECES]; // The pieces that may differ from the start.
    bool has_moved[MAX_PIECES + 1];
    turn_log log;
    walk walk;
} search;

static snapshot *snapshot_at(const search *search, uint32_t index) {
    return (snapshot *)((uint32_t *)search->snapshots.items + index);
}

static bool is_same(piece a, piece b) {
    return a.cell == b.cell && a.kind == b.kind && a.heading == b.heading;
}

static void note_moved(search *search, int id) {
    if (!search->has_moved[id]) {
        search->has_moved[id] = true;
        search->moved[search->moved_count++] = (uint16_t)id;
    }
}

static void restore(search *search, uint32_t index) {
    const snapshot *wanted = snapshot_at(search, index);
    const placed_piece *pieces = (const placed_piece *)(wanted + 1);
    board *board = search->board;
    for (int i = 0; i < wanted->count; i++) {
        search->has_moved[pieces[i].id] = false;
    }
    for (int i = 0; i < search->moved_count; i++) {
        int id = search->moved[i];
        if (search->has_moved[id]) {
            set_piece(board, id, search->start[id]);
            search->has_moved[id] = false;
        }
    }
    search->moved_count = 0;
    for (int i = 0; i < wanted->count; i++) {
        note_moved(search, pieces[i].id);
        if (!is_same(board->pieces[pieces[i].id], pieces[i].piece)) {
            set_piece(board, pieces[i].id, pieces[i].piece);
        }
    }
    board->rules = wanted->rules;
}

static bool take_snapshot(search *search, node node) {
    size_t words =
        divide_up(sizeof(snapshot) + search->moved_count * sizeof(placed_piece), sizeof(uint32_t));
    search->current = (uint32_t)search->snapshots.count;
    snapshot *taken = store_append(&search->snapshots, &search->budget, words, sizeof(uint32_t));
    if (taken) {
        *taken = (snapshot){node.parent, node.action, (uint16_t)search->moved_count,
                            search->board->rules};
        placed_piece *pieces = (placed_piece *)(taken + 1);
        for (int i = 0; i < search->moved_count; i++) {
            pieces[i] = (placed_piece){search->moved[i], search->board->pieces[search->moved[i]]};
        }
    }
    return taken != NULL;
}

static void put_player(board *board, int player, int cell) {
    set_piece(board, player, (piece){(uint16_t)cell, board->pieces[player].kind});
}

static void follow(search *search, node node) {
    restore(search, node.parent);
    if (node.action / MOVES != NOWHERE) {
        uint16_t players[MAX_PIECES] = {NO_PIECE};
        list_pieces(search->board, search->board->rules.with[YOU], players);
        put_player(search->board, players[0], node.action / MOVES);
        note_moved(search, players[0]);
    }
    play_turn(search->board, node.action % MOVES, &search->log);
    for (int i = 0; i < search->log.count; i++) {
        note_moved(search, search->log.ids[i]);
    }
}

static uint64_t mix(uint64_t hash, uint64_t value) {
    return (hash + value + 1) * 0x9E3779B97F4A7C15U ^ hash >> 29;
}

static uint64_t mix_piece(uint64_t hash, piece piece) {
    return mix(hash, (uint64_t)piece.cell << 8 | piece.kind);
}

// Counts a sighting of the feature, and returns how often it came up before.
static int sight(search *search, uint64_t feature) {
    uint16_t *count = &search->sightings[mix(feature, 0) >> (64 - SIGHTING_BITS)];
    return *count < UINT16_MAX ? (*count)++ : *count;
}

// Measures how new a state is, by the pieces that have just moved. *alone is the fewest times that
// one of them has stood where it does under these rules. *paired counts likewise for one of them
// together with another piece that has left its start.
static void count_sightings(search *search, int *alone, int *paired) {
    const board *board = search->board;
    uint64_t rules = 0;
    for (property property = YOU; property < PROPERTIES; property++) {
        rules = mix(rules, board->rules.with[property]);
    }
    *alone = *paired = UINT16_MAX;
    for (int i = 0; i < min_int(search->log.count, MOST_PAIRED); i++) {
        int id = search->log.ids[i];
        uint64_t place = mix_piece(rules, board->pieces[id]);
        *alone = min_int(*alone, sight(search, place));
        for (int j = max_int(0, search->moved_count - MOST_PAIRED);
             j < search->moved_count && i < 2; j++) {
            *paired =
                min_int(*paired, sight(search, mix_piece(place, board->pieces[search->moved[j]])));
        }
    }
}

static void enqueue(search *search, int queue, uint64_t priority) {
    heap_push(&search->queues[queue], &search->budget, priority << 32 | (search->nodes.count - 1));
}

static void add_child(search *search, int action, int length) {
    const board *board = search->board;
    uint16_t ids[MAX_PIECES];
    if (list_pieces(board, board->rules.with[YOU] | board->rules.with[MOVE], ids) == 0 ||
        !set_add(&search->seen, &search->budget, board->hash)) {
        return;
    }
    node *child = store_append(&search->nodes, &search->budget, 1, sizeof *child);
    if (!child) {
        return;
    }
    *child = (node){search->current, (uint16_t)action, (uint16_t)length};
    if (search->job->kind == SOLVER_KEKE) {
        enqueue(search, BY_ESTIMATE, keke_estimate(board));
    } else if (search->job->kind == SOLVER_NOVELTY) {
        int alone = 0;
        int paired = 0;
        count_sightings(search, &alone, &paired);
        enqueue(search, BY_ESTIMATE, (uint64_t)goal_estimate(board) << LENGTH_BITS | length);
        enqueue(search, BY_PLACE, (uint64_t)alone << LENGTH_BITS | length);
        enqueue(search, BY_PAIR, (uint64_t)paired << LENGTH_BITS | length);
    }
}

// Adds the current state's children, and returns the action that wins, or -1 if none does.
static int expand(search *search, bool walks, int length) {
    static const uint16_t single_moves[MOVES] = {UP, DOWN, LEFT, RIGHT, WAIT};
    board *board = search->board;
    const walk *walk = &search->walk;
    for (int i = 0; i < (walks ? walk->exit_count : MOVES); i++) {
        int action = walks ? walk->exits[i] : single_moves[i];
        int reached = length + (walks ? walk->steps_to[action / MOVES] : 1);
        if ((size_t)reached >= search->job->capacity) {
            search->cut_short = true;
            continue;
        }
        if (walks) {
            put_player(board, walk->player, action / MOVES);
        }
        if (play_turn(board, action % MOVES, &search->log)) {
            undo_turn(board, &search->log);
            return action;
        }
        if (search->log.count > 0) {
            add_child(search, action, reached);
        }
        undo_turn(board, &search->log);
    }
    return -1;
}

// Writes the `length` letters of the solution from the last to the first, starting with the winning
// action, and then plays them so that the board shows the end.
static void write_solution(search *search, int action, int length, char *moves) {
    moves[length] = '\0';
    for (uint32_t index = search->current; index != no_parent;) {
        moves[--length] = MOVE_LETTERS[action % MOVES];
        if (action / MOVES != NOWHERE) {
            restore(search, index);
            find_walk(search->board, &search->walk);
            length -= search->walk.steps_to[action / MOVES] - 1;
            write_walk(search->board, &search->walk, action / MOVES, moves + length);
        }
        action = snapshot_at(search, index)->action;
        index = snapshot_at(search, index)->parent;
    }
    restore(search, 0);
    play_moves(search->board, moves);
}

// A breadth-first search takes the nodes in the order they were made. Otherwise each queue holds
// every node, so those that another queue has already had expanded are skipped.
static node *next_node(search *search, uint64_t round) {
    node *nodes = search->nodes.items;
    if (search->job->kind == SOLVER_SHORTEST) {
        return round <= search->nodes.count ? &nodes[round - 1] : NULL;
    }
    store *queue =
        &search->queues[search->job->kind == SOLVER_NOVELTY ? round % QUEUES : BY_ESTIMATE];
    while (queue->count > 0) {
        node *next = &nodes[(uint32_t)heap_pop(queue)];
        if (next->length > 0) {
            return next;
        }
    }
    return NULL;
}

// States that differ only in where the player stands in its region have the same future.
static bool is_new_region(search *search) {
    const walk *walk = &search->walk;
    note_moved(search, walk->player);
    put_player(search->board, walk->player, walk->lowest);
    return set_add(&search->seen, &search->budget, ~search->board->hash);
}

static mlqd_outcome run(search *search, char *moves, uint64_t *expanded) {
    const solver_job *job = search->job;
    node at = {no_parent};
    for (uint64_t round = 1; take_snapshot(search, at) && !search->budget.is_spent; round++) {
        bool walks = job->kind == SOLVER_NOVELTY && find_walk(search->board, &search->walk);
        bool is_new = !walks || is_new_region(search);
        int winning = is_new ? expand(search, walks, at.length) : -1;
        *expanded += !is_new ? 0 : walks ? search->walk.count : 1;
        if (winning >= 0) {
            write_solution(search, winning,
                           at.length + (walks ? search->walk.steps_to[winning / MOVES] : 1), moves);
            return MLQD_WON;
        }
        node *next = search->budget.is_spent ? NULL : next_node(search, round);
        if (!next) {
            break;
        }
        if (*expanded >= job->states) {
            return MLQD_OUT_OF_STATES;
        }
        if (job->has_time && round % ROUNDS_BETWEEN_CLOCKS == 0 && !job->has_time(job->user)) {
            return MLQD_OUT_OF_TIME;
        }
        at = *next;
        next->length = 0;
        follow(search, at);
    }
    return search->budget.is_spent ? MLQD_OUT_OF_MEMORY
           : search->cut_short     ? MLQD_OUT_OF_MOVES
                                   : MLQD_UNSOLVABLE;
}

mlqd_outcome solve_board(board *board, const solver_job *job, char *moves, uint64_t *expanded) {
    assert(job->capacity >= 1 && job->capacity <= MLQD_MAX_MOVES + 1);
    *expanded = 0;
    *moves = '\0';
    uint16_t ids[MAX_PIECES];
    if (list_pieces(board, only_kind(FIRST_PROPERTY + WIN), ids) == 0) {
        return MLQD_UNSOLVABLE;
    }
    search search = {job, board, .budget = {job->memory}};
    memcpy(search.start, board->pieces, sizeof search.start);
    set_add(&search.seen, &search.budget, board->hash);
    if (job->kind == SOLVER_NOVELTY) {
        search.sightings = calloc(1 << SIGHTING_BITS, sizeof *search.sightings);
        search.budget.is_spent |= !search.sightings;
    }
    mlqd_outcome outcome = run(&search, moves, expanded);
    free(search.nodes.items);
    free(search.snapshots.items);
    free(search.seen.items);
    free(search.sightings);
    for (int queue = 0; queue < QUEUES; queue++) {
        free(search.queues[queue].items);
    }
    return outcome;
}
