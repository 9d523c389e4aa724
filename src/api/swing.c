#include "api/swing.h"

#include "domain/swing/swing.h"

#include <assert.h>
#include <math.h>

static json_t *describe_play(const swing_play *play, const swing_moment *trace) {
    json_t *ticks = json_array();
    for (const swing_moment *at = trace; at < trace + play->ticks; at++) {
        json_array_append_new(ticks,
                              json_pack("[ffo]", round(10.0 * at->x) / 10, round(10.0 * at->y) / 10,
                                        at->anchor_x < 0 ? json_null() : json_real(at->anchor_x)));
    }
    return json_pack("{sb sf so}", "won", play->won, "score", (double)play->score, "ticks", ticks);
}

json_t *describe_plays(const owned_level *level) {
    assert(level->domain->ops == &swing_ops);
    swing_play plays[PLAYS];
    swing_trace traces[PLAYS];
    play_genome(level->domain, level->genome, plays, traces);
    json_t *list = json_array();
    for (int i = 0; i < PLAYS; i++) {
        json_array_append_new(list, describe_play(&plays[i], traces[i]));
    }
    cave cave = cave_of(level->genome);
    json_t *anchors = json_array();
    for (int i = 0; i < cave.anchors; i++) {
        json_array_append_new(anchors, json_real((i + 0.5) * anchor_gap(&cave)));
    }
    return json_pack("{si si si so so}", "width", CAVE_WIDTH, "height", CAVE_HEIGHT, "anchor_y",
                     ANCHOR_Y, "anchors", anchors, "plays", list);
}
