// Cave Swing's entry in the table of domains. A genome has one byte for each of the five settings.
// Every genome is feasible, and its features and score are means over PLAYS games.
#include "domain/swing/swing.h"

#include "base/hash.h"
#include "base/json_input.h"
#include "base/memory.h"
#include "base/numbers.h"
#include "domain/evaluation.h"

#include <assert.h>
#include <math.h>

enum { ANCHORS, GRAVITY_X, GRAVITY_Y, STIFFNESS, LOSS, SETTINGS };
enum { DURATION, HEIGHT, FEATURES };
enum { MOST_MUTATED = 4, MAX_TRIES = 1000, DIGIT = 16 };

static_assert(ANCHORS == 0 && GRAVITY_X == 1 && GRAVITY_Y == 2 && STIFFNESS == 3 && LOSS == 4,
              "saved genomes and a model's symbols have the settings in this order");

// A byte counts steps from the low end. With 240 of them, both gravities can be exactly 0.
static const struct setting {
    const char *name;
    double low;
    double high;
    int steps;
} settings[SETTINGS] = {[ANCHORS] = {"anchors", 5, 20, 15},
                        [GRAVITY_X] = {"gravity_x", -1, 1, 240},
                        [GRAVITY_Y] = {"gravity_y", -1, 2, 240},
                        [STIFFNESS] = {"stiffness", 0.005, 0.1, 240},
                        [LOSS] = {"loss", 0.99, 0.99999, 240}};

static const char *const feature_names[FEATURES] = {[DURATION] = "duration", [HEIGHT] = "height"};

static const char *const objective_names[] = {"score"};
static const mlqd_axis axes[] = {{"duration", 50, true}, {"height", 50, true}};

typedef struct swing_domain {
    mlqd_domain base;
    swing_agent agent;
    play_fn *play;
} swing_domain;

static double value_of(const uint8_t *genome, int index) {
    const struct setting *setting = &settings[index];
    return setting->low + (setting->high - setting->low) * genome[index] / setting->steps;
}

cave cave_of(const uint8_t *genome) {
    return (cave){(int)value_of(genome, ANCHORS), (float)value_of(genome, GRAVITY_X),
                  (float)value_of(genome, GRAVITY_Y), (float)value_of(genome, STIFFNESS),
                  (float)value_of(genome, LOSS)};
}

static mlqd_domain *create(mlqd_context *context, json_t *definition) {
    swing_agent agent = {.horizon = 200, .tries = 20, .mutations = 10};
    bool ok = check_keys(context, definition, "name, horizon, tries, mutations") &&
              read_whole(context, definition, "horizon", 1, MAX_HORIZON, &agent.horizon) &&
              read_whole(context, definition, "tries", 1, MAX_TRIES, &agent.tries) &&
              read_whole(context, definition, "mutations", 1, MAX_HORIZON, &agent.mutations);
    swing_domain *swing = ok ? allocate(context, 1, sizeof *swing) : NULL;
    if (!swing) {
        return NULL;
    }
    json_object_update_new(definition, json_pack("{si si si}", "horizon", agent.horizon, "tries",
                                                 agent.tries, "mutations", agent.mutations));
    mlqd_domain base = {
        .genome_size = SETTINGS,
        .group_size = 1,
        .feature_count = FEATURES,
        .feature_names = feature_names,
        .feature_units =
            {[DURATION] = {MAX_TICKS, "ticks"}, [HEIGHT] = {CAVE_HEIGHT, "above the floor"}},
        .objective_count = COUNT_OF(objective_names),
        .objective_names = objective_names,
        .illumination = {.axes = axes, .axis_count = COUNT_OF(axes), .initial = 1000, .batch = 100},
        .view = {(double)CAVE_WIDTH / CAVE_PICTURE_SCALE, (double)CAVE_HEIGHT / CAVE_PICTURE_SCALE,
                 1000},
        .symbol_count = 2 * SETTINGS - 1,
        .symbol_kinds = DIGIT};
    *swing = (swing_domain){base, agent, FOR_ISA(play_cave, context->isa)};
    return &swing->base;
}

static void redraw(uint8_t *genome, uint32_t index, random_stream *random) {
    genome[index] = (uint8_t)random_below(random, settings[index].steps + 1);
}

static void randomize(const mlqd_domain *domain, uint8_t *genome, random_stream *random) {
    (void)domain;
    for (uint32_t i = 0; i < SETTINGS; i++) {
        redraw(genome, i, random);
    }
}

static void mutate(const mlqd_domain *domain, uint8_t *genome, random_stream *random) {
    (void)domain;
    uint32_t order[SETTINGS];
    random_permutation(random, order, SETTINGS);
    for (uint32_t left = 1 + random_below(random, MOST_MUTATED); left-- > 0;) {
        redraw(genome, order[left], random);
    }
}

