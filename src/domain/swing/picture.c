// Draws a cave with the path of every play in a pale colour, and over them the path and ropes of
// the play with the median score.
#include "domain/swing/swing.h"

#include <assert.h>

static const uint32_t air = 0xF7F3EA;
static const uint32_t ink = 0x4A4540;
static const uint32_t other_plays = 0xC9D8E8;
static const uint32_t rope = 0xE3B877;
static const uint32_t winner = 0x1F6FC4;
static const uint32_t loser = 0xC62828;

// The pale paths leave out ticks, to keep a page small.
enum { PALE_STRIDE = 2 };

static point scaled(double x, double y) {
    return (point){x / CAVE_PICTURE_SCALE, y / CAVE_PICTURE_SCALE};
}

static void draw_path(canvas *canvas, const swing_moment *trace, int ticks, int stride,
                      double width, uint32_t colour) {
    assert(ticks >= 1 && ticks <= MAX_TICKS);
    point points[MAX_TICKS + 1] = {scaled(CAVE_WIDTH / 10.0, CAVE_HEIGHT / 2.0)};
    int count = 1;
    for (int t = (ticks - 1) % stride; t < ticks; t += stride) {
        points[count++] = scaled(trace[t].x, trace[t].y);
    }
    canvas->line(canvas, points, count, width, colour);
}

static int median_play(const swing_play *plays) {
    for (int play = 0; play < PLAYS; play++) {
        int below = 0;
        for (int other = 0; other < PLAYS; other++) {
            below += plays[other].score < plays[play].score ||
                     (plays[other].score == plays[play].score && other < play);
        }
        if (below == PLAYS / 2) {
            return play;
        }
    }
    return 0;
}

void draw_swing(const mlqd_domain *domain, const uint8_t *genome, canvas *canvas) {
    swing_play plays[PLAYS];
    swing_trace traces[PLAYS];
    play_genome(domain, genome, plays, traces);
    canvas->rectangle(canvas, 0, 0, domain->view.width, domain->view.height, air);
    int wins = 0;
    for (int play = 0; play < PLAYS; play++) {
        draw_path(canvas, traces[play], plays[play].ticks, PALE_STRIDE, 0.2, other_plays);
        wins += plays[play].won;
    }
    int shown = median_play(plays);
    const swing_moment *trace = traces[shown];
    for (int t = 1; t < plays[shown].ticks; t++) {
        if (trace[t].anchor_x >= 0 && trace[t - 1].anchor_x < 0) {
            point ends[] = {scaled(trace[t - 1].x, trace[t - 1].y),
                            scaled(trace[t].anchor_x, ANCHOR_Y)};
            canvas->line(canvas, ends, 2, 0.15, rope);
        }
    }
    draw_path(canvas, trace, plays[shown].ticks, 1, 0.45, plays[shown].won ? winner : loser);
    cave cave = cave_of(genome);
    for (int i = 0; i < cave.anchors; i++) {
        point anchor = scaled((i + 0.5) * anchor_gap(&cave), ANCHOR_Y);
        canvas->disc(canvas, anchor.x, anchor.y, 0.7, ink);
    }
    char text[32];
    snprintf(text, sizeof text, "%d of %d win", wins, PLAYS);
    canvas->label(canvas, (point){11, domain->view.height - 2.5}, 2.8, ink, text);
}
