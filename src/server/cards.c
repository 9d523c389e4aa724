#include "server/cards.h"

#include "base/memory.h"
#include "domain/evaluation.h"
#include "io/level_format.h"
#include "server/pictures.h"

#include <stdlib.h>
#include <string.h>

// Room for every constraint that a definition can have.
enum { PROBLEMS_CAPACITY = 16384 };

typedef struct holder {
    mlqd_context *context;
    held_level *held;
} holder;

static bool keep(void *user, const level_batch *batch) {
    const holder *holder = user;
    held_level *held = holder->held;
    held->domain = domain_copy(holder->context, batch->domain);
    held->genome = held->domain ? allocate(holder->context, 1, held->domain->genome_size) : NULL;
    return held->genome && memcpy(held->genome, batch->levels, held->domain->genome_size);
}

bool hold_level(held_level *held, level_reader reader, json_t *value, const char *place) {
    holder holder = {reader.context, held};
    *held = (held_level){0};
    reader.on_batch = keep;
    reader.user = &holder;
    return read_json_level(&reader, value, place);
}

size_rule sizes_for(const mlqd_domain *domain) {
    return domain->ops->solution ? SIZES_ANY : SIZES_AS_DEFINED;
}

bool hold_input_level(held_level *held, call *call, const mlqd_domain *domain) {
    *held = (held_level){0};
    return domain && require(call, "level") &&
           hold_level(held, (level_reader){call->context, domain, .sizes = sizes_for(domain)},
                      json_object_get(call->input, "level"), "level");
}

void release_level(held_level *held) {
    mlqd_domain_destroy(held->domain);
    free(held->genome);
}

json_t *level_value(const mlqd_domain *domain, const uint8_t *genome) {
    return (domain->ops->codec ? level_as_json : rows_as_json)(domain, genome);
}

bool add_picture(call *call, json_t *card, const mlqd_domain *domain, const uint8_t *genome) {
    bool wanted = false;
    bool ok = read_flag(call->context, call->input, "pictures", &wanted);
    if (wanted) {
        json_object_set_new(card, "picture", level_picture(domain, genome));
    }
    return ok;
}

json_t *level_card(call *call, const mlqd_domain *domain, const uint8_t *genome) {
    evaluation found = evaluate_genome(domain, genome);
    bool is_feasible = found.feasibility == 1;
    char problems[PROBLEMS_CAPACITY] = "";
    if (!is_feasible) {
        domain->ops->explain(domain, genome, problems, sizeof problems);
    }
    json_t *features = is_feasible ? json_object() : json_null();
    for (int i = 0; is_feasible && i < domain->feature_count; i++) {
        json_object_set_new(features, domain->feature_names[i], json_figure(found.features[i]));
    }
    json_t *card = json_pack("{so sb so so}", "level", level_value(domain, genome), "feasible",
                             is_feasible, "problems", json_lines(problems), "features", features);
    if (domain->ops->solution) {
        char moves[MLQD_MAX_MOVES + 1];
        domain->ops->solution(domain, genome, moves, sizeof moves);
        json_object_set_new(card, "solution", json_string(moves));
    }
    return answer_if(
        check_allocated(call->context, card) && add_picture(call, card, domain, genome), card);
}