void play_genome(const mlqd_domain *domain, const uint8_t *genome, swing_play *plays,
                 swing_trace *traces) {
    const swing_domain *swing = (const swing_domain *)domain;
    cave cave = cave_of(genome);
    random_stream random = random_open(hash_bytes(genome, SETTINGS), RANDOM_DOMAIN, 0);
    swing->play(&cave, &swing->agent, &random, plays, traces);
}

static void evaluate(const mlqd_domain *domain, const uint8_t *genome, evaluation *result) {
    swing_play plays[PLAYS];
    play_genome(domain, genome, plays, NULL);
    double ticks = 0;
    double y = 0;
    double score = 0;
    for (const swing_play *play = plays; play < plays + PLAYS; play++) {
        ticks += play->ticks;
        y += play->mean_y;
        score += play->score;
    }
    *result = (evaluation){1,
                           true,
                           {[DURATION] = ticks / PLAYS / MAX_TICKS,
                            [HEIGHT] = fmin(1, fmax(0, 1 - y / PLAYS / CAVE_HEIGHT))},
                           {score / PLAYS}};
}

// Any settings make a game.
static double feasibility(const mlqd_domain *domain, const uint8_t *genome) {
    (void)domain;
    (void)genome;
    return 1;
}

static void explain(const mlqd_domain *domain, const uint8_t *genome, char *text, size_t capacity) {
    (void)domain;
    (void)genome;
    snprintf(text, capacity, "%s", "");
}

// Each setting is two base-16 digits, except the anchors, which fit one. The high digits come
// first, since they decide the most, then the anchors, and then the low digits.
static void to_symbols(const mlqd_domain *domain, const uint8_t *genome, uint16_t *symbols) {
    (void)domain;
    for (int i = GRAVITY_X; i < SETTINGS; i++) {
        symbols[i - 1] = genome[i] / DIGIT;
        symbols[SETTINGS - 1 + i] = genome[i] % DIGIT;
    }
    symbols[SETTINGS - 1] = genome[ANCHORS];
}

static void from_symbols(const mlqd_domain *domain, const uint16_t *symbols, uint8_t *genome) {
    (void)domain;
    for (int i = GRAVITY_X; i < SETTINGS; i++) {
        genome[i] =
            (uint8_t)min_int(symbols[i - 1] * DIGIT + symbols[SETTINGS - 1 + i], settings[i].steps);
    }
    genome[ANCHORS] = (uint8_t)symbols[SETTINGS - 1];
}

static bool check(mlqd_context *context, const mlqd_domain *domain, const uint8_t *genome) {
    (void)domain;
    for (int i = 0; i < SETTINGS; i++) {
        if (genome[i] > settings[i].steps) {
            return FAIL_WITH(context, MLQD_BAD_INPUT, "%s is at step %d of %d", settings[i].name,
                             genome[i], settings[i].steps);
        }
    }
    return true;
}

static json_t *to_json(const mlqd_domain *domain, const uint8_t *genome) {
    (void)domain;
    json_t *object = json_object();
    for (int i = 0; i < SETTINGS; i++) {
        double value = value_of(genome, i);
        json_object_set_new(object, settings[i].name,
                            i == ANCHORS ? json_integer((int)value) : json_real(value));
    }
    return object;
}

static bool from_json(mlqd_context *context, const mlqd_domain *domain, json_t *object,
                      uint8_t *genome) {
    (void)domain;
    bool ok = check_keys(context, object, "anchors, gravity_x, gravity_y, stiffness, loss");
    for (int i = 0; ok && i < SETTINGS; i++) {
        const struct setting *setting = &settings[i];
        double value = NAN;
        ok =
            read_real(context, object, setting->name, setting->low, setting->high, &value) &&
            (!isnan(value) || FAIL_WITH(context, MLQD_BAD_INPUT, "it needs \"%s\"", setting->name));
        genome[i] =
            ok ? lround((value - setting->low) / (setting->high - setting->low) * setting->steps)
               : 0;
    }
    return ok;
}

static void print(const mlqd_domain *domain, const uint8_t *genome, FILE *stream) {
    (void)domain;
    for (int i = 0; i < SETTINGS; i++) {
        fprintf(stream, "%-10s%-10.5g\n", settings[i].name, value_of(genome, i));
    }
}

const domain_ops swing_ops = {
    .name = "swing",
    .create = create,
    .codec = &(const genome_codec){check, to_json, from_json, print},
    .randomize = randomize,
    .mutate = mutate,
    .feasibility = feasibility,
    .explain = explain,
    .features = evaluated_features,
    .evaluate = evaluate,
    .to_symbols = to_symbols,
    .from_symbols = from_symbols,
    .draw = draw_swing,
};
