#include "server/cards.h"

#include "base/memory.h"
#include "report/previews.h"

bool input_level(call *call, const mlqd_domain *domain, owned_level *level) {
    *level = (owned_level){0};
    return domain && require(call, "level") &&
           level_from_json(call->context, domain, json_object_get(call->input, "level"), "level",
                           level);
}

bool add_picture(call *call, json_t *card, const mlqd_domain *domain, const uint8_t *genome) {
    bool wanted = false;
    bool ok = read_flag(call->context, call->input, "pictures", &wanted);
    if (wanted) {
        json_object_set_new(card, "picture", level_picture(domain, genome));
    }
    return ok;
}

json_t *judged_card(call *call, const mlqd_domain *domain, const uint8_t *genome) {
    json_t *card = level_card(call, domain, genome);
    size_t problems = json_array_size(json_object_get(card, "problems"));
    json_object_set_new(card, "blame", blame_json(domain, genome, problems));
    return card;
}

json_t *level_card(call *call, const mlqd_domain *domain, const uint8_t *genome) {
    json_t *card = json_pack("{so}", "level", level_value(domain, genome));
    json_object_update_new(card, verdict_json(domain, genome));
    json_object_del(card, "feasibility_score");
    json_object_set_new(card, "path", path_json(domain, genome));
    json_object_update_new(card, level_notes(domain, genome));
    return keep_json_if(
        check_allocated(call->context, card) && add_picture(call, card, domain, genome), card);
}
